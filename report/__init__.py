"""Reports and charts, drawn from results."""

from html import escape
from typing import Any


def run_report(result: Any) -> str:
    """A run's report, as one HTML page."""
    return f"<!doctype html><h1>{escape(result.summary['scenario'])}</h1>{result.mechanisms.to_html()}"
