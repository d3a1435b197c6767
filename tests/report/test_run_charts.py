from dataclasses import is_dataclass
from html import unescape
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from plotly.graph_objects import Figure

from support.reported import ODD_NAMES, SMALL, figures_in, odd_run
from udpp import report
from udpp.agents import load_result, messages, run
from udpp.exchange import protocol
from udpp.models import DelayLevel, InputError
from udpp.models.delay_cost import delay_cents
from udpp.report.curves import corners
from udpp.report.run.messages import STEP_OF
from udpp.runs.message_log import _logged

HUB = ODD_NAMES["GEN01"]


def named(figure, *names):
    return [trace for trace in figure.data if trace.name in names]


def test_demand_counts_the_flights_and_shades_both_periods():
    result = odd_run()
    figure = report.demand_chart(result)
    (planned,) = named(figure, "planned demand")
    for middle, rate in zip(planned.x, planned.y, strict=True):
        assert rate == 2 * result.demand.planned.between(middle - 15, middle + 14).sum()
    (regulation,) = result.summary["regulations"]
    assert [(shape.x0, shape.x1) for shape in figure.layout.shapes] == [
        (420, 570),
        (570, regulation["recovery_end"]),
    ]
    assert named(figure, "capacity")[0].y == (14, 4, 14, 14)


def test_slots_show_each_flight_once_with_its_delay():
    result = odd_run()
    flights = result.flights.query("mechanism == 'trading' and airline == @HUB")
    final = named(report.slot_chart(result, HUB, "trading"), "final slot", "spare slot", "fixed")
    assert sorted(delay for trace in final for delay in trace.y) == sorted(flights.slot - flights.planned)


def test_stand_bars_never_overlap():
    for airline in ODD_NAMES.values():
        bars = [trace for trace in report.stand_chart(odd_run(), airline).data if trace.type == "bar"]
        stays = sorted(stay for bar in bars for stay in zip(bar.y, bar.base, bar.x, strict=True))
        assert stays
        for (row, start, length), (next_row, next_start, _) in pairwise(stays):
            assert row != next_row or start + length <= next_start


def test_stands_join_the_two_aircraft_of_each_swap():
    drop = {"rate": 1, "nominal_rate": 6, "regulations.0.applies_to": "arrivals"}
    settings = SMALL | drop | {"airlines_may_swap_aircraft": True, "traffic.shares": [0.7]}
    days = (
        run("small-hub", ["fpfs"], seed=seed, settings=settings, reference=False) for seed in range(3, 30)
    )
    result = next(day for day in days if len(day.aircraft_swaps))
    airline = result.aircraft_swaps["airline"].iloc[0]
    swaps = result.aircraft_swaps.query("airline == @airline")
    figure = report.stand_chart(result, airline)
    (marks,) = named(figure, "aircraft swap")
    bars = (trace for trace in figure.data if trace.type == "bar")
    ends = {
        (start + length, row)
        for bar in bars
        for start, length, row in zip(bar.base, bar.x, bar.y, strict=True)
    }
    assert list(marks.x) == list(swaps["off_block"])
    assert set(zip(marks.x, marks.y, strict=True)) <= ends


def test_stands_mark_quick_turnarounds_and_missed_connections(tmp_path):
    odd_run().save(tmp_path)
    result = load_result(tmp_path)
    regulated = result.flights.query("mechanism == 'trading' and airline == @HUB").visit
    stays = result.turnarounds
    first, last = (
        stays[(stays.mechanism == "trading") & (stays.visit == v)] for v in regulated.iloc[[0, -1]]
    )
    stays.loc[first.index, "quick"] = True
    visits = first.visit.item(), last.visit.item()
    result.missed_connections = result.missed_connections.iloc[:0].astype(object)
    result.missed_connections.loc[0] = ["trading", HUB, "A", "D", *visits, "passengers", 3, 90.0, True, True]

    figure = report.stand_chart(result, HUB, "trading")
    assert first.in_block.item() in named(figure, "quick turnaround")[0].base
    (cross,) = named(figure, "missed connection")
    assert (cross.x, cross.text) == ((last.off_block.item(),), ("A to D: 3 passengers, €90",))


def test_marks_lie_on_their_cost_curves():
    figure = report.cost_curve_chart(odd_run(), HUB, "trading")
    curves = {trace.meta: trace for trace in figure.data if trace.mode == "lines"}
    assert len(curves) > 5
    for marks in named(figure, "FPFS", "trading"):
        for name, delay, cost in zip(marks.meta, marks.x, marks.y, strict=True):
            x, y = curves[name].x, curves[name].y
            end = max(1, next(place for place, time in enumerate(x) if time >= delay))
            slope = (y[end] - y[end - 1]) / max(1, x[end] - x[end - 1])
            assert cost == pytest.approx(y[end - 1] + slope * (delay - x[end - 1]), abs=1)


@given(st.lists(st.tuples(*[st.integers(0, 50)] * 3), max_size=5).map(sorted), st.integers(1, 70))
def test_a_curve_is_the_cost_function(levels, until):
    x, y = corners(tuple(levels), until)
    curve = tuple(DelayLevel(after=after, per_minute=rate, step=step) for after, rate, step in levels)
    for delay in range(1, until + 1):
        end = next(place for place, time in enumerate(x) if time >= delay)
        drawn = y[end - 1] + (y[end] - y[end - 1]) * (delay - x[end - 1]) / (x[end] - x[end - 1])
        assert drawn == pytest.approx(delay_cents(curve, delay) / 100)


def test_every_price_lies_between_its_bounds():
    figure = report.price_chart(odd_run(), "trading")
    greatest, least, price = (
        t.y for t in named(figure, "greatest buying price", "least selling price", "price")
    )
    assert len(price) == odd_run().summary["mechanisms"]["trading"]["trades"] > 0
    assert all(low <= paid <= high for low, paid, high in zip(least, price, greatest, strict=True))


@pytest.mark.parametrize("most_named", [14, 2])
def test_who_paid_whom_adds_up_to_each_airlines_payment(monkeypatch, most_named):
    monkeypatch.setattr("udpp.report.run.trades._NAMED_AIRLINES", most_named)
    figure = report.payment_chart(odd_run(), "trading")
    airlines, cells = odd_run().summary["mechanisms"]["trading"]["airlines"], figure.data[0].z
    assert len(cells) <= most_named + 1
    for place, name in enumerate(map(unescape, figure.layout.xaxis.ticktext[:most_named])):
        net = sum(cells[place]) - sum(row[place] for row in cells)
        assert net == pytest.approx(airlines[name]["payment"], abs=0.1)


def test_gains_add_up_to_the_saving():
    bars = [trace for trace in report.gain_chart(odd_run(), "trading").data if trace.type == "bar"]
    assert sum(sum(bar.y) for bar in bars) == pytest.approx(
        odd_run().summary["mechanisms"]["trading"]["saving"]
    )


def test_under_uncertainty_the_chart_and_the_table_count_the_losers_as_flown():
    airlines = odd_run().airlines.set_index(["mechanism", "airline"])
    flown = airlines.loc["barter"].realised_net_saving
    assert not flown.equals(airlines.loc["barter"].net_saving)
    figure = report.gain_chart(odd_run(), "barter", as_flown=True)
    heights = [y for trace in figure.data if trace.type == "bar" for y in trace.y]
    assert sorted(heights) == pytest.approx(sorted(flown))
    overview = report.run_overview(odd_run())
    assert f"{(flown < 0).sum()} worse off as flown" in str(overview["charts"]["by_mechanism"]["barter"])
    row = dict(zip(overview["table"]["header"], overview["table"]["rows"][-1], strict=True))
    assert (row["Mechanism"], row["Airlines worse off as flown"]) == ("barter", str((flown < 0).sum()))


def test_gains_have_a_panel_for_each_size_class_of_the_tables():
    figure, trading = report.gain_chart(odd_run(), "trading"), odd_run().summary["mechanisms"]["trading"]
    counts = {size: own["airlines"] for size, own in trading["equity"]["by_size"].items() if own["airlines"]}
    assert len(counts) > 1
    for place, size in enumerate(reversed(counts), 1):
        assert figure.layout.annotations[place - 1].text.startswith(
            f"<b>{size.title()} volume: {counts[size]}"
        )
        names = map(unescape, figure.layout[f"xaxis{place}"].ticktext)
        assert [trading["airlines"][name]["size"] for name in names] == [size] * counts[size]


def test_every_type_of_message_has_a_step_in_plain_words():
    kinds = [*vars(protocol).values(), *vars(messages).values()]
    sent = {kind for kind in kinds if isinstance(kind, type) and is_dataclass(kind)}
    logged = {_logged(kind.__name__) for kind in sent if issubclass(kind, protocol.Message)}
    assert logged - {"Message", "Request", "Reply"} == STEP_OF.keys()
    rows = report.message_chart(odd_run(), "trading").layout.yaxis.ticktext
    settled = odd_run().message_counts.query("mechanism == 'trading' and type == 'Settled'").messages.sum()
    assert f"Trades are settled ({settled})" in rows


def test_lorenz_curves_enclose_the_gini_indices():
    curves = [trace for trace in report.lorenz_chart(odd_run()).data if trace.name != "equal shares"]
    assert {trace.xaxis for trace in curves} == {"x", "x2"}
    for curve in curves:
        area = (sum(curve.y) - 0.5) / (len(curve.y) - 1)
        key = "gini_delay" if curve.xaxis == "x" else "gini_saving"
        assert 1 - 2 * area == pytest.approx(odd_run().mechanisms.loc[curve.name, key], abs=1e-3)


def test_the_day_as_flown():
    result, table = odd_run(), odd_run().mechanisms
    planned, expected, flown = report.realised_cost_chart(result).data
    assert list(expected.x) == list(table.expected_cost)
    assert (list(planned.x), list(flown.x)) == (list(table.cost), list(table.realised_cost))
    gap = table.realised_cost["trading"] - table.cost["trading"]
    assert sum(report.cause_chart(result, "trading").data[0].x) == pytest.approx(gap)
    sent = sum(
        len(message["recipients"]) for message in result.messages() if message["mechanism"] == "trading"
    )
    assert report.message_chart(result, "trading").layout.title.subtitle.text.startswith(f"{sent:,} messages")
    trading = named(report.equity_chart(result), "trading")[0]
    assert (trading.x[0], trading.y[0]) == (
        table.gini_delay["trading"],
        table.saving["trading"] / table.cost["fpfs"],
    )


def test_the_page_holds_the_same_figures_as_the_functions():
    result = odd_run()
    figures = figures_in(report.run_report(result))
    airlines, mechanisms = sorted(result.airlines.airline.unique()), list(result.mechanisms.index)
    place = airlines.index(HUB) * len(mechanisms) + mechanisms.index("margins")
    for name, draw in (
        ("slots", report.slot_chart),
        ("stands", report.stand_chart),
        ("cost-curves", report.cost_curve_chart),
    ):
        assert Figure(figures[name][place]) == draw(result, HUB, "margins")


def test_one_flights_curve():
    flight = odd_run().cost_curves.query("airline == @HUB").flight.iloc[0]
    curve, before, after = report.cost_curve_chart(odd_run(), HUB, flight=flight).data
    assert curve.meta.startswith(flight)
    assert before.meta == after.meta == (curve.meta,)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"airline": "GEN4"}, "unknown regulated airline 'GEN4'. Did you mean 'GEN04'"),
        ({"mechanism": "sfp"}, "unknown mechanism 'sfp'"),
        ({"flight": "X"}, "with a delay cost 'X'"),
    ],
)
def test_unknown_names_are_refused(asked, message):
    with pytest.raises(InputError, match=message):
        report.cost_curve_chart(odd_run(), **asked)
