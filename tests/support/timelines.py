"""Plays a timeline as the page does, and holds it against the run's tables."""

from collections import Counter

import pytest


def check_timeline(result, mechanism):
    timeline = result.timeline(mechanism)
    movements, steps = timeline["movements"], timeline["steps"]
    keys = [(timeline["flights"][m["flight"]]["name"], m["direction"], m["regulation"]) for m in movements]
    names = [airline["name"] for airline in timeline["airlines"]]
    flights, airlines, trades, parties = (
        table[table.mechanism == mechanism]
        for table in (result.flights, result.airlines, result.trades, result.trade_parties)
    )
    due = {(row.trade, row.airline): row.refund - row.payment - row.fee for row in parties.itertuples()}
    slots, flown, totals = {}, {}, dict.fromkeys(names, (0, 0))
    for step in steps:
        assert step["caption"]
        slots |= {keys[movement]: (time, slot) for movement, time, slot in step.get("slots", ())}
        flown |= {keys[movement]: (time, kept) for movement, time, kept in step.get("flown", ())}
        for airline, balance, delay in step.get("airlines", ()):
            if step["kind"] != "end":
                received = due.pop((step.get("trade"), names[airline]), 0)
                assert balance - totals[names[airline]][0] == pytest.approx(received, abs=0.001)
            totals[names[airline]] = balance, delay
        if not flown:  # on the day, a slot that was missed may go to another flight
            ids = Counter(slot for _, slot in slots.values() if slot is not None)
            assert max(ids.values(), default=1) == 1, step
        if step["kind"] == "publication" and "proven" not in result.summary["mechanisms"][mechanism]:
            assert "slots" not in step, "the steps before leave nothing unexplained"
    assert not any(due.values())
    assert [step["minute"] for step in steps] == sorted(step["minute"] for step in steps)
    told = [(step["trade"], step["round"], step["price"] or 0) for step in steps if "trade" in step]
    assert told == list(zip(trades.trade, trades["round"], trades.price.fillna(0), strict=True))

    slots = {key: time for key, (time, _) in slots.items() if time is not None}
    rows = {(row.flight, row.direction, row.regulation): row for row in flights.itertuples()}
    assert {key: (slots[key], *flown[key]) for key in rows} == {
        key: (row.slot_used, row.runway_time, row.slot_kept) for key, row in rows.items()
    }
    # The table has one row for a movement that two regulations of one place catch.
    assert {key[:2] for key in slots} == {key[:2] for key in rows}
    for row in airlines.itertuples():
        assert totals[row.airline] == pytest.approx(
            (-row.payment - row.fees, row.flight_delay_minutes), abs=0.001
        )
    assert all(flight["story"] for flight in timeline["flights"])
