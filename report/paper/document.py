"""The document that `reproduce_paper` returns, and paper.json holds."""

from collections.abc import Mapping
from typing import Any

Data = Mapping[str, Any]


def plan_costs(plans: Data) -> dict[str, float]:
    """The cost of each of a scenario's `plans` or `published` plans."""
    return {name: plan["cost"] for name, plan in plans.items()}
