"""Turns files, tables and generators into validated scenarios, recovery problems and hotspots."""

from .documents import load_hotspot, load_problem
from .scenario_document import built_in_scenarios
from .source import ScenarioSource, load_scenario

__all__ = ["ScenarioSource", "built_in_scenarios", "load_hotspot", "load_problem", "load_scenario"]
