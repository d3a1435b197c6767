"""Reads an IATA SSIM chapter 7 schedule as a timetable: one row for each flight leg record."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from ...models import InputError
from .table import Column, TextTable, check_length

DESCRIPTION = "SSIM chapter 7"
RECORD_LENGTH = 200

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_OPEN_ENDED = "00XXX00"
_SIGNATURE = re.compile(
    rb"\A\s*1AIRLINE STANDARD SCHEDULE|^3[ A-Z]\w\w[ \w][ \d]{4}\d{4}\w\d\d[A-Z]{3}", re.M
)
_LEG_END = 75  # a leg record can be cut short after its aircraft type
_CODESHARE_DISCLOSURES = ("L", "Z")
_OPERATING_FLIGHT = "050"  # the data element by which a duplicate leg names the one that is flown


class _Carrier(NamedTuple):
    utc: bool
    valid_from: date | None
    valid_to: date | None


class _Record(str):
    def at(self, first: int, last: int | None = None) -> str:
        """A field by its byte positions, counted from 1 as in the standard."""
        return self[first - 1 : last or first].strip()

    def flight(self, first: int, suffix: int) -> str:
        number = self.at(first + 3, first + 6).lstrip("0")
        return f"{self.at(first, first + 2)}{number}{self.at(suffix)}" if number else ""


def is_ssim(content: bytes) -> bool:
    return bool(_SIGNATURE.search(content[:8000].replace(b"\r", b"\n")))


def read_ssim(content: bytes, name: str) -> TextTable:
    rows: list[dict[str, str]] = []
    numbers, faults = [], []
    previous: _Record | None = None
    carrier, last_type = None, ""
    for number, record in _records(content.decode(), name):
        last_type = record[0]
        try:
            if last_type == "2":
                carrier = _carrier(record, f"{name}: row {number}")
            elif last_type == "3":
                if carrier is None:
                    raise InputError(
                        f"{name}: row {number}: no carrier record says if times are UTC or local"
                    )
                before, previous = previous, None
                row = _leg(record, carrier)
                if before and _continues(before, record):
                    rows[-1]["onward_flight"] = row["flight"]
                rows.append(row)
                numbers.append(number)
                previous = record
            elif last_type == "4" and previous and record.at(31, 33) == _OPERATING_FLIGHT:
                rows[-1]["operating_flight"] = record.flight(40, suffix=47)
            elif last_type not in "145":
                raise ValueError(f"a record starts with its type, 1 to 5, not with {record[0]!r}")
        except InputError:
            raise
        except ValueError as error:
            faults.append((number, str(error)))
    if not rows:
        cause = f"row {faults[0][0]}: {faults[0][1]}" if faults else "it has no flight leg record (type 3)"
        raise InputError(f"{name}: {cause}")
    columns = [Column.from_cells(title, (row[title] for row in rows)) for title in rows[0]]
    doubts = () if last_type == "5" else ("it does not end with a trailer record, so it may be cut short",)
    return TextTable(name, list(rows[0]), columns, numbers, DESCRIPTION, ".", tuple(faults), doubts)


def _records(text: str, name: str) -> Iterator[tuple[int, _Record]]:
    """Without the records of zeros that fill a block. The standard itself has no line ends."""
    lines = re.split(r"\r\n|\r|\n", text.rstrip("\x1a"))
    records = [
        line[start : start + RECORD_LENGTH]
        for line in lines
        for start in range(0, len(line.rstrip()) or 1, RECORD_LENGTH)
    ]
    check_length(name, len(records))
    for number, record in enumerate(records, start=1):
        if record.strip("0 \t"):
            yield number, _Record(record.upper())


def _carrier(record: _Record, place: str) -> _Carrier:
    if record.at(2) not in ("U", "L"):
        raise InputError(f"{place}: the time mode must be U for UTC or L for local, not {record.at(2)!r}")
    return _Carrier(record.at(2) == "U", _date(record.at(15, 21)), _date(record.at(22, 28)))


def _leg(record: _Record, carrier: _Carrier) -> dict[str, str]:
    """The period and days are those of this leg's own departure, so its date variation is not needed."""
    if len(record) < _LEG_END or not re.fullmatch(r"\w\w\w?\d{1,4}[A-Z]?", record.flight(3, suffix=2)):
        raise ValueError("not a flight leg record: it is cut short, or its fields are out of place")
    if not all(re.fullmatch("[A-Z]{3}", record.at(start, start + 2)) for start in (37, 55)):
        raise ValueError("its stations (bytes 37 to 39, and 55 to 57) must be IATA airport codes")
    first = _date(record.at(15, 21)) or carrier.valid_from
    if first is None:
        raise ValueError("neither its period of operation nor the carrier's has a start")
    last = _date(record.at(22, 28)) or carrier.valid_to or first + timedelta(days=365)
    cabins = re.findall(r"[A-Z](\d{1,3})(?!\d)", re.split("VV|LL|PP", record.at(173, 192))[0])
    stays_over_a_day = record.at(145) not in ("", "0")
    return {
        "flight": record.flight(3, suffix=2),
        "airline": record.at(3, 5),
        "service": record.at(14),
        "valid_from": str(first),
        "valid_to": str(last),
        "weekdays": record.at(29, 35),
        "every_weeks": record.at(36),
        "origin": record.at(37, 39),
        "off_block": _time(record.at(44, 47) or record.at(40, 43), record.at(48, 52), carrier),
        "destination": record.at(55, 57),
        "in_block": _time(record.at(58, 61) or record.at(62, 65), record.at(66, 70), carrier),
        "aircraft_type": record.at(73, 75),
        "seats": str(sum(map(int, cabins)) or ""),
        "onward_flight": "" if stays_over_a_day else record.flight(138, suffix=146),
        "codeshare": "yes" if record.at(149) in _CODESHARE_DISCLOSURES else "",
        "operating_flight": "",
    }


def _continues(before: _Record, record: _Record) -> bool:
    """Whether the same aircraft flies on as the next leg of the same flight."""
    same_itinerary = before[1:11] == record[1:11] and before.at(55, 57) == record.at(37, 39)
    return same_itinerary and before.at(73, 75) == record.at(73, 75) and record.at(12, 13) > before.at(12, 13)


def _time(digits: str, offset: str, carrier: _Carrier) -> str:
    if not re.fullmatch(r"([01]\d|2[0-3])[0-5]\d|2400", digits):
        raise ValueError(f"{digits!r} is not a time (HHMM)")
    if not carrier.utc and not re.fullmatch(r"[+-]\d{4}", offset):
        raise ValueError(f"{offset!r} is not an offset from UTC (+HHMM)")
    return f"{digits[:2]}:{digits[2:]}{'Z' if carrier.utc else offset}"


def _date(text: str) -> date | None:
    if text in ("", _OPEN_ENDED):
        return None
    try:
        if not re.fullmatch(r"\d\d[A-Z]{3}\d\d", text):
            raise ValueError(text)
        return date(2000 + int(text[5:]), _MONTHS.index(text[2:5]) + 1, int(text[:2]))
    except ValueError:
        raise ValueError(f"{text!r} is not a date (DDMMMYY)") from None
