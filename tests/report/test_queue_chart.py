from udpp.report import queue_chart
from udpp.scenarios import describe_scenario, load_scenario


def test_the_area_of_the_queue_is_the_delay_and_the_bars_hold_every_movement():
    scenario = load_scenario("two-airports")
    for index, described in enumerate(describe_scenario(scenario)["regulations"]):
        demand, _, queue = queue_chart(scenario, index)["data"]
        steps = zip(queue["x"], queue["x"][1:], queue["y"], strict=False)
        assert sum((end - start) * waiting for start, end, waiting in steps) == described["delay_minutes"] > 0
        visits = [visit for visit in scenario.visits if visit.airport == described["airport"]]
        assert sum(demand["y"]) / 2 == sum(bool(own.arrival) + bool(own.departure) for own in visits)
