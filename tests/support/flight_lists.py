"""Small flight lists, and short ways to load them."""

from udpp.scenarios import load_scenario

HEADER = "flight,airline,origin,destination,off_block,in_block,registration,aircraft_type"
ROWS = (
    "XA1,XA,LPPR,LEBL,22:50,00:35,EC-AAA,A320",
    "XA2,XA,LEBL,LEMD,07:05,08:20,EC-AAA,A320",
    "XA3,XA,LEMD,LEBL,09:10,10:25,EC-AAA,A320",
    "XA4,XA,LEBL,EGLL,11:20,13:40,EC-AAA,A320",
    "XA5,XA,LIRF,LEBL,06:15,08:05,EC-BBB,A321",
    "XA6,XA,LEBL,LFPG,09:15,11:10,EC-BBB,A321",
    "XB1,XB,EDDF,LEBL,06:30,08:35,D-CCCC,B738",
    "XB2,XB,LEBL,EDDF,23:30,01:35,D-CCCC,B738",
)
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"


def regulation(airport="LEBL", **changes):
    return {"airport": airport, "start": "08:00", "end": "10:00", "rate": 1, "nominal_rate": 6, **changes}


def write(folder, content, name="flights.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def load_list(folder, content=CLEAN, name="flights.csv", airport="LEBL", **keys):
    """The scenario for a flight list with this content. `keys` are those of a scenario file."""
    return load_scenario(
        {"flights": write(folder, content, name), "regulations": [regulation(airport)], **keys}
    )


def substance(scenario):
    """All that a run computes with."""
    return scenario.model_dump(exclude={"name", "notes"})


def by_id(items):
    return {item.id: item for item in items}


def notes(scenario, kind):
    return " ".join(note.text for note in scenario.notes if note.kind == kind)
