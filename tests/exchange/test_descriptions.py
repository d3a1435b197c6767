from functools import partial

from udpp.exchange import apply_margins, register_mechanism
from udpp.exchange.mechanisms import registry
from udpp.exchange.mechanisms.descriptions import BUILT_IN, describe_mechanisms
from udpp.models.user_code import is_built_in


def test_every_built_in_mechanism_has_a_line_of_its_own():
    names = [name for name, own in registry.MECHANISMS.items() if is_built_in(own.rule)]
    assert sorted(BUILT_IN) == sorted([*names, *registry.BENCHMARKS])
    assert len(set(BUILT_IN.values())) == len(BUILT_IN)


def test_a_users_mechanism_has_the_first_line_of_its_docstring(monkeypatch):
    def reorder(session):
        """Only reorders.

        More than a line."""
        yield from apply_margins(session)

    monkeypatch.setattr(registry, "MECHANISMS", {})
    register_mechanism("mine")(reorder)
    register_mechanism("wrapped")(partial(reorder))
    lines = describe_mechanisms(["mine", "wrapped", "absent"])
    assert lines["mine"] == "Only reorders."
    assert lines["wrapped"] == lines["absent"]
    assert "added by a plugin" in lines["absent"]


def test_stored_lines_serve_where_the_plugin_is_absent():
    stored = {"absent": "As stored.", "fpfs": "Outdated."}
    assert describe_mechanisms(stored, stored) == {"absent": "As stored.", "fpfs": BUILT_IN["fpfs"]}
