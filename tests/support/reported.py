"""Small results to draw reports of, each made once."""

import json
import re
from functools import cache
from unittest import mock

from support.studies import run_here
from udpp.agents import run
from udpp.models import Scenario
from udpp.scenarios import load_scenario
from udpp.studies.paper import reproduce_paper

SMALL = {
    "traffic.movements": 120,
    "traffic.airlines": 6,
    "traffic.one_flight_airlines": 0,
    "rate": 4,
    "nominal_rate": 14,
}
ODD_NAMES = {
    "GEN01": "<script>x</script>",
    "GEN02": "=1+1",
    "GEN03": "</script><!--<b>&amp;%{x}$y$\"'",
}


@cache
def odd_run():
    """A disturbed day with trades, whose largest airlines, and their flights, have names like markup."""
    settings = SMALL | {"uncertainty.enabled": True, "assumptions.base_turnarounds": 15}
    text = load_scenario("small-hub", settings=settings).model_dump_json()
    for name, odd in {**ODD_NAMES, "small-hub": "<i>day</i>"}.items():
        text = text.replace(name, json.dumps(odd)[1:-1])
    return run(Scenario.model_validate_json(text), ["margins", "trading", "barter"])


def small_study(out, **keys):
    settings = {key: value for key, value in SMALL.items() if key not in keys.get("vary", ())}
    study = {"title": "<script>x</script>", "scenario": "small-hub", "mechanisms": ["margins"]}
    return run_here(study | {"settings": settings, **keys}, out)


@cache
def paper():
    with mock.patch("udpp.studies.paper.case._SEARCHES", 1):
        return reproduce_paper()


def figures_in(html):
    """Each chart's figures, unpacked as the page's script does."""
    stored = json.loads(re.search(r'<script type="application/json" id="figures">(.*?)</script>', html)[1])
    parts = stored["parts"]

    def record(position):
        keys, *values = (parts[part] for part in parts[position])
        return dict(zip(keys, values, strict=True))

    def figure(position):
        layout, *data = map(record, parts[position])
        return {"data": data, "layout": layout}

    return {name: list(map(figure, chart["figures"])) for name, chart in stored["charts"].items()}
