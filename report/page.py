"""A report as headings, text, tables and charts, and that as one offline HTML file."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from itertools import product
from typing import Any

from .figures import Spec
from .packing import Pack


@dataclass(frozen=True)
class Table:
    """Columns after the first `text_columns` are numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1


@dataclass(frozen=True)
class Chart:
    """`draw` takes one value for each of the page's choices that are named in `by`.

    With `pick`, the reader can single out one of the things that the traces name in their `meta`.
    """

    name: str
    draw: Callable[..., Spec]
    note: str = ""
    by: Sequence[str] = ()
    pick: str = ""


Block = Table | Chart | str


@dataclass(frozen=True)
class Choice:
    """A drop-down list: each value with its label."""

    labels: Mapping[Any, str]
    default: Any


@dataclass(frozen=True)
class Page:
    title: str
    finding: str
    basis: str
    sections: Mapping[str, Sequence[Block]]
    choices: Mapping[str, Choice] = field(default_factory=dict)
    warnings: Sequence[str] = ()


def html(page: Page) -> str:
    from jinja2 import Environment, StrictUndefined
    from plotly.offline import get_plotlyjs

    def asset(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    return environment.from_string(asset("page.html")).render(
        page=page,
        style=asset("page.css"),
        script=asset("fit.js") + asset("page.js"),
        plotly=get_plotlyjs(),
        data=_data(page),
    )


def _data(page: Page) -> str:
    """Each chart's figures, for every combination of the choices that it follows."""
    pack = Pack()
    charts: dict[str, Any] = {}
    for blocks in page.sections.values():
        for chart in blocks:
            if isinstance(chart, Chart):
                combinations = product(*(page.choices[name].labels for name in chart.by))
                figures = [pack.add(chart.draw(*values)) for values in combinations]
                charts[chart.name] = {"by": chart.by, "figures": figures}
    document = f'{{"charts":{json.dumps(charts, separators=(",", ":"))},"parts":{pack.json()}}}'
    # Nothing in a script element may look like a tag or a comment.
    return document.replace("<", "\\u003c")
