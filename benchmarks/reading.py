"""Time and memory to pick one airport's day from a month of flights, and to build days. Prints Markdown.

Run: python benchmarks/reading.py [ROWS]
"""

import sys
import tempfile
import time
import zipfile
from pathlib import Path

from measuring import in_new_process, peak_megabytes, print_table

US_AIRPORTS = "ATL DFW DEN ORD CLT LAX LAS PHX SEA MCO LGA BOS DCA SFO EWR DTW MSP JFK IAH SLC MIA BWI"
EUROPEAN_AIRPORTS = (
    "EDDF EHAM LFPG EGLL LEMD LEBL EDDM LIRF LSZH LOWW EKCH ENGM ESSA EIDW LPPT EBBR EPWA LGAV"
)
LEGS_PER_DAY = 4
UNUSED_US_COLUMNS = 100
BUILDS = 20


def month_of_flights(airports, rows):
    """Generated aircraft that fly four legs a day between random airports, for 30 days."""
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(0)
    codes = np.array(airports.split())
    aircraft, leg = np.divmod(np.arange(rows), 30 * LEGS_PER_DAY)
    places = np.cumsum(rng.integers(1, len(codes), rows + 1)) % len(codes)
    seconds = leg // LEGS_PER_DAY * 86_400 + (11 + leg % LEGS_PER_DAY * 3) * 3600 + aircraft * 37 % 7200
    off_block = pd.Timestamp("2019-06-01") + pd.to_timedelta(seconds + rng.integers(0, 900, rows), "s")
    return pd.DataFrame(
        {
            "number": aircraft * LEGS_PER_DAY + leg % LEGS_PER_DAY,
            "airline": np.array([f"X{letter}" for letter in "ABCDEFGHIJKLMNOP"])[aircraft % 16],
            "tail": "N" + pd.Series(aircraft).astype(str),
            "origin": codes[places[:-1]],
            "destination": codes[places[1:]],
            "off_block": off_block,
            "in_block": off_block + pd.to_timedelta(rng.integers(3600, 6600, rows), "s"),
        }
    )


def us_table(rows):
    import airportsdata
    import pandas as pd

    flights = month_of_flights(US_AIRPORTS, rows)
    zones = {code: row["tz"] for code, row in airportsdata.load("IATA").items()}

    def local(times, airport):
        groups = flights.groupby(airport)[times]
        return groups.transform(
            lambda t: t.dt.tz_localize("UTC").dt.tz_convert(zones[t.name]).dt.tz_localize(None)
        )

    leaves, arrives = local("off_block", "origin"), local("in_block", "destination")
    columns = {
        "FlightDate": leaves.dt.date,
        "Reporting_Airline": flights.airline,
        "Tail_Number": flights["tail"],
        "Flight_Number_Reporting_Airline": flights.number % 10_000,
        "Origin": flights.origin,
        "Dest": flights.destination,
        "CRSDepTime": leaves.dt.hour * 100 + leaves.dt.minute,
        "CRSArrTime": arrives.dt.hour * 100 + arrives.dt.minute,
    }
    unused = {f"Unused{n}": (flights.number * n % 997).astype("int16") for n in range(UNUSED_US_COLUMNS)}
    return pd.DataFrame(columns | unused)


def archive_table(rows):
    flights = month_of_flights(EUROPEAN_AIRPORTS, rows)
    for name in ("off_block", "in_block"):
        flights[name] = flights[name].dt.strftime("%d-%m-%Y %H:%M:%S")
    titles = [
        "ECTRL ID",
        "AC Operator",
        "AC Registration",
        "ADEP",
        "ADES",
        "FILED OFF BLOCK TIME",
        "FILED ARRIVAL TIME",
    ]
    return flights.set_axis(titles, axis=1).assign(
        **{"ECTRL ID": flights.index + 230_000_000, "AC Type": "A320"}
    )


def write_files(folder, rows):
    import pyarrow as pa
    from pyarrow import csv

    for name, table in (("us", us_table(rows)), ("archive", archive_table(rows))):
        csv.write_csv(pa.Table.from_pandas(table, preserve_index=False), folder / f"{name}.csv")
        table.to_parquet(folder / f"{name}.parquet")
    with zipfile.ZipFile(folder / "us.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write(folder / "us.csv", "us.csv")


def pick_day(path, airport):
    """CPU seconds since the process started, its peak memory in MB, and the flights picked."""
    from udpp.scenarios import load_scenario

    regulation = {"airport": airport, "start": "07:00", "end": "10:00", "rate": 60, "nominal_rate": 150}
    scenario = load_scenario({"flights": path, "day": "2019-06-14", "regulations": [regulation]})
    return time.process_time(), peak_megabytes(), len(scenario.flights)


def build_days(source):
    from udpp.scenarios import ScenarioSource

    opened = ScenarioSource.open(source)
    flights = len(opened.build().flights)
    start = time.process_time()
    for seed in range(1, BUILDS + 1):
        opened.build(seed)
    return (time.process_time() - start) / BUILDS, flights


def reading_rows(folder):
    for title, name, airport in (
        (f"US on-time, {8 + UNUSED_US_COLUMNS} columns, CSV", "us.csv", "ATL"),
        ("The same, zipped", "us.zip", "ATL"),
        ("The same, Parquet", "us.parquet", "ATL"),
        ("EUROCONTROL archive, CSV", "archive.csv", "EDDF"),
        ("The same, Parquet", "archive.parquet", "EDDF"),
    ):
        seconds, peak, flights = in_new_process(pick_day, folder / name, airport)
        megabytes = (folder / name).stat().st_size / 1e6
        yield [title, f"{megabytes:,.0f}", f"{flights:,}", f"{seconds:.1f}", f"{peak:,.0f}"]


def building_rows():
    for name in ("small-hub", "two-airports", "frankfurt-s2"):
        seconds, flights = in_new_process(build_days, name)
        yield [f"`{name}`", f"{flights:,}", f"{seconds:.2f}"]


def main(rows=600_000):
    columns = ["File, MB", "Flights picked", "CPU, s", "Peak memory, MB"]
    with tempfile.TemporaryDirectory() as scratch:
        in_new_process(write_files, Path(scratch), rows)
        print_table([f"A generated month of {rows:,} rows", *columns], reading_rows(Path(scratch)))
    print_table(["Building one more seed", "Flights", "CPU, s"], building_rows())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
