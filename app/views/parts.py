"""The components that the views share. Dash shows their text as text."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import dcc, html

CHART_CONFIG: Any = {"displayModeBar": False, "doubleClick": False, "showTips": False}


def element_id(*parts: str) -> str:
    """Dash allows no dot in an id."""
    return "-".join(parts).replace(".", "-")


def heading(title: str, lead: str) -> html.Div:
    return html.Div([html.H2(title), html.P(lead)], className="heading")


def card(title: str, *children: Any, **more: Any) -> html.Div:
    return html.Div([*([html.H3(title)] if title else []), *children], className="card", **more)


def field(label: str, control: Any, hint: str = "", **more: Any) -> html.Div:
    parts = [html.Label(label, htmlFor=control.id), control, *([html.Small(hint)] if hint else [])]
    return html.Div(parts, className="field", **more)


def described(value: str, title: str, text: str = "", **more: Any) -> Any:
    """An option of a list of ticks or choices, with a line that explains it."""
    label = html.Span([html.B(title), *([html.Small(text)] if text else [])], className="described")
    return {"value": value, "label": label, **more}


def choices(labels: Mapping[Any, str]) -> list[Any]:
    return [{"value": value, "label": label} for value, label in labels.items()]


def picker(name: str, **more: Any) -> dcc.Dropdown:
    return dcc.Dropdown(id=name, maxHeight=340, **more)


def go_to(step: str, label: str) -> html.Div:
    return html.Div(html.Button(label, value=step, className="go primary"), className="actions")


def problem(message: str, *advice: str) -> html.Div:
    return html.Div([html.Pre(message), *map(html.P, advice)], className="notice problem", role="alert")


def warnings(texts: Iterable[str]) -> list[html.P]:
    return [html.P([html.B("Warning. "), text], className="notice warning") for text in texts]


def tiles(figures: Mapping[str, str]) -> html.Div:
    """Each figure above its label."""
    return html.Div([html.Div([html.B(text), label]) for label, text in figures.items()], className="tiles")


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> html.Div:
    """At phone width each row becomes a list, with the column's title beside each cell."""

    def cells(row: Sequence[Any]) -> list[html.Td]:
        titled: list[Any] = [{"data-title": title} for title in header]
        return [html.Td(cell, **title) for cell, title in zip(row, titled, strict=True)]

    head = html.Thead(html.Tr([html.Th(title) for title in header]))
    return html.Div(html.Table([head, html.Tbody([html.Tr(cells(row)) for row in rows])]), className="table")
