"""What all charts share. They are plain dicts, as plotly's own objects are too slow for thousands."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ..models.base import clock

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Spec = dict[str, Any]

# Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes and dashes repeat what they say.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
# Paul Tol's, for when those run out.
WINE, OLIVE, INDIGO, VIOLET, FOREST, BROWN = "#882255", "#999933", "#332288", "#AA4499", "#117733", "#663333"
INK, GREY, PALE = "#222222", "#767676", "#C8C8C8"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY)

_MECHANISM_STYLES = {
    "fpfs": (GREY, "circle-open", "solid"),
    "margins": (BLUE, "square", "dash"),
    "trading": (RED, "diamond", "solid"),
    "priorities": (PURPLE, "triangle-down", "dot"),
    "priorities-with-margins": (VIOLET, "triangle-right", "dashdot"),
    "sales": (ORANGE, "triangle-up", "dashdot"),
    "barter": (GREEN, "cross", "longdash"),
    "sfp": (SKY, "x", "dot"),
    "credits": (BROWN, "pentagon", "longdashdot"),
    "posted-prices": (WINE, "star-diamond", "dashdot"),
    "slot-swaps": (OLIVE, "square-open", "dot"),
    "compression": (INDIGO, "triangle-left", "dash"),
    "no-loss": (FOREST, "hexagon-open", "dash"),
    "optimum": (INK, "star", "dot"),
}
# Hues this many degrees apart never repeat.
_GOLDEN_ANGLE = 137
_AXIS = {
    "automargin": True,
    "gridcolor": "#ECECEC",
    "linecolor": GREY,
    "zerolinecolor": PALE,
    "exponentformat": "none",
    "separatethousands": True,
    "ticklabelstandoff": 4,
    "title": {"standoff": 8, "font": {"size": 13}},
}
LABELLED_BARS = {"textposition": "outside", "cliponaxis": False, "hoverinfo": "skip"}
_HATCH = {"fillmode": "overlay", "fgcolor": "white", "fgopacity": 0.6}
_THEME = {
    "layout": {
        "font": {"family": "Helvetica, Arial, sans-serif", "size": 13, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": COLOURS,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}},
        "margin": {"l": 60, "r": 20, "t": 80, "b": 50},
        "title": {"x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 14}, "font": {"size": 16}},
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "xaxis": _AXIS | {"autotickangles": [0, -90]},
        "yaxis": _AXIS,
    }
}
# Plotly reads tags, entities, %{fields} and $formulas$ in any text.
_INERT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "{": "&#123;", "$": "&#36;"})


def inert(text: object) -> str:
    """A user's text, such that plotly shows it as it is."""
    return str(text).translate(_INERT)


def mechanism_style(name: str, position: int) -> tuple[str, str, str]:
    """Colour, marker and dash: the same in every chart. A user's own mechanism goes by its position."""
    colour = f"hsl({position * _GOLDEN_ANGLE % 360}, 90%, 38%)"
    own = colour, ("bowtie", "hourglass", "hexagram")[position % 3], "longdash"
    return _MECHANISM_STYLES.get(name, own)


def figure(traces: Iterable[Spec], title: str, subtitle: str = "", height: int = 420, **layout: Any) -> Spec:
    heading = {
        "text": inert(title),
        "subtitle": {"text": inert(subtitle), "font": {"color": GREY, "size": 13}},
    }
    return {
        "data": list(traces),
        "layout": {"template": _THEME, "title": heading, "height": height, **layout},
    }


def nothing(title: str, reason: str) -> Spec:
    """Stands in for a chart that has nothing to show, and says why."""
    hidden = {"visible": False}
    return figure([], title, reason, 70, xaxis=hidden, yaxis=hidden, margin={"t": 55, "b": 0})


def points(name: str, x: Sequence[Any], y: Sequence[Any], symbol: str, colour: Any, **more: Any) -> Spec:
    """Markers, whose `text` shows on hover."""
    marker = {"symbol": symbol, "color": colour, "size": more.pop("size", 9)}
    if "open" in symbol:
        marker["line"] = {"width": 1.5}
    trace = {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "marker": marker}
    return trace | {"hoverinfo": "text" if "text" in more else "skip"} | more


def line(name: str, x: Sequence[Any], y: Sequence[Any], colour: str, **more: Any) -> Spec:
    style = {"color": colour} | {key: more.pop(key) for key in ("width", "dash", "shape") if key in more}
    return {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, "line": style, **more}


def segments(name: str, ends: Iterable[tuple[Any, Any, Any, Any]], colour: str, **more: Any) -> Spec:
    """Many separate lines as one trace, each from (x0, y0) to (x1, y1)."""
    x: list[Any] = []
    y: list[Any] = []
    for x0, y0, x1, y1 in ends:
        x += [x0, x1, None]
        y += [y0, y1, None]
    return line(name, x, y, colour, hoverinfo="skip", **more)


def bars(name: str, x: Sequence[Any], y: Sequence[Any], colour: Any, **more: Any) -> Spec:
    marker = {"color": colour} | (
        {"pattern": {"shape": more.pop("pattern"), **_HATCH}} if "pattern" in more else {}
    )
    hover = {"hoverinfo": "text"} if "hovertext" in more else {}
    return {"type": "bar", "name": name, "x": x, "y": y, "marker": marker, **hover, **more}


def rule(x: float) -> Spec:
    """An upright dotted line across a plot."""
    ends = {"x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "y domain"}
    return {"type": "line", **ends, "layer": "below", "line": {"color": GREY, "dash": "dot", "width": 1}}


def axis(title: str, **more: Any) -> Spec:
    return {"title": {"text": inert(title)}, **more}


def named_axis(names: Iterable[object], title: str = "", downward: bool = False, **more: Any) -> Spec:
    """Names at 0, 1, 2 and so on. Plotly's categories would merge equal names, and take some for dates."""
    labels = [inert(name) for name in names]
    ends = [-0.6, len(labels) - 0.4]
    ticks = {"tickvals": list(range(len(labels))), "ticktext": labels}
    plain = {"showgrid": False, "zeroline": False, "range": ends[::-1] if downward else ends}
    return axis(title, **ticks | plain | more)


def clock_axis(start: int, end: int, most_ticks: int = 16) -> Spec:
    step = next((step for step in (15, 30, 60, 120, 180, 360) if end - start <= most_ticks * step), 1440)
    times = list(range(start // step * step, end + step, step))
    ticks = {"tickvals": times, "ticktext": [clock(time) for time in times]}
    return axis("", **ticks, range=[start, end], zeroline=False)


class Panels:
    """A grid of plots in one figure, filled row by row. Gaps are shares of a cell."""

    def __init__(self, count: int, columns: int = 1, gaps: tuple[float, float] = (0.16, 0.3)) -> None:
        self._columns = min(columns, count)
        self.rows = -(-count // self._columns)
        self._gaps = gaps
        self._filled = 0
        self.traces: list[Spec] = []
        self.layout: Spec = {"annotations": [], "shapes": []}

    def add(
        self, heading: str, traces: Iterable[Spec], x: Spec, y: Spec, shapes: Iterable[Spec] = ()
    ) -> None:
        """Shapes take the panel's full height. A name stands in the legend once."""
        row, column = divmod(self._filled, self._columns)
        suffix = str(self._filled + 1) if self._filled else ""
        self._filled += 1
        across = _span(column, self._columns, self._gaps[0])
        up = _span(self.rows - 1 - row, self.rows, self._gaps[1])
        self.layout[f"xaxis{suffix}"] = x | {"domain": across, "anchor": f"y{suffix}"}
        self.layout[f"yaxis{suffix}"] = y | {"domain": up, "anchor": f"x{suffix}"}
        listed = {trace["name"] for trace in self.traces if trace["showlegend"]}
        for trace in traces:
            shown = trace.get("showlegend", True) and trace["name"] not in listed and bool(trace["x"])
            place = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "legendgroup": trace["name"]}
            self.traces.append(trace | place | {"showlegend": shown})
        refs = {"xref": f"x{suffix} domain", "yref": f"y{suffix} domain"}
        self.layout["shapes"] += [shape | refs | {"xref": f"x{suffix}"} for shape in shapes]
        if heading:
            corner = {"x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom", "align": "left"}
            label = {"text": f"<b>{inert(heading)}</b>", "showarrow": False}
            self.layout["annotations"].append(corner | label | refs)

    def figure(self, title: str, subtitle: str, row_height: int, **layout: Any) -> Spec:
        height = 150 + row_height * self.rows
        return figure(self.traces, title, subtitle, height, margin={"t": 95}, **self.layout, **layout)


def _span(position: int, count: int, gap: float) -> list[float]:
    cell = 1 / (count - gap)
    return [round(position * cell, 4), round((position + 1 - gap) * cell, 4)]


def as_figure(spec: Spec) -> "Figure":
    from plotly.graph_objects import Figure

    return Figure(spec)
