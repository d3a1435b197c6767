"""The clearing of all regulations at once, against an enumeration of every set of bids."""

import random
from itertools import combinations, product

import pytest

from udpp.exchange.clearing.neighbourhoods import neighbourhoods
from udpp.exchange.clearing.winner_determination import Clearing, Limit
from udpp.exchange.cycle_limits import longest_cycle
from udpp.exchange.following import Follower, Followers, FollowingSlots
from udpp.exchange.slots import Movement, Slot

SPACING = 4


def network(rng, flights, regulations=3):
    """Each flight leads in one regulation, and follows in up to two more."""
    count = flights + 1
    slots = [[Slot(SPACING * k, r * count + k, r) for k in range(count)] for r in range(regulations)]
    free = [rng.sample(own[: count - 1], count - 1) for own in slots]
    held, linked = {}, []
    for name in map(str, range(flights)):
        first, *others = (free[r].pop() for r in rng.sample(range(regulations), rng.randint(1, 3)))
        delay = rng.randrange(5, 25)
        lead = Movement(name, "A", "en-route", first.time - delay, first.regulation)
        held[lead] = first
        following = [
            Follower(Movement(name, "A", "en-route", s.time - delay + rng.randrange(6), s.regulation), 0, s)
            for s in others
        ]
        linked += [(lead, tuple(following))] if following else []
    every = [slot for own in slots for slot in own]
    return Followers(FollowingSlots(tuple(linked), ()), held, every), held, dict(linked), slots


def fits(assignment, linked, slots):
    needs = [[slot] for slot in assignment.values()]
    for lead, followers in linked.items():
        delay = assignment[lead].time - lead.planned
        for movement, *_ in followers:
            own = slots[movement.regulation]
            needs.append([s for s in own if max(delay - 5, 0) <= s.time - movement.planned <= delay])
    by_regulation = ([own for own in needs if own and own[0].regulation == r] for r in range(len(slots)))
    return all(needs) and all(
        any(len(set(way)) == len(way) for way in product(*own)) for own in by_regulation
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_bids_chosen_gain_most_and_each_trade_can_be_made_alone(seed):
    rng = random.Random(seed)
    followers, held, linked, slots = network(rng, 5)
    rotation, most = tuple(rng.sample(list(held), 3)), rng.choice([2, 5, 5])
    options = {
        flight: [s for s in rng.sample(slots[flight.regulation], 4) if s != own and s.time >= flight.planned]
        for flight, own in held.items()
    }
    gains = {((held[f].id, s.id),): rng.randrange(-3000, 9000) for f, own in options.items() for s in own}

    def gain_of(assignment):
        shifts = [assignment[flight].time - held[flight].time for flight in rotation]
        bids = [((held[f].id, slot.id),) for f, slot in assignment.items() if slot != held[f]]
        allowed = len(bids) <= most and not any(a > 0 > b for a, b in combinations(shifts, 2))
        return sum(gains[bid] for bid in bids) if allowed and fits(assignment, linked, slots) else -1

    def after(bids):
        moves = dict(move for bid in bids for move in bid)
        return {flight: followers.slots[moves.get(slot.id, slot.id)] for flight, slot in held.items()}

    ways = product(*([held[flight], *own] for flight, own in options.items()))
    best = max(gain_of(dict(zip(held, way, strict=True))) for way in ways)
    clearing = Clearing(followers, held, (rotation,))
    chosen = clearing.choose(gains, [Limit(dict.fromkeys(gains, 1), most)])
    assert gain_of(after(chosen)) == best
    trades = clearing.trades(chosen, gains)
    assert sorted(bid for trade in trades for bid in trade) == sorted(chosen)
    assert all(fits(after(trade), linked, slots) for trade in trades)


def test_a_large_network_is_cleared_in_parts_that_cover_its_linked_flights():
    followers, held, linked, _ = network(random.Random(0), 700, regulations=12)
    parts = list(neighbourhoods(followers, held))
    assert len(parts) > 2 and max(map(len, parts)) <= 250
    assert linked.keys() <= {flight for part in parts for flight in part}


def test_a_cycle_and_a_chain_count_their_slots():
    assert longest_cycle([(1, 2), (2, 1), (3, 4), (4, 5), (5, 3)]) == 3
    assert longest_cycle([(1, 2), (2, 1), (4, 5), (3, 4), (5, 6)]) == 4
