"""`optimum`, its bound and `trading` on networks, against every way to give out the slots."""

import pytest

from support.networks import random_network
from udpp.agents import messages
from udpp.agents.simulation import SharedSetup
from udpp.models.delay_cost import delay_cents
from udpp.runs import run
from udpp.runs.accounts import Accounts
from udpp.runs.benchmarks import run_benchmark


def least_cost_by_enumeration(scenario, opening, limits):
    """For flights with independent costs, under operational rules: a flight's cost follows from its delay."""
    flights = {flight.id: flight for flight in scenario.flights}
    followers = dict(opening.following.flights)
    direction_of = {slot: movement.direction for movement, slot in opening.rationed}
    held = [item.slot for own in followers.values() for item in own if item.slot]
    for_leads = {*direction_of, *opening.free, *(slot for _, slot in opening.claimed), *held}
    for_followers = for_leads | set(opening.following.free)

    def cost(movement, slot):
        flight, delay = flights[movement.flight], slot.time - movement.planned
        return delay_cents(flight.arrival_cost, delay) + delay_cents(flight.departure_cost, delay)

    def choices(movement):
        for slot in for_leads:
            delay = slot.time - movement.planned
            usable = direction_of.get(slot, movement.direction) == movement.direction
            if (
                slot.regulation == movement.regulation
                and usable
                and 0 <= delay <= limits.get(movement.flight, 999)
            ):
                needs = [
                    {
                        other
                        for other in for_followers
                        if other.regulation == item.movement.regulation
                        and max(delay - 5, 0) <= other.time - item.movement.planned <= delay
                    }
                    for item in followers.get(movement, ())
                    if delay >= item.from_delay
                ]
                yield cost(movement, slot), [{slot}, *needs]

    options = [sorted(choices(movement), key=lambda choice: choice[0]) for movement, _ in opening.rationed]
    rationed = best = sum(cost(*item) for item in opening.rationed)

    def visit(index, needs, taken, total):
        nonlocal best
        if total + sum(own[0][0] for own in options[index:]) >= best:
            return
        if needs:
            for slot in needs[0] - taken:
                visit(index, needs[1:], taken | {slot}, total)
        elif index == len(options):
            best = total
        else:
            for own, wanted in options[index]:
                visit(index + 1, wanted, taken, total + own)

    visit(0, [], set(), 0)
    return rationed, best


def test_optimum_and_trading_equal_brute_force_and_the_bound_is_below_it():
    moved_linked = 0
    for seed in (1, 5, 14, 15, 18, 19, 26, 27, 35, 36):  # days on which several flights are caught twice
        scenario = random_network(seed, aircraft=9, legs=1, regulations=4, rules="operational", rates=(4, 10))
        setup = SharedSetup(scenario)
        day, gap = run_benchmark("optimum", setup, {})
        sent = [letter.message for letter in day.letters]
        opening = next(message for message in sent if isinstance(message, messages.SessionOpened))
        limits = dict(limit for m in sent if isinstance(m, messages.SlotsRationed) for limit in m.limits)
        rationed, least = least_cost_by_enumeration(scenario, opening, limits)
        figures = run(scenario, ["trading"], reference=False).summary["mechanisms"]
        assert round(100 * figures["fpfs"]["cost"]) - Accounts(day).cents == rationed - least, seed
        assert round(100 * figures["trading"]["saving"]) == rationed - least, seed
        assert gap is not None and gap >= 0, seed
        agreed = day.network_manager.ledger.agreed
        moved_linked += any(
            agreed[lead] != dict(opening.rationed)[lead] for lead, _ in opening.following.flights
        )
    assert moved_linked >= 3


@pytest.mark.parametrize("seed, rules", [(1, "paper"), (2, "operational")])
def test_the_benchmarks_beat_the_markets_on_rotations(seed, rules):
    names = ["margins", "trading", "posted-prices", "barter", "no-loss", "optimum"]
    figures = run(random_network(seed, aircraft=10, rules=rules), names, reference=False).summary[
        "mechanisms"
    ]
    assert (
        figures["optimum"]["bound"]
        <= figures["optimum"]["cost"]
        == min(own["cost"] for own in figures.values())
    )
    assert figures["no-loss"]["cost"] <= figures["barter"]["cost"]
    for name, own in figures["no-loss"]["airlines"].items():
        assert own["cost"] <= figures["fpfs"]["airlines"][name]["cost"]
