"""Turns files, tables and generators into validated scenarios, recovery problems and hotspots."""

from .documents import load_hotspot, load_problem

__all__ = ["load_hotspot", "load_problem"]
