"""Reads the dates and times in a column, however they are written."""

import re
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

from ...models import InputError
from ...models.base import MINUTES_PER_DAY
from .table import Column

_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_UNIX_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?
    (?: (?P<y1>\d{4})[-/.](?P<m1>\d\d?)[-/.](?P<d1>\d\d?)
      | (?P<y2>(?:19|20)\d\d)(?P<m2>\d\d)(?P<d2>\d\d)
      | (?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)(?P<y3>\d{4}|\d\d(?!\d))
      | (?P<d4>\d\d?)(?:st|nd|rd|th|\.)?[-\s/]?(?P<m4>[a-z]{3,9})\.?[-\s/,]*(?P<y4>\d{4}|\d\d(?![\d:]))
      | (?P<m5>[a-z]{3,9})\.?\s(?P<d5>\d\d?)(?:st|nd|rd|th)?,?\s(?P<y5>\d{4})
    )(?:t|,?\s+(?:at\s)?|$|(?=\d{4}))""",
    re.VERBOSE,
)
_TIME = re.compile(
    r"""(?:(?P<days>\d)\sdays?,?\s)?
    (?: (?P<hour>\d\d?)[:h.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?
      | (?P<digits>\d{1,4}|\d{6})(?:[.,]0+)?
    )\s*(?:(?P<half>[ap])\.?\s?m\.?|h|hrs|uhr|lt?)?
    \s*(?:(?P<utc>z|utc|gmt)?(?P<offset>[+-]\d\d(?::?\d\d)?)?)
    \s*(?:\(?(?P<shift>[+-]\d)d?\)?)?""",
    re.VERBOSE,
)
_USUAL_DATE_LENGTH = len("2025-08-10 ")
_DECIMAL = re.compile(r"(\d+)[.,](\d+)")
_GROUPED = re.compile(r"[1-4]([.,' ]\d{3})|\d{1,3}([.,' ]\d{3}){2,}")
_NUMBER = re.compile(r"-?\d{1,19}([.,]\d{1,12})?")
# From 2001 on, in seconds or in thousandths, millionths or billionths of one.
_UNIX_TIME = re.compile(r"(1\d{9})(\d{3}){0,3}([.,]\d+)?")
_MINUTES_PER_UNIT = {"minutes": 1, "seconds": 1 / 60, "hours": 60}
# With this many different whole numbers, minutes since midnight would hardly all look like HHMM.
_ENOUGH_TO_TELL = 12


class Stamp(NamedTuple):
    """What one cell says of a date and a time.

    `day` is an ordinal, `minute` may pass midnight, and `offset` is in minutes ahead of UTC.
    """

    day: int | None
    minute: int | None
    offset: int | None = None


NO_TIME = Stamp(None, None, 0)


class TimeColumn:
    """Reads a column's cells. What one cell leaves open, such as day or month first, the others settle."""

    def __init__(
        self,
        column: Column,
        name: str,
        date_order: str | None,
        siblings: list[Column],
        time_format: str | None = None,
    ) -> None:
        """`name` is the file's. `siblings` are its other columns of dates and times.

        `time_format` is the setting, or "date" for a column of dates alone.
        """
        self.column = column
        self._name = name
        self._date_order = date_order or _order_in_title(column.title)
        self._format = time_format
        self._siblings = siblings
        self._stamps: dict[str, Stamp] = {}
        self._days: dict[str, int | None] = {}

    def stamp(self, cell: str) -> Stamp:
        """NO_TIME for the 0 that stands for no Unix time. Raises ValueError for what is no date or time."""
        if cell not in self._stamps:
            self._stamps[cell] = self._parse(" ".join(self._ungrouped(cell).lower().split()))
        return self._stamps[cell]

    def day(self, cell: str) -> int:
        """The cell's day, or 0 if it shows none. Quick, as it is asked of every row in a month."""
        if known := self._days.get(cell[:_USUAL_DATE_LENGTH]):
            return known
        try:
            if (match := _DATE.match(cell.lower())) and self._format != "unix":
                return self._day_of(match) or 0
            return self.stamp(cell).day or 0
        except InputError:
            raise
        except ValueError:
            return 0

    def _ungrouped(self, cell: str) -> str:
        return re.sub(r"\D", "", cell) if self._groups_digits and _GROUPED.fullmatch(cell) else cell

    @cached_property
    def _groups_digits(self) -> bool:
        """A spreadsheet may write the time 1130 as 1,130, beside a plain 905."""
        cells = [cell for cell in self.column.values[:5000] if cell[:1].isdecimal()]
        others = [cell for cell in cells if not _GROUPED.fullmatch(cell)]
        return len(others) < len(cells) and all(re.fullmatch(r"\d{1,3}", cell) for cell in others)

    @cached_property
    def _cells(self) -> list[str]:
        """Enough of its distinct cells to tell how they are written."""
        return [self._ungrouped(cell) for cell in self.column.values[:5000] if cell[:1].isdecimal()]

    @cached_property
    def holds_unix_times(self) -> bool:
        numbers = [cell for cell in self._cells if _UNIX_TIME.fullmatch(cell)]
        if self._format not in (None, "date") or not numbers:
            return self._format == "unix"
        as_digits = r"\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])[0-5]\d"
        if all(re.fullmatch(as_digits, cell) for cell in numbers) and any(int(cell) % 60 for cell in numbers):
            raise self._doubt(
                f"'{numbers[0]}' could be Unix time, or YYMMDDHHMM, which needs its century", "unix"
            )
        return True

    @cached_property
    def may_be_minutes(self) -> bool:
        """Whether its cells are too few to tell HHMM from minutes since midnight."""
        numbers = self._whole_numbers
        if self._format or any(re.match(r"0\d", cell) for cell in numbers):
            return False
        return 0 < len(numbers) < _ENOUGH_TO_TELL and max(numbers.values()) < MINUTES_PER_DAY

    def _parse(self, text: str) -> Stamp:
        if _NUMBER.fullmatch(text):
            if self.holds_unix_times:
                return _unix_time(text)
            if self._format in _MINUTES_PER_UNIT:
                return _time_since_midnight(text, _MINUTES_PER_UNIT[self._format])
            if self._format is None and self._doubt_about_numbers:
                raise self._doubt_about_numbers
        if match := _DATE.match(text):
            rest = text[match.end() :]
            return Stamp(self._day_of(match), *(_clock_time(rest) if rest else (None, None)))
        if re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text) or (
            self._holds_fractions and re.fullmatch(r"[01]([.,]\d+)?", text)
        ):
            days, minute = divmod(round(float(text.replace(",", ".")) * 86_400) // 60, MINUTES_PER_DAY)
            return (
                Stamp(_EXCEL_EPOCH + days, minute)
                if days > 1
                else Stamp(None, days * MINUTES_PER_DAY + minute)
            )
        if self._format is None and self._holds_decimal_hours and re.fullmatch(r"\d\d?([.,]\d+)?", text):
            raise self._doubt(f"'{text}' could be hours and minutes, or decimal hours", "hours", or_hhmm=True)
        if self._format == "hhmm" and (short := re.fullmatch(r"(\d\d?)[.,](\d)", text)):
            text = f"{short[1]}:{short[2]}0"  # a spreadsheet drops the last zero of 7.30
        return Stamp(None, *_clock_time(text))

    def _doubt(self, cause: str, likely: str, or_hhmm: bool = False) -> InputError:
        other = '; if they are hours and minutes after all, to "hhmm"' * or_hhmm
        return InputError(
            f"{self._name}: column {self.column.title}: {cause}. For {likely}, set read.time_format to "
            f'"{likely}"{other}'
        )

    @cached_property
    def _whole_numbers(self) -> dict[str, int]:
        """Its cells, if they are mostly short whole numbers."""
        cells = self._cells
        numbers = {
            cell: int(found[1]) for cell in cells if (found := re.fullmatch(r"(\d{1,6})([.,]0+)?", cell))
        }
        return numbers if 2 * len(numbers) > len(cells) else {}

    @cached_property
    def _doubt_about_numbers(self) -> InputError | None:
        """Six in ten counts of minutes also read as HHMM, so a few that do not cast doubt on all."""
        numbers = self._whole_numbers
        if not numbers:
            return None
        padded = any(re.match(r"0\d", cell) for cell in numbers)
        least, most = min(numbers.values()), max(numbers.values())
        are_excel_dates = least > 30_000 and most - least < 400
        long = [cell for cell, value in numbers.items() if 10_000 <= value < 100_000]
        if not (padded or are_excel_dates) and 10 * len(long) > len(numbers):
            return self._doubt(f"it looks like seconds since midnight ('{long[0]}')", "seconds")
        misfits = [cell for cell, value in numbers.items() if value % 100 > 59]
        says_minutes = re.search(r"(?i)(?<![a-z])min(ute)?s?(?![a-z])", self.column.title)
        if most < 10_000 and (says_minutes or len(misfits) > (0.25 if padded else 0.05) * len(numbers)):
            example = f" ('{misfits[0]}' is no HHMM time)" if misfits else ""
            return self._doubt(f"it looks like minutes since midnight{example}", "minutes", or_hhmm=True)
        return None

    @cached_property
    def _decimals(self) -> list[tuple[int, str]]:
        matches = (_DECIMAL.fullmatch(self._ungrouped(value)) for value in self.column.values)
        return [(int(match[1]), match[2]) for match in matches if match and match[2].strip("0")]

    @cached_property
    def _holds_fractions(self) -> bool:
        """Excel's times, where their format was lost."""
        return any(len(digits) > 2 for _, digits in self._decimals) and all(w < 2 for w, _ in self._decimals)

    @cached_property
    def _holds_decimal_hours(self) -> bool:
        cells = [value for value in self.column.values if value]
        whole_hours = len(cells) > 3 and all(
            re.fullmatch(r"([01]?\d|2[0-4])([.,]0)?", cell) for cell in cells
        )
        return whole_hours or any(len(digits) != 2 or digits >= "60" for _, digits in self._decimals)

    def _day_of(self, match: re.Match[str]) -> int | None:
        if match[0] not in self._days:
            self._days[match[0]] = self._ordinal(match)
        return self._days[match[0]]

    def _ordinal(self, match: re.Match[str]) -> int | None:
        parts = {name[0]: text for name, text in match.groupdict().items() if text and name[-1].isdigit()}
        year = int(parts["y"]) + (2000 if len(parts["y"]) == 2 else 0)
        if year <= 1904:  # the date that spreadsheets and pandas give to a bare time
            return None
        if match["first"]:
            first, second = match["first"], match["second"]
            day_first = int(first) == int(second) or self._day_comes_first(match)
            parts["d"], parts["m"] = (first, second) if day_first else (second, first)
        try:
            month = int(parts["m"]) if parts["m"].isdigit() else _MONTHS.index(parts["m"][:3]) + 1
            if year > 2200:
                raise ValueError(year)
            return date(year, month, int(parts["d"])).toordinal()
        except ValueError:
            raise ValueError("is not a date") from None

    def _day_comes_first(self, match: re.Match[str]) -> bool:
        order = self._date_order or self._evident_order
        if order is None and match["mark"] != ".":
            raise InputError(
                f"{self._name}: column {self.column.title}: '{match[0].strip()}' could be day or month "
                'first; set read.date_order to "day-first" or "month-first"'
            )
        return order != "month-first"

    @cached_property
    def _evident_order(self) -> str | None:
        starts = {value[:6] for column in self._siblings for value in column.values}
        pairs = [found for start in starts if (found := re.match(r"(\d\d?)[-/.](\d\d?)[-/.]", start))]
        day_first, month_first = (any(int(pair[place]) > 12 for pair in pairs) for place in (1, 2))
        return None if day_first == month_first else "day-first" if day_first else "month-first"


def _order_in_title(title: str) -> str | None:
    """As in "Date (MM/DD/YYYY)"."""
    if found := re.search(r"(?i)\b(dd[-/.]mm|mm[-/.]dd)[-/.]yy", title):
        return "day-first" if found[1][0] in "dD" else "month-first"
    return None


def _unix_time(text: str) -> Stamp:
    if not text.strip("0.,"):
        return NO_TIME
    if not (found := _UNIX_TIME.fullmatch(text)):
        raise ValueError("is not a Unix time")
    days, minute = divmod(int(found[1]) // 60, MINUTES_PER_DAY)
    return Stamp(_UNIX_EPOCH + days, minute, 0)


def _time_since_midnight(text: str, minutes_per_unit: float) -> Stamp:
    exact = float(text.replace(",", ".")) * minutes_per_unit
    # Decimal hours are rounded when written. Seconds are dropped, as everywhere.
    minute = round(exact) if minutes_per_unit > 1 else round(exact * 60) // 60
    if not -MINUTES_PER_DAY <= minute < 2 * MINUTES_PER_DAY:
        raise ValueError("is not a time between the day before and the day after")
    return Stamp(None, minute)


@lru_cache(maxsize=8192)
def _clock_time(text: str) -> tuple[int, int | None]:
    """Minutes after midnight, without the seconds, and the offset from UTC if one is written."""
    match = _TIME.fullmatch(text)
    if not match:
        raise ValueError("is not a time")
    if digits := match["digits"]:
        hour, minute = (int(digits), 0) if match["half"] and len(digits) < 3 else divmod(int(digits[:4]), 100)
        second = float(digits[4:] or 0)
    else:
        hour, minute = int(match["hour"]), int(match["minute"])
        second = float((match["second"] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or hour > (12 if match["half"] else 47):
        raise ValueError("is not a time")
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    days = int(match["days"] or 0) + int(match["shift"] or 0)
    return days * MINUTES_PER_DAY + 60 * hour + minute + round(second) // 60, _offset(match)


def _offset(match: re.Match[str]) -> int | None:
    if not match["offset"]:
        return 0 if match["utc"] else None
    digits = match["offset"][1:].replace(":", "")
    minutes = 60 * int(digits[:2]) + int(digits[2:] or 0)
    if minutes > 14 * 60:
        raise ValueError("is not a time")
    return -minutes if match["offset"][0] == "-" else minutes
