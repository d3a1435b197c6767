"""A map of the regulated airports and volumes, with the flows through them. It needs no network."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from ...models.words import counted
from ..figures import BLUE, GREY, INK, RED, Spec, figure, inert, line, nothing, points
from .view import RunView, place_of

Point = tuple[float, float]

_TITLE = "Regulated places, and the flows through them"
_MOST_ROUTES = 400
_MOST_LABELS = 25
_MOST_ENDS = 25
_LABEL_GAP = 0.08
_MARGIN_DEGREES = 12
_WIDTH_OVER_HEIGHT = 2
_LAND_DOTS_ACROSS = 220
_KILOMETRES_A_SEGMENT = 250


class _MapFrame(NamedTuple):
    """A plate carrée projection around the regulated places."""

    centre: Point
    half_width: float
    half_height: float

    @classmethod
    def around(cls, corners: Sequence[Point]) -> "_MapFrame":
        east = [_near(longitude, corners[0][0]) for longitude, _ in corners]
        north = [latitude for _, latitude in corners]
        centre = (min(east) + max(east)) / 2, (min(north) + max(north)) / 2
        stretch = _WIDTH_OVER_HEIGHT / math.cos(math.radians(min(abs(centre[1]), 75)))
        half = max((max(north) - min(north)) / 2, (max(east) - min(east)) / 2 / stretch)
        half = max(1.15 * half, _MARGIN_DEGREES)
        return cls(centre, half * stretch, half)

    def path(self, corners: Sequence[Point]) -> list[Point]:
        """Unbroken at the date line, and on the side of it where it comes nearest to the centre."""
        east = [corners[0][0]]
        for longitude, _ in corners[1:]:
            east.append(_near(longitude, east[-1]))
        nearest = min(east, key=lambda x: abs(_near(x, self.centre[0]) - self.centre[0]))
        shift = _near(nearest, self.centre[0]) - nearest
        return [(round(x + shift, 2), round(y, 2)) for x, (_, y) in zip(east, corners, strict=True)]

    def shows(self, x: float, y: float) -> bool:
        """Whether a point lies far enough inside for its name to show."""
        inside = 1 - _LABEL_GAP
        across, up = abs(x - self.centre[0]) / self.half_width, abs(y - self.centre[1]) / self.half_height
        return across < inside and up < inside

    def axes(self) -> dict[str, Spec]:
        (x, y), hidden = self.centre, {"visible": False, "constrain": "domain"}
        ratio = self.half_width / self.half_height / _WIDTH_OVER_HEIGHT
        up = {"range": [y - self.half_height, y + self.half_height], "scaleanchor": "x", "scaleratio": ratio}
        return {"xaxis": hidden | {"range": [x - self.half_width, x + self.half_width]}, "yaxis": hidden | up}


def has_map(view: RunView) -> bool:
    return any(view.rows("places", place=place_of(own)) for own in view.summary["regulations"])


def network_map(view: RunView, mechanism: str) -> Spec:
    if not has_map(view):
        return nothing(_TITLE, "No regulated place has a known position.")
    tallies = _tallies(view, mechanism)
    shapes = {place: rows for place in tallies if (rows := view.rows("places", place=place))}
    frame = _MapFrame.around([_point(row) for rows in shapes.values() for row in rows])
    routes, flows = _flows(view, frame)
    worst = max(tallies[place]["delay_minutes"] for place in shapes) or 1
    traces = [_land(frame), *flows, _route_ends(view, frame)]
    for place, rows in shapes.items():
        if rows[0].kind == "volume":
            is_first = traces[-1]["name"] != "regulated volume"
            traces.append(_volume(frame, rows, tallies[place], worst) | {"showlegend": is_first})
    airports = [rows[0] for rows in shapes.values() if rows[0].kind == "airport"]
    traces.append(_airports(frame, airports, tallies, worst))
    labelled = sorted(shapes, key=lambda place: -tallies[place]["delay_minutes"])[:_MOST_LABELS]
    shown = f"The {_MOST_ROUTES} busiest of " if routes > _MOST_ROUTES else ""
    subtitle = f"{shown}{counted(routes, 'route')}. Darker or larger is more delay under {mechanism}"
    if unplaced := len(tallies) - len(shapes):
        subtitle += f". Not shown: {counted(unplaced, 'regulated place')} with no position"
    labels = [_label(frame, shapes[place]) for place in labelled]
    margin = {"l": 10, "r": 10, "b": 40}
    return figure(traces, _TITLE, subtitle, 660, annotations=labels, margin=margin, **frame.axes())


def _tallies(view: RunView, mechanism: str) -> dict[str, Counter[str]]:
    """By place, the flights for which it is the most penalising, and their delay."""
    tallies: defaultdict[str, Counter[str]] = defaultdict(Counter)
    regulations = view.summary["regulations"]
    for regulation, own in zip(regulations, view.mechanisms[mechanism]["by_regulation"], strict=True):
        tallies[place_of(regulation)].update(own)
    return tallies


def _flows(view: RunView, frame: _MapFrame) -> tuple[int, list[Spec]]:
    """The number of routes, and their great circles in three widths."""
    airports = {row.place: _point(row) for row in view.rows("places", kind="airport")}
    # A flight may pass several regulations, so a route counts with the one that catches most of it.
    caught: Counter[tuple[str, str]] = Counter()
    for row in view.rows("flows"):
        if row.origin in airports and row.destination in airports:
            caught[row.origin, row.destination] = max(caught[row.origin, row.destination], row.flights)
    routes: Counter[tuple[str, ...]] = Counter()
    for ends, flights in caught.items():
        routes[tuple(sorted(ends))] += flights
    traces = []
    for name, least, most, width in (
        ("1 or 2", 1, 2, 0.6),
        ("3 to 5", 3, 5, 1.4),
        ("6 or more", 6, math.inf, 2.6),
    ):
        own = [ends for ends, flights in routes.most_common(_MOST_ROUTES) if least <= flights <= most]
        if paths := [frame.path(_great_circle(airports[one], airports[other])) for one, other in own]:
            style: Spec = {"width": width, "opacity": 0.45, "hoverinfo": "skip"}
            traces.append(line(f"{name} regulated flights", *_joined(paths), BLUE, **style))
    return len(routes), traces


def _route_ends(view: RunView, frame: _MapFrame) -> Spec:
    """The busiest ends of the routes by name, as landmarks. A name that would touch another is left out."""
    flights: Counter[str] = Counter()
    for row in view.rows("flows"):
        flights.update({row.origin: row.flights, row.destination: row.flights})
    regulated = {place_of(regulation) for regulation in view.summary["regulations"]}
    spots: dict[str, Point] = {}
    for code in sorted(flights, key=lambda code: (code not in regulated, -flights[code], code)):
        for row in view.rows("places", place=code, kind="airport"):
            x, y = frame.path([_point(row)])[0]
            gaps = (
                (abs(x - a) / frame.half_width, abs(y - b) / frame.half_height) for a, b in spots.values()
            )
            if frame.shows(x, y) and all(max(gap) > _LABEL_GAP for gap in gaps):
                spots[code] = x, y
    named = [code for code in spots if code not in regulated][:_MOST_ENDS]
    style: Spec = {
        "mode": "markers+text",
        "textposition": "top center",
        "textfont": {"size": 10, "color": GREY},
    }
    east, north = [spots[code][0] for code in named], [spots[code][1] for code in named]
    return (
        points("", east, north, "circle", GREY, size=5, text=list(map(inert, named)), showlegend=False)
        | style
    )


def _volume(frame: _MapFrame, rows: Sequence[Any], tally: Counter[str], worst: int) -> Spec:
    parts = dict.fromkeys(row.part for row in rows)
    rings = [frame.path([_point(row) for row in rows if row.part == part]) for part in parts]
    fill: Spec = {
        "fill": "toself",
        "fillcolor": f"rgba(230,159,0,{0.08 + 0.5 * tally['delay_minutes'] / worst:.2f})",
    }
    hover: Spec = {"text": _hover(rows[0].place, tally), "hoverinfo": "text", "hoveron": "fills"}
    x, y = _joined(rings)
    return line("regulated volume", x, y, "#9A6A00", width=1, legendgroup="volume", **fill, **hover)


def _airports(frame: _MapFrame, rows: Sequence[Any], tallies: dict[str, Counter[str]], worst: int) -> Spec:
    spots = [frame.path([_point(row)])[0] for row in rows]
    sizes = [round(7 + 15 * math.sqrt(tallies[row.place]["delay_minutes"] / worst), 1) for row in rows]
    text = [_hover(row.place, tallies[row.place]) for row in rows]
    x, y = [spot[0] for spot in spots], [spot[1] for spot in spots]
    return points("regulated airport", x, y, "circle", RED, size=sizes, text=text)


def _label(frame: _MapFrame, rows: Sequence[Any]) -> Spec:
    corners = frame.path([_point(row) for row in rows if row.part == 0])
    x, y = ((min(values) + max(values)) / 2 for values in zip(*corners, strict=True))
    style = {"showarrow": False, "font": {"size": 11, "color": INK}, "bgcolor": "rgba(255,255,255,0.7)"}
    return {
        "x": x,
        "y": y,
        "text": inert(rows[0].place),
        "yshift": -19 * (rows[0].kind == "airport"),
        **style,
    }


def _hover(place: str, tally: Counter[str]) -> str:
    return f"{inert(place)}: {tally['delay_minutes']:,} minutes on {counted(tally['flights'], 'flight')}"


@cache
def _land(frame: _MapFrame) -> Spec:
    """The world's airfields trace the land, which spares us a file of coastlines."""
    import airportsdata

    step, (east, north) = 2 * frame.half_width / _LAND_DOTS_ACROSS, frame.centre
    cells = {}
    for row in airportsdata.load().values():
        x, y = _near(row["lon"], east), row["lat"]
        if abs(x - east) < frame.half_width and abs(y - north) < frame.half_height:
            cells[x // step, y // step] = round(x, 1), round(y, 1)
    dots = sorted(set(cells.values()))
    return points("other airfields", [x for x, _ in dots], [y for _, y in dots], "circle", "#D0D0D0", size=4)


@cache
def _great_circle(start: Point, end: Point) -> list[Point]:
    from pyproj import Geod

    earth = Geod(ellps="WGS84")
    segments = int(earth.inv(*start, *end)[2] / 1000 / _KILOMETRES_A_SEGMENT)
    return [start, *(earth.npts(*start, *end, segments) if segments else ()), end]


def _joined(paths: Sequence[list[Point]]) -> tuple[list[float | None], list[float | None]]:
    """The x and then the y of several paths as one trace."""
    spots = [spot for path in paths for spot in (*path, (None, None))]
    return [x for x, _ in spots], [y for _, y in spots]


def _point(row: Any) -> Point:
    return row.longitude, row.latitude


def _near(longitude: float, other: float) -> float:
    """The same meridian, within half a turn of `other`."""
    return longitude - 360 * round((longitude - other) / 360)
