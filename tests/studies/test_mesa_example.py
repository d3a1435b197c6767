import runpy
import warnings

from support import ROOT
from udpp.agents import Simulation, run


def test_mesa_tools_give_the_figures_of_a_run():
    example = runpy.run_path(str(ROOT / "examples/mesa_batch_run.py"))
    settings = dict(example["SMALL_DAY"], rate=4)
    result = run(settings.pop("scenario_name"), "trading", seed=1, settings=settings, reference=False)
    with warnings.catch_warnings(action="error"):
        sweep, hours = example["sweep"]([1]), example["one_day"](1)

    assert len(sweep) == 4
    for row in sweep.query("rate == 4").itertuples():
        figures = result.summary["mechanisms"][row.mechanism]
        take_offs = result.events.query(f"mechanism == '{row.mechanism}' and event == 'take_off'")
        assert (row.cost, row.trades, row.take_offs) == (figures["cost"], figures["trades"], len(take_offs))
    assert set(hours["minute"].diff().dropna()) == {60}
    assert hours["cost"].iloc[[0, -1]].tolist() == [0, result.summary["mechanisms"]["trading"]["cost"]]


def test_the_collector_follows_each_airline():
    settings = {"traffic.movements": 60, "traffic.airlines": 6, "rate": 3}
    model = Simulation("small-hub", "margins", seed=2, **settings)
    model.run_model()
    kind = type(model.airlines["GEN01"])
    last = model.datacollector.get_agenttype_vars_dataframe(kind).groupby("airline")["airline_cost"].last()
    airlines = run("small-hub", "margins", seed=2, settings=settings).summary["mechanisms"]["margins"][
        "airlines"
    ]
    assert last[list(airlines)].to_dict() == {code: own["cost"] for code, own in airlines.items()}
