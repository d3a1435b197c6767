"""The part of step 1 that mends how flight lists are read: the airport, the day and the columns."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from ...models.words import counted
from ...scenarios import ListSurvey
from .callbacks import Updates
from .parts import card, choices, element_id, field, picker

ADVICE = (
    "If this names the airport, the day, a column or a setting that begins with “read.”, choose it below."
)

_COLUMNS = {
    "flight": "Flight",
    "airline": "Airline",
    "origin": "From",
    "destination": "To",
    "off_block": "Leaves the gate",
    "take_off": "Takes off",
    "landing": "Lands",
    "in_block": "Reaches the gate",
    "date": "Date",
    "registration": "Registration",
    "aircraft_type": "Aircraft type",
    "seats": "Seats",
}
_MORE_COLUMNS = {
    "passengers": "Passengers",
    "time": "One time for both directions",
    "direction": "Arrival or departure",
    "other_airport": "The other airport",
    "arrival_flight": "Arriving flight of a turnaround",
    "departure_flight": "Departing flight of a turnaround",
    "onward_flight": "The aircraft's next flight",
    "operating_flight": "Operating flight of a codeshare",
}
_CHOICES = {
    "bad_rows": ("Bad rows", {"refuse": "Refuse the list", "skip": "Skip them"}),
    "date_order": ("Dates", {"day-first": "Day first", "month-first": "Month first"}),
    "date_of": ("A date is that of", {"departure": "The departure", "movement": "The movement here"}),
    "time_format": (
        "A time written as 600 is",
        {"hhmm": "06:00", "minutes": "Minutes", "seconds": "Seconds", "hours": "Hours", "unix": "Unix time"},
    ),
    "offsets": ("Offsets from UTC", {"use": "Use them", "ignore": "Ignore them"}),
    "direction": ("All flights are", {"arrival": "Arrivals", "departure": "Departures"}),
    "rows": ("A row holds", {"flights": "One flight", "turnarounds": "One turnaround"}),
    "codeshares": ("Same route and minute", {"merge": "One flight", "keep": "Separate flights"}),
    "cancelled": ("Cancelled flights", {"keep": "Keep them", "drop": "Leave them out"}),
    "carrier": ("Slots belong to", {"operating": "The operator", "marketing": "The seller"}),
    "decimal": ("Decimal mark", {".": "Point", ",": "Comma"}),
}
_TEXTS = {
    "time_zone": ("The list's clock", "UTC, local, Europe/Berlin"),
    "airline": ("Airline of all flights", ""),
    "sheet": ("Sheet", ""),
    "encoding": ("Encoding", "cp1250"),
    "separator": ("Separator", ""),
    "header": ("Titles, if the file has none", "flight, origin, in_block"),
}
_SETTINGS = (
    "day",
    *(f"read.columns.{name}" for name in (*_COLUMNS, *_MORE_COLUMNS)),
    *(f"read.{name}" for name in (*_CHOICES, *_TEXTS)),
)
IDS = {key: element_id("pick", key) for key in ("airport", "typed_airport", *_SETTINGS)}
_OFFERED = ("airport", "day", *(key for key in _SETTINGS if key.startswith("read.columns.")))
OUTPUTS = (
    *(f"{name}.value" for name in IDS.values()),
    *(f"{IDS[key]}.{part}" for key in _OFFERED for part in ("options", "placeholder")),
    *(f"{name}-field.hidden" for name in ("airport", "typed", "day")),
)


def layout() -> html.Div:
    def columns(labels: Mapping[str, str]) -> list[html.Div]:
        """Each with the name that the messages use, unless its label says as much."""
        hints = {
            name: "" if label.lower() == name.replace("_", " ") else name for name, label in labels.items()
        }
        return [field(labels[name], picker(IDS[f"read.columns.{name}"]), hints[name]) for name in labels]

    def text(key: str, example: str) -> dcc.Input:
        return dcc.Input(id=IDS[key], debounce=True, placeholder=example and f"As in {example}")

    where = [
        field("Airport", picker(IDS["airport"]), id="airport-field"),
        field("Airport", text("typed_airport", "BCN or LEBL"), "The list does not say.", id="typed-field"),
        field("Day", picker(IDS["day"]), id="day-field"),
    ]
    settings = [
        field(label, picker(IDS[f"read.{name}"], options=choices(own), placeholder="Default"), f"read.{name}")
        for name, (label, own) in _CHOICES.items()
    ]
    settings += [
        field(label, text(f"read.{name}", own), f"read.{name}") for name, (label, own) in _TEXTS.items()
    ]
    return card(
        "How the list is read",
        html.P(
            "Grey text is what was found. Pick a column wherever that is wrong.",
            className="muted",
        ),
        html.Div(where, className="fields where"),
        html.Div(columns(_COLUMNS), className="fields"),
        html.Details([html.Summary("More columns"), html.Div(columns(_MORE_COLUMNS), className="fields")]),
        html.Details([html.Summary("Times, dates and bad rows"), html.Div(settings, className="fields")]),
        id="reading",
        hidden=True,
    )


def choices_made(picked: Mapping[str, Any]) -> tuple[str | None, dict[str, Any]]:
    """The airport, and the other choices as a scenario's settings."""
    settings = {key: picked[key] for key in _SETTINGS if picked[key]}
    if "read.header" in settings:
        settings["read.header"] = [title.strip() for title in settings["read.header"].split(",")]
    return picked["airport"] or (picked["typed_airport"] or "").strip() or None, settings


def cleared(picked: Mapping[str, Any]) -> Updates:
    return {f"{IDS[key]}.value": None for key, value in picked.items() if value}


def offer(survey: ListSurvey) -> Updates:
    """Fill the pickers with what the lists hold."""
    updates: Updates = {
        "airport-field.hidden": not survey.airports,
        "typed-field.hidden": bool(survey.airports) or not survey.columns,
        "day-field.hidden": len(survey.days) < 2,
    }
    for key, counts, noun in (("airport", survey.airports, "movement"), ("day", survey.days, "flight")):
        labels = {value: f"{value} ({counted(count, noun)})" for value, count in counts.items()}
        busiest = max(sorted(counts), key=counts.__getitem__, default="")
        updates |= {
            f"{IDS[key]}.options": choices(labels),
            f"{IDS[key]}.placeholder": labels.get(busiest, ""),
        }
    for column in (*_COLUMNS, *_MORE_COLUMNS):
        found = survey.columns.get(column, "No column" if survey.columns else "Pick a column")
        name = IDS[f"read.columns.{column}"]
        updates |= {f"{name}.options": survey.titles, f"{name}.placeholder": found}
    return updates
