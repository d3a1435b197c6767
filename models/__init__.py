"""Frozen, validated types: scenarios, recovery problems, plans and settings."""

from .delay_cost import DelayLevel
from .errors import InfeasibleError, InputError
from .ground import GroundRules, QuickTurnaround, Stand
from .hotspot import Hotspot, HotspotFlight
from .plan import Plan, PlannedTurnaround
from .plan_check import plan_faults
from .problem import Connection, RecoveryProblem, Turnaround
from .regulation import RatePeriod, Regulation, Revision
from .scenario import Cancellation, Flight, Note, Scenario, Station, Transfer, Visit
from .settings import Messaging, Policy, StrategyUse, Uncertainty

__all__ = [
    "Cancellation",
    "Connection",
    "DelayLevel",
    "Flight",
    "GroundRules",
    "Hotspot",
    "HotspotFlight",
    "InfeasibleError",
    "InputError",
    "Messaging",
    "Note",
    "Plan",
    "PlannedTurnaround",
    "Policy",
    "QuickTurnaround",
    "RatePeriod",
    "RecoveryProblem",
    "Regulation",
    "Revision",
    "Scenario",
    "Stand",
    "Station",
    "StrategyUse",
    "Transfer",
    "Turnaround",
    "Uncertainty",
    "Visit",
    "plan_faults",
]
