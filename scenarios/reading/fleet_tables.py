"""The optional tables about aircraft: their types and seats, their fleets, and their maintenance."""

from dataclasses import replace

from ...models import InputError
from ..aircraft import SEATS, AircraftType, identify_type, registration_of
from ..airlines import airline_key
from ..airports import airport_code
from ..schedule import Leg, Schedule
from .side_table import SideTable


def read_aircraft(table: SideTable) -> Schedule:
    known = {
        registration: (identify_type(table.text(row, "aircraft_type")), table.whole(row, "seats", 1000))
        for registration, row in _rows_by_aircraft(table).items()
    }

    def described(leg: Leg) -> Leg:
        aircraft, seats = known.get(leg.registration, (AircraftType(""), None))
        leg = leg._replace(aircraft_type=aircraft.code or leg.aircraft_type)
        if aircraft.freighter and not (seats or leg.passengers):
            return leg._replace(freighter=True, passengers=0, seats=SEATS[aircraft.code])
        if seats is not None:
            return leg._replace(seats=seats, seats_listed=True)
        return leg if leg.seats_listed else leg._replace(seats=SEATS.get(aircraft.code, leg.seats))

    return replace(table.schedule, legs=tuple(map(described, table.schedule.legs)))


def read_fleets(table: SideTable) -> Schedule:
    """A row about one aircraft outranks one about an airline's type, and that one about a type."""
    if not table.fields.keys() & {"registration", "aircraft_type"}:
        raise InputError(
            f"{table.table.name}: a table of fleets needs the column registration or aircraft_type"
        )

    def keys(leg: Leg) -> list[tuple[str, str]]:
        aircraft_type = identify_type(leg.aircraft_type).code
        return [
            ("registration", registration_of(leg.registration)),
            (airline_key(leg.airline), aircraft_type),
            ("", aircraft_type),
        ]

    flown = {key for leg in table.schedule.legs for key in keys(leg)}
    fleets = {}
    for row in table.rows("fleet"):
        registration = registration_of(table.text(row, "registration"))
        by_type = (
            airline_key(table.text(row, "airline")),
            identify_type(table.text(row, "aircraft_type")).code,
        )
        key = ("registration", registration) if registration else by_type
        if not key[1]:
            table.fault(row, None, "no registration or aircraft_type")
        elif key not in flown:
            table.unneeded += 1
        elif table.is_first(row, key):
            fleets[key] = table.text(row, "fleet").upper()
    legs = (
        leg._replace(fleet=next((fleets[key] for key in keys(leg) if key in fleets), leg.fleet))
        for leg in table.schedule.legs
    )
    return replace(table.schedule, legs=tuple(legs))


def read_maintenance(table: SideTable) -> Schedule:
    due = {name: airport_code(table.text(row, "airport")) for name, row in _rows_by_aircraft(table).items()}
    legs = (
        leg._replace(maintenance=True, maintenance_airport=due[leg.registration])
        if leg.registration in due
        else leg
        for leg in table.schedule.legs
    )
    return replace(table.schedule, legs=tuple(legs))


def _rows_by_aircraft(table: SideTable) -> dict[str, int]:
    """The row of each of the day's aircraft that has one."""
    flown = {
        registration_of(leg.registration): leg.registration for leg in table.schedule.legs if leg.registration
    }
    rows = {}
    for row in table.rows("registration"):
        if (registration := flown.get(registration_of(table.text(row, "registration")))) is None:
            table.unneeded += 1
        elif table.is_first(row, registration):
            rows[registration] = row
    return rows
