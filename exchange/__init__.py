"""Allocation rules and markets. Nothing here knows an airline's costs."""

from typing import TYPE_CHECKING

from ..models.lazy import lazy_exports
from .allocation import by_priority, least_margin, priority_scores
from .mechanisms import apply_margins, register_mechanism
from .rationing import ration_scenario
from .session import Session
from .slots import Movement, Slot

if TYPE_CHECKING:
    from .ahp import ahp_ranking

__all__ = [
    "Movement",
    "Session",
    "Slot",
    "ahp_ranking",
    "apply_margins",
    "by_priority",
    "least_margin",
    "priority_scores",
    "ration_scenario",
    "register_mechanism",
]
__getattr__ = lazy_exports(__name__, {"ahp_ranking": "ahp"})
