"""Reading slots and net costs off a result, and the guarantees that every result must keep."""

# No airline ends above its cost under the first mechanism, once payments are counted.
NEVER_ABOVE = {
    "fpfs": ["margins", "slot-swaps", "no-loss"],
    "margins": ["sales", "trading", "barter", "sfp", "compression", "posted-prices"],
}


def slot_times(result, mechanism):
    return result.flights[result.flights.mechanism == mechanism].set_index("flight").slot.to_dict()


def net_costs(allocation):
    airlines = allocation.airlines.items()
    return {name: round(own["cost"] + own["payment"] + own["fees"], 2) for name, own in airlines}


def assert_guarantees(result, cost="cost"):
    """`cost` is the column that the airlines minimised."""
    airlines = result.airlines.set_index(["mechanism", "airline"])
    net, ran = (airlines[cost] + airlines.payment + airlines.fees).round(2), set(result.mechanisms.index)
    for baseline, mechanisms in NEVER_ABOVE.items():
        for mechanism in ran.intersection(mechanisms):
            assert (net[mechanism] <= net[baseline]).all(), mechanism
    assert (airlines.payment.groupby("mechanism").sum().abs() < 0.005).all()
    if "optimum" in ran:
        assert result.mechanisms[cost]["optimum"] == result.mechanisms[cost].min()
