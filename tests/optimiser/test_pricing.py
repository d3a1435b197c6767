import pytest

from support.brute_force import brute_force
from support.recovery import SWAP_MODES, problem_of, turnaround
from udpp.models import InfeasibleError, InputError
from udpp.models.problem import SpareSlots
from udpp.optimiser import buying_price, optimise, selling_price, selling_prices
from udpp.optimiser.solve import Tiers
from udpp.scenarios.random_problems import random_problem

PAIR = problem_of(
    turnaround("dear", 100, 200, 100, 210, rate=50),
    turnaround("cheap", 100, 200, 110, 230, rate=1, arrival_fixed=True),
    spare_departure_slots=[300, 400],
)


def with_spares(problem, direction, pool, times):
    if not pool:
        return problem.model_copy(update={f"spare_{direction}_slots": tuple(times)})
    spares = problem.pools.get(pool, SpareSlots()).replace(**{direction: times})
    return problem.model_copy(update={"pools": {**problem.pools, pool: spares}})


def cost_after_sale(problem, seller, direction, swap):
    """Brute force over each spare that could take the place of the seller's slot."""
    pool, costs = seller.pool(direction), []
    source = direction if problem.spare_slots(direction, pool) else "departure"
    spares = problem.spare_slots(source, pool)
    for index, spare in enumerate(spares):
        changes = {
            f"{direction}_slot": spare,
            "rationed_arrival_slot": seller.rationed_arrival_slot or seller.arrival_slot,
        }
        flights = [t.model_copy(update=changes) if t is seller else t for t in problem.turnarounds]
        poorer = with_spares(problem, source, pool, spares[:index] + spares[index + 1 :])
        if plan := brute_force(poorer.model_copy(update={"turnarounds": flights}), swap):
            costs.append(plan.cost)
    return min(costs, default=None)


def small_problem(seed):
    problem = random_problem(seed, 3, 0.7, 0.6, 1, extensions=seed % 2 == 1)
    last = problem.spare_departure_slots[-1]
    return problem.replace(spare_departure_slots=(last, last + 100))


@pytest.mark.parametrize("seed", range(18))
def test_selling_prices_match_brute_force(seed):
    problem, swap = small_problem(seed), SWAP_MODES[seed % 3]
    now = brute_force(problem, swap).cost
    for price in selling_prices(problem, swap=swap, prove=True):
        way = price.direction
        sellers = [t for t in problem.turnarounds if t.slot(way) == price.slot]
        costs = [
            cost_after_sale(problem, t, way, swap)
            for t in sellers
            if way == "departure" or not t.arrival_fixed
        ]
        least = min((cost for cost in costs if cost is not None), default=None)
        assert price.price == (None if least is None else pytest.approx(max(0, least - now)))
        assert price.proven


@pytest.mark.parametrize("direction", ["arrival", "departure"])
@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_buying_prices_match_brute_force(seed, direction):
    problem, swap = small_problem(seed), SWAP_MODES[seed % 3]
    slot = problem.planned_time(problem.turnarounds[-1], direction)
    richer = with_spares(problem, direction, "", (*problem.spare_slots(direction), slot))
    price = buying_price(problem, slot, direction=direction, swap=swap, prove=True)
    assert price.price == pytest.approx(brute_force(problem, swap).cost - brute_force(richer, swap).cost)
    assert price.proven


def test_swapping_makes_a_slot_cheaper_to_give_up():
    assert selling_price(PAIR, "03:30", swap="both").price == 20 * 50 + 70 * 1
    assert selling_price(PAIR, 210, swap="arrivals").price == 90 * 50


def test_a_bought_slot_frees_another_only_if_slots_may_swap():
    assert buying_price(PAIR, 200, swap="both").price == 10 * 50 + 20 * 1
    assert buying_price(PAIR, 200, swap="none").price == 10 * 50
    assert buying_price(PAIR, 199).price == 0


def test_of_two_slots_at_one_time_the_cheaper_is_sold():
    flights = [turnaround(name, 100, 200, 100, 210, rate=rate) for name, rate in (("dear", 50), ("cheap", 1))]
    assert selling_price(problem_of(*flights, spare_departure_slots=[300]), 210, swap="none").price == 90


def test_an_arrival_borrows_a_spare_departure_time_that_no_departure_then_uses():
    price = selling_price(PAIR, 100, direction="arrival")
    dear = price.plan_after.turnarounds[0]
    assert (dear.arrival_slot, dear.departure_slot) == (300, 400)
    assert "spare departure slot" in price.note
    with pytest.raises(InfeasibleError, match="without the arrival slot at 01:40"):
        selling_price(PAIR.replace(spare_departure_slots=[300], slot_late=40), 100, direction="arrival")


def test_a_slot_with_no_fallback_cannot_be_sold():
    problem = PAIR.replace(spare_departure_slots=[])
    with pytest.raises(InfeasibleError, match="no spare slot"):
        selling_price(problem, 210)
    assert [price.price for price in selling_prices(problem)] == [None] * 4


def test_a_better_plan_that_does_not_need_the_slot_is_no_gain(monkeypatch):
    problem = random_problem(2, 6, 0.9, 0.8, 1)
    poor = optimise(problem, swap="none", recovery=False).replace(status="feasible", bound=None)

    def poor_at_first(tiers, problem, start=None, solve=Tiers.solve):
        return poor if start is None else solve(tiers, problem, start)

    monkeypatch.setattr(Tiers, "solve", poor_at_first)
    price = buying_price(problem, "23:00")
    assert price.price == 0
    assert price.plan_before.cost < poor.cost


def test_a_price_is_proven_only_if_both_plans_are():
    problem = random_problem(7, 12, 0.9, 1, 1)
    price = buying_price(problem, problem.turnarounds[0].departure_slot)
    assert price.plan_before.status == "feasible"
    assert not price.proven


@pytest.mark.parametrize(
    ("slot", "options", "message"),
    [
        (211, {}, "holds no departure slot at 03:31. It holds: 03:30, 03:50"),
        (300, {}, "holds no departure slot"),
        (110, {"direction": "arrival"}, "cheap is fixed"),
        ("half past", {}, "not a time"),
        (210, {"direction": "up"}, "unknown direction"),
        (210, {"pool": "north"}, "unknown pool"),
    ],
)
def test_a_slot_that_is_not_for_sale_is_refused(slot, options, message):
    with pytest.raises(InputError, match=message):
        selling_price(PAIR, slot, **options)


def test_a_purchase_must_name_one_of_several_pools():
    dear, cheap = PAIR.turnarounds
    problem = PAIR.replace(turnarounds=[dear, cheap.replace(departure_pool="north")])
    with pytest.raises(InputError, match="several pools"):
        buying_price(problem, 200)
    assert buying_price(problem, 200, pool="north").price == 30
