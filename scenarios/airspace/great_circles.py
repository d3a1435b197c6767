"""Estimates where a flight enters a volume, if it flies the great circle and climbs and descends evenly."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import Geod

from ..airports import find_airport
from ..schedule import Leg
from .shapes import Layer, around_the_world

LEVELS_PER_KILOMETRE = 1.7  # a slope of three degrees
JET_LEVEL, TURBOPROP_LEVEL = 360, 220
_TURBOPROPS = ("AT4", "AT7", "ATR", "DH8", "SF34", "SB20", "B190", "D228", "F50", "JS3", "JS4", "PC12")
_STEP_KILOMETRES = 50
_EARTH = Geod(ellps="WGS84")


class Route(NamedTuple):
    origin: str
    destination: str
    cruise_level: int


class VolumeEntry(NamedTuple):
    """The `share` of its way at which a route enters a volume. None if it passes above or below."""

    volume: str
    share: float | None


def route_of(leg: Leg) -> Route | None:
    """None if an airport's place is unknown, or the flight lands where it took off."""
    origin, destination = find_airport(leg.origin), find_airport(leg.destination)
    if origin is None or destination is None or origin == destination:
        return None
    level = TURBOPROP_LEVEL if leg.aircraft_type.startswith(_TURBOPROPS) else JET_LEVEL
    return Route(leg.origin, leg.destination, level)


def volume_entries(
    routes: Iterable[Route], volumes: Mapping[str, Sequence[Layer]]
) -> dict[Route, list[VolumeEntry]]:
    """Each route's first entry into each volume that it meets."""
    layers = [(name, layer) for name, own in volumes.items() for layer in own]
    shapes = np.array([around_the_world(layer.shape) for _, layer in layers])
    tree = shapely.STRtree(shapes)
    found = {}
    for route in routes:
        track = _Track(route)
        entries: defaultdict[str, list[float]] = defaultdict(list)
        for index in sorted(tree.query(track.line, predicate="intersects")):
            name, layer = layers[index]
            for start, end in track.stretches_over(shapes[index]):
                within = track.stretches_between(layer.min_level, layer.max_level)
                entries[name] += [max(start, low) for low, high in within if max(start, low) < min(end, high)]
        found[route] = [
            VolumeEntry(name, min(own) / track.length if own else None) for name, own in entries.items()
        ]
    return found


class _Track:
    """A route as a line on the map, measured in kilometres from its origin."""

    def __init__(self, route: Route) -> None:
        start, end = find_airport(route.origin), find_airport(route.destination)
        assert start is not None and end is not None
        ends = start.longitude, start.latitude, end.longitude, end.latitude
        self.length = max(_EARTH.inv(*ends)[2] / 1000, 1.0)
        count = int(self.length // _STEP_KILOMETRES) + 2
        points = np.array(_EARTH.npts(*ends, count, initial_idx=0, terminus_idx=0))
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        self.line = shapely.linestrings(points)
        self._on_the_map = np.concatenate([[0], np.hypot(*np.diff(points, axis=0).T).cumsum()])
        self._kilometres = np.linspace(0, self.length, count)
        self._top = min(route.cruise_level, LEVELS_PER_KILOMETRE * self.length / 2)

    def stretches_over(self, shape: shapely.Geometry) -> Iterator[tuple[float, float]]:
        for part in shapely.get_parts(self.line.intersection(shape)):
            if part.length:
                ends = shapely.line_locate_point(self.line, shapely.get_point(part, [0, -1]))
                start, end = sorted(np.interp(ends, self._on_the_map, self._kilometres).tolist())
                yield start, end

    def stretches_between(self, min_level: int, max_level: int) -> list[tuple[float, float]]:
        """A flight at a volume's highest level is above it."""
        low, high = min_level / LEVELS_PER_KILOMETRE, max_level / LEVELS_PER_KILOMETRE
        if self._top < min_level:
            return []
        if self._top < max_level:
            return [(low, self.length - low)]
        return [(low, high), (self.length - high, self.length - low)]
