"""Reads the dates and times in a column, however they are written."""

import re
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

from ...models import InputError
from ...models.base import MINUTES_PER_DAY
from .table import Column

_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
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
    )\s*(?:(?P<half>[ap])\.?\s?m\.?|h|hrs|uhr)?
    \s*(?:(?P<utc>z|utc|gmt)?(?P<offset>[+-]\d\d(?::?\d\d)?)?)
    \s*(?:\(?(?P<shift>[+-]\d)d?\)?)?""",
    re.VERBOSE,
)
_USUAL_DATE_LENGTH = len("2025-08-10 ")
_DECIMAL = re.compile(r"(\d+)[.,](\d+)")


class Stamp(NamedTuple):
    """`day` is an ordinal, `minute` may pass midnight, and `offset` is in minutes ahead of UTC."""

    day: int | None
    minute: int | None
    offset: int | None = None


class TimeColumn:
    """Reads a column's cells. What one cell leaves open, such as day or month first, the others settle."""

    def __init__(self, column: Column, name: str, date_order: str | None, siblings: list[Column]) -> None:
        self.column = column
        self._name = name
        self._date_order = date_order
        self._siblings = siblings
        self._stamps: dict[str, Stamp] = {}
        self._days: dict[str, int | None] = {}

    def stamp(self, cell: str) -> Stamp:
        """Raises ValueError if the cell is neither a date nor a time."""
        if cell not in self._stamps:
            self._stamps[cell] = self._parse(" ".join(cell.lower().split()))
        return self._stamps[cell]

    def day(self, cell: str) -> int:
        """The cell's day, or 0 if it shows none. Quick, as it is asked of every row in a month."""
        if known := self._days.get(cell[:_USUAL_DATE_LENGTH]):
            return known
        try:
            if match := _DATE.match(cell.lower()):
                return self._day_of(match) or 0
            return self.stamp(cell).day or 0
        except InputError:
            raise
        except ValueError:
            return 0

    def _parse(self, text: str) -> Stamp:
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
        if self._holds_decimal_hours and re.fullmatch(r"\d\d?([.,]\d+)?", text):
            raise ValueError("could be hours and minutes, or decimal hours; write it as HH:MM")
        return Stamp(None, *_clock_time(text))

    @cached_property
    def _decimals(self) -> list[tuple[int, str]]:
        matches = (_DECIMAL.fullmatch(value) for value in self.column.values)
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
