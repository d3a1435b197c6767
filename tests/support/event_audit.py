"""An audit of a flown day from its scenario and event log alone. It shares no logic with the simulation."""

import math
from collections import Counter, defaultdict
from itertools import groupby, pairwise

import pytest


def audit(scenario, result):
    for mechanism, figures in result.summary["mechanisms"].items():
        log = list(result.events[result.events.mechanism == mechanism].itertuples())
        cancelled = set(result.cancellations.query("mechanism == @mechanism and not phantom").flight)
        assert [event.time for event in log] == sorted(event.time for event in log)
        stays = defaultdict(lambda: defaultdict(list))
        for event in log:
            stays[event.visit][event.event].append(event)
        no_flight_is_lost(scenario, log, cancelled)
        no_aircraft_leaves_before_it_is_ready(scenario, stays, cancelled)
        swaps = result.aircraft_swaps[result.aircraft_swaps.mechanism == mechanism]
        each_flight_has_an_aircraft_of_its_fleet(scenario, stays, swaps, figures["aircraft_swaps"])
        no_stand_or_unit_is_used_twice(scenario, stays)
        no_slot_is_used_twice_and_no_rate_exceeded(scenario, log, result.summary["regulations"])
        no_money_is_created(figures, result.trade_parties[result.trade_parties.mechanism == mechanism])
        only_missed_slots_are_blamed(log, result.differences[result.differences.mechanism == mechanism])
        assert cost_of(scenario, stays, cancelled) == pytest.approx(figures["realised_cost"], abs=0.005)


def no_flight_is_lost(scenario, log, cancelled):
    due = [("landing", visit.arrival) for visit in scenario.visits]
    due += [("take_off", visit.departure) for visit in scenario.visits]
    flown = Counter((event.event, event.flight) for event in log if event.event in ("landing", "take_off"))
    assert flown == Counter(leg for leg in due if leg[1] and leg[1] not in cancelled)


def no_aircraft_leaves_before_it_is_ready(scenario, stays, cancelled):
    flights = {flight.id: flight for flight in scenario.flights if flight.id not in cancelled}
    visits = {visit.id: visit for visit in scenario.visits}
    leaves, flown_from = {visit.departure: visit for visit in scenario.visits}, stay_of_departures(stays)
    remote = {stand.id for station in scenario.stations for stand in station.stands if stand.remote}
    for name, events in stays.items():
        visit = visits[name]
        (in_block,), (off_block,) = events["in_block"], events["off_block"]
        done = {event.detail: event.time for event in events["process_done"]}
        line = next((leaves[event.flight] for event in events["take_off"]), visit)
        processes = {name: max(visit.processes.get(name, 0), line.processes.get(name, 0)) for name in done}
        assert done.keys() == visit.processes.keys() | line.processes.keys() or is_left_over(visit, events)
        assert all(in_block.time <= time <= off_block.time for time in done.values())
        assert all(done[a] <= done[b] for a, b in scenario.ground.precedence if a in done and b in done)
        if not scenario.uncertainty.enabled:
            needed = scenario.ground.ground_time(
                processes, in_block.detail in remote, bool(events["quick_turnaround"])
            )
            assert off_block.time - in_block.time >= needed
        if flight := flights.get(visit.arrival):
            assert flight.landing <= events["landing"][0].time <= in_block.time
            assert in_block.time >= flight.in_block
            if before := flights.get(visit.follows and visits[visit.follows].departure):
                airborne = visit.away_minutes - before.taxi_out - flight.taxi_in
                assert (
                    events["landing"][0].time >= stays[flown_from[before.id]]["take_off"][0].time + airborne
                )
        for take_off in events["take_off"]:
            assert flights[take_off.flight].off_block <= off_block.time <= take_off.time


def stay_of_departures(stays):
    return {event.flight: name for name, events in stays.items() for event in events["take_off"]}


def is_left_over(visit, events):
    """Whether an aircraft's departure went to another, and it got none."""
    return visit.departure is not None and not events["take_off"]


def aircraft_of_stays(scenario, stays):
    """Each stay's aircraft, by its first visit: a visit is made by whichever flew the departure before it."""
    visits, flown_from = {visit.id: visit for visit in scenario.visits}, stay_of_departures(stays)
    aircraft = {}
    for name in sorted(stays, key=lambda name: stays[name]["in_block"][0].time):
        before = flown_from.get(visits[visits[name].follows].departure) if visits[name].follows else None
        aircraft[name] = aircraft[before] if before else visits[name]
    return aircraft


def each_flight_has_an_aircraft_of_its_fleet(scenario, stays, listed, count):
    visits = {visit.id: visit for visit in scenario.visits}
    leaves = {visit.departure: visit for visit in scenario.visits}
    aircraft, swapped, busy = aircraft_of_stays(scenario, stays), set(), defaultdict(list)
    for name, events in stays.items():
        assert len(events["take_off"]) <= 1
        busy[aircraft[name].id].append((events["in_block"][0].time, events["off_block"][0].time))
        for take_off in events["take_off"]:
            line, here = leaves[take_off.flight], visits[name]
            assert (here.airline, here.airport, aircraft[name].fleet) == (
                line.airline,
                line.airport,
                line.fleet,
            )
            if line is not here:
                assert line.fleet and scenario.policy.airlines_may_swap_aircraft
                swapped.add((take_off.flight, name))
    for times in busy.values():
        assert all(earlier[1] <= later[0] for earlier, later in pairwise(sorted(times)))
    assert swapped == set(zip(listed.flight, listed.visit, strict=True)) and len(swapped) == count


def no_stand_or_unit_is_used_twice(scenario, stays):
    visits = {visit.id: visit for visit in scenario.visits}
    stands, quick = defaultdict(list), defaultdict(list)
    for name, events in stays.items():
        visit, in_block, off_block = visits[name], events["in_block"][0], events["off_block"][0]
        assert in_block.detail in visit.allowed_stands or not visit.allowed_stands
        stands[in_block.detail].append((in_block.time, off_block.time))
        if events["quick_turnaround"]:
            quick[visit.airline, visit.airport].append((in_block.time, off_block.time))
    for uses in stands.values():
        assert all(
            later[0] >= earlier[1] + scenario.ground.stand_buffer for earlier, later in pairwise(sorted(uses))
        )
    buffer = scenario.ground.quick_turnaround.buffer
    for station, uses in quick.items():
        busiest = max(sum(start <= time < end + buffer for start, end in uses) for time, _ in uses)
        assert busiest <= scenario.station(*station).quick_units


def no_slot_is_used_twice_and_no_rate_exceeded(scenario, log, regulations):
    runway = [event for event in log if event.event in ("landing", "take_off")]
    slots = defaultdict(dict)
    for event in runway:
        for index, number, time in (map(int, slot.split("/")) for slot in event.detail.split()):
            slots[event.flight][index] = number, time
    used = Counter((index, number) for own in slots.values() for index, (number, _) in own.items())
    assert all(count == 1 for count in used.values())
    early, late = scenario.ground.slot_early, scenario.ground.slot_late
    for index, regulation in enumerate(regulations):
        periods, on_the_grid = regulation["final_periods"], []
        for flight, time in passages(scenario, runway, regulation, slots, index):
            if index in slots[flight.id]:
                slot, is_linked = slots[flight.id][index][1], len(slots[flight.id]) > 1
                # The window lies around the most penalising slot, and the others may be 5 minutes before it.
                assert -early <= time - slot <= late + 5 * is_linked, (flight.id, index, time, slot)
                # The log has the en-route slot at take-off, which a revision may replace in the air.
                may_be_revised = (
                    regulation["volume"]
                    and regulation["revisions"]
                    and flight.off_block <= last_session(scenario)
                )
                on_the_grid += [slot] * (not is_linked and not may_be_revised)
            elif regulation["volume"] and flight.off_block <= scenario.regulations[index].cut_off_time:
                continue  # it took off before its slot was given, so the log cannot show that slot
            elif not may_be_exempt(scenario, flight, index):
                cut = [period for period in periods if period["rate"] < regulation["nominal_rate"]]
                assert not any(
                    p["start"] + late + 5 * (len(slots[flight.id]) > 0) <= time < p["end"] for p in cut
                ), (flight.id, index, time)
        # Under operational rules, a flight that has left keeps its time when the rate is revised.
        if scenario.rules == "paper" or not regulation["revisions"]:
            assert Counter(on_the_grid) <= slots_offered(regulation)


def slots_offered(regulation):
    """The stress period's slots, then those of each run of minutes with one nominal rate."""

    def nominal_rate(minute):
        profile = regulation["nominal_profile"]
        own = (p["rate"] for p in profile if (minute - p["start"]) % 1440 < p["end"] - p["start"])
        return next(own, regulation["nominal_rate"])

    periods = list(regulation["final_periods"])
    end = periods[-1]["end"] if periods else regulation["start"]
    for rate, run in groupby(range(end, end + 3000), nominal_rate):
        minutes = list(run)
        periods.append({"start": minutes[0], "end": minutes[-1] + 1, "rate": rate})
    return Counter(
        period["start"] + 60 * k // period["rate"]
        for period in periods
        for k in range(math.ceil((period["end"] - period["start"]) * period["rate"] / 60))
    )


def passages(scenario, runway, regulation, slots, index):
    """Each flight that a regulation covers, with the time at which it really passed."""
    flights = {flight.id: flight for flight in scenario.flights}
    if regulation["airport"]:
        kinds = {"arrivals": ["landing"], "departures": ["take_off"], "all": ["landing", "take_off"]}
        for event in runway:
            if event.airport == regulation["airport"] and event.event in kinds[regulation["applies_to"]]:
                yield flights[event.flight], event.time
        return
    delays = {}
    for event in runway:
        direction = "arrival" if event.event == "landing" else "departure"
        delays.setdefault(event.flight, event.time - flights[event.flight].planned(direction))
    for crossing in scenario.crossings:
        if crossing.volume == regulation["volume"] and crossing.flight in delays:
            flight, time = flights[crossing.flight], crossing.entry + delays[crossing.flight]
            if index in slots[flight.id] and time - crossing.entry + flight.off_block <= last_session(
                scenario
            ):
                # It waits in the air.
                time = max(time, slots[flight.id][index][1] - scenario.ground.slot_early)
            # A flight with no slot is judged by its plan if a quick taxi has put it ahead of that.
            yield flight, time if index in slots[flight.id] else max(time, crossing.entry)


def last_session(scenario):
    """No slot is agreed after this time."""
    notice = scenario.messaging.revision_notice
    revised = [revision.at + notice for item in scenario.regulations for revision in item.revisions]
    return max(revised + [item.cut_off_time for item in scenario.regulations])


def may_be_exempt(scenario, flight, index):
    is_named = any(item.flight == flight.id for item in scenario.exemptions)
    regulation = scenario.regulations[index]
    has_left = flight.off_block <= (
        last_session(scenario) if regulation.revisions else regulation.cut_off_time
    )
    return scenario.rules == "operational" and (is_named or has_left)


def no_money_is_created(figures, parties):
    assert (parties.groupby("trade").payment.sum().abs() < 0.005).all()
    for name, airline in figures["airlines"].items():
        assert parties[parties.airline == name].payment.sum() == pytest.approx(airline["payment"], abs=0.005)
    assert sum(airline["payment"] for airline in figures["airlines"].values()) == pytest.approx(0, abs=0.005)
    assert parties.fee.sum() == pytest.approx(figures["fees"], abs=0.005)


def only_missed_slots_are_blamed(log, differences):
    missed = {event.flight for event in log if event.event == "slot_missed" and event.detail}
    blamed = differences[differences.cause == "missed slot"]
    assert {item.partition(" to ")[0] for item in blamed["item"]} <= missed


def cost_of(scenario, stays, cancelled):
    flights = {flight.id: flight for flight in scenario.flights}
    leaves = {visit.departure: visit for visit in scenario.visits}
    aircraft, flown_from = aircraft_of_stays(scenario, stays), stay_of_departures(stays)
    total = sum(flights[name].cancellation_cost for name in cancelled)
    for visit in scenario.visits:
        events = stays.get(visit.id, defaultdict(list))
        total += scenario.ground.quick_turnaround.cost * len(events["quick_turnaround"])
        if events["landing"]:
            flight = flights[visit.arrival]
            total += curve(flight.arrival_cost, events["in_block"][0].time - flight.in_block)
        if events["take_off"]:
            flight = flights[events["take_off"][0].flight]
            total += curve(flight.departure_cost, events["take_off"][0].time - flight.planned("departure"))
            line, seats = leaves[flight.id], aircraft[visit.id].seats
            total += scenario.aircraft_swaps.cost * (line is not visit)
            if seats is not None and line.seats is not None:
                left = sum(max(min(booked, line.seats) - seats, 0) for booked in line.line_passengers)
                total += scenario.aircraft_swaps.passenger_cost * left
    lands = {visit.arrival: visit for visit in scenario.visits}
    for transfer in scenario.transfers:
        if not {transfer.arrival, transfer.departure} & cancelled:
            visit = leaves[transfer.departure]
            start = stays[lands[transfer.arrival].id]["in_block"][0]
            end = stays[flown_from[transfer.departure]]["off_block"][0]
            station = scenario.station(visit.airline, visit.airport)
            walk = (
                station.transfer_minutes[start.detail][end.detail]
                if station.stands
                else station.minimum_connecting_time
            )
            total += transfer.cancel_cost * (end.time - start.time < walk + transfer.extra_minutes)
    return total


def curve(levels, delay):
    """Minute by minute."""
    slopes = [
        [0, *(level.per_minute for level in levels if level.after < minute)][-1]
        for minute in range(1, delay + 1)
    ]
    return sum(slopes) + sum(level.step for level in levels if level.after < delay)
