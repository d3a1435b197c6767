import re

import pytest

from udpp.agents.airline.assigned_strategies import assign_strategies
from udpp.agents.airline.strategies import STRATEGIES
from udpp.models import InputError, StrategyUse
from udpp.studies.execution.own_code import run_plugin

HEAD = (
    "from udpp.agents import Strategy, register_strategy\n@register_strategy('mine')\nclass Mine(Strategy):\n"
)


@pytest.fixture
def load(tmp_path):
    def load_plugin(*lines):
        (tmp_path / "mine.py").write_text(HEAD + "".join(f"    {line}\n" for line in lines))
        run_plugin(tmp_path / "mine.py")
        return assign_strategies(["A"], {"mine": StrategyUse(share=1)}, 0)["A"]

    yield load_plugin
    STRATEGIES.pop("mine", None)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["def qoute(self, gain): return 0"], "line 4: unknown method 'qoute'. Did you mean 'quote'?"),
        (["def bid(self, gain): return 0"], "line 4: unknown method 'bid'"),
        (["def quote(self, g): return 0", "def accept(self, g, p): return 0"], "line 5: unknown method"),
    ],
)
def test_a_method_that_nothing_would_call_is_refused(load, lines, message):
    with pytest.raises(InputError, match=re.escape(f"mine.py, {message}")):
        load(*lines)


def test_a_helper_is_no_mistake(load):
    strategy = load("def margin(self): return 2", "def quote(self, gain): return gain - self.margin()")
    assert strategy.quote(500) == 300


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["def quote(self, gain):", "    return 1 / 0"], "line 5: ZeroDivisionError"),
        (["def quote(self):", "    return 1"], "line 4: TypeError"),
        (["def quote(self, gain):", "    return None"], "line 4: TypeError"),
    ],
)
def test_an_error_names_its_file_and_line(load, lines, message):
    with pytest.raises(InputError, match=rf"airline A: .* quote\(\): .*mine\.py, {message}"):
        load(*lines).quote(100)
