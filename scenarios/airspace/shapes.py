"""Reads the shapes and flight levels of volumes from GeoJSON."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate

from ...models import InputError
from ...models.airspace import HIGHEST_LEVEL, Volume
from ..reading.inputs import Input
from ..reading.text import to_utf8

_NAME_KEYS = ("code", "designator", "ident", "volume", "name", "id")
_LEVEL_KEYS = (("min_fl", "min_level"), ("max_fl", "max_level"))
_LEVEL_WORDS = {"GND": 0, "SFC": 0, "UNL": HIGHEST_LEVEL}
_OUTLINE_TOLERANCE = 0.02


class Layer(NamedTuple):
    """A shape between two flight levels. Its longitudes run on past the date line, and may exceed 180."""

    shape: shapely.Geometry
    min_level: int
    max_level: int

    @classmethod
    def of(cls, volume: Volume) -> "Layer":
        shape = shapely.union_all([shapely.Polygon(ring) for ring in volume.outline])
        return cls(shape, volume.min_level, volume.max_level)


def around_the_world(shape: shapely.Geometry) -> shapely.Geometry:
    """The shape with its copies a full turn east and west, for whatever crosses the date line."""
    return shapely.union_all([translate(shape, turn) for turn in (-360, 0, 360)])


def as_volume(name: str, layers: Sequence[Layer]) -> Volume:
    """A volume's layers as one coarse outline, for maps."""
    shape = shapely.union_all([layer.shape for layer in layers]).simplify(_OUTLINE_TOLERANCE)
    return Volume(
        name=name,
        outline=[np.round(part.exterior.coords, 3).tolist() for part in shapely.get_parts(shape)],
        min_level=min(layer.min_level for layer in layers),
        max_level=max(layer.max_level for layer in layers),
    )


class ShapeFile:
    """The named features of a GeoJSON file.

    Only the shapes asked for are checked, as a file of the whole world often holds a few broken ones.
    """

    def __init__(self, source: Input) -> None:
        self._name = source.name
        self._features = list(_features(source))
        self._named: dict[str, defaultdict[str, list[int]]] = {key: defaultdict(list) for key in _NAME_KEYS}
        self.names: list[str] = []
        for index, feature in enumerate(self._features):
            properties = _properties(feature)
            names = {
                key: str(properties[key]).strip() for key in _NAME_KEYS if properties.get(key) is not None
            }
            for key, name in names.items():
                self._named[key][name.upper()].append(index)
            self.names += list(names.values())[:1]
        if not self.names:
            raise InputError(f"{self._name}: no feature has a name; give each the property code or name")

    def layers(self, volume: str) -> list[Layer]:
        """One for each feature with this name. There may be none."""
        key = volume.strip().upper()
        indices = next((named[key] for named in self._named.values() if key in named), [])
        return [self._layer(index, volume) for index in indices]

    def _layer(self, index: int, volume: str) -> Layer:
        feature = self._features[index]
        try:
            lowest, highest = _levels(_properties(feature))
            return Layer(shapely.union_all(list(_polygons(feature.get("geometry")))), lowest, highest)
        except ValueError as error:
            raise InputError(f"{self._name}: features[{index}] ({volume}): {error}") from None


@lru_cache(maxsize=4)
def open_shapes(source: Input) -> ShapeFile:
    return ShapeFile(source)


def _features(source: Input) -> Iterator[dict[str, Any]]:
    content, _ = to_utf8(source.content, source.name)
    try:
        document = json.loads(content.decode().rstrip("\x1a"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.name}: not valid GeoJSON: {error}") from None
    kind = document.get("type") if isinstance(document, dict) else None
    features = [document] if kind == "Feature" else document.get("features") if kind else None
    if not isinstance(features, list):
        raise InputError(f"{source.name}: expected a GeoJSON FeatureCollection with a list of features")
    for index, feature in enumerate(features):
        if not isinstance(feature, dict):
            raise InputError(f"{source.name}: features[{index}]: expected an object {{...}}")
        yield feature


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    own = feature.get("properties")
    return {"id": feature.get("id")} | (
        {k.lower(): v for k, v in own.items()} if isinstance(own, dict) else {}
    )


def _levels(properties: dict[str, Any]) -> tuple[int, int]:
    levels = [0, HIGHEST_LEVEL]
    for end, keys in enumerate(_LEVEL_KEYS):
        for key in (key for key in keys if properties.get(key) not in (None, "")):
            text = str(properties[key]).strip().upper()
            number = re.fullmatch(r"(?:FL ?)?(\d{1,3})(?:\.0*)?", text)
            if not number and text not in _LEVEL_WORDS:
                raise ValueError(f"{key}: '{text[:40]}' is not a flight level from 0 to {HIGHEST_LEVEL}")
            levels[end] = int(number[1]) if number else _LEVEL_WORDS[text]
    if levels[0] >= levels[1]:
        raise ValueError(f"its lowest flight level, {levels[0]}, is not below its highest, {levels[1]}")
    return levels[0], levels[1]


def _polygons(geometry: Any) -> Iterator[shapely.Geometry]:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind not in ("Polygon", "MultiPolygon"):
        raise ValueError(f"its geometry must be a Polygon or a MultiPolygon, not {kind or 'nothing'}")
    coordinates = geometry.get("coordinates")
    parts = [coordinates] if kind == "Polygon" else coordinates
    if not (isinstance(parts, list) and parts and all(isinstance(part, list) and part for part in parts)):
        raise ValueError("its coordinates hold no ring of points")
    for outer, *holes in parts:
        shape = _area(outer)
        for hole in holes:
            shape = shape.difference(around_the_world(_area(hole)))
        if shape.is_empty:
            raise ValueError("its holes leave nothing of it")
        yield shape


def _area(ring: Any) -> shapely.Polygon:
    """An edge goes the short way round the world. A ring that circles the globe holds the nearer pole."""
    points = _points(ring)
    unwrapped = np.column_stack([np.unwrap(points[:, 0], period=360), points[:, 1]])
    if abs(unwrapped[-1, 0] - unwrapped[0, 0]) > 180:
        pole = 90 * np.sign(points[:, 1].mean())
        unwrapped = np.vstack([unwrapped, [unwrapped[-1, 0], pole], [unwrapped[0, 0], pole]])
    shape = shapely.Polygon(unwrapped)
    if shape.is_valid:
        return shape
    spans_the_map = {-180, 180} <= set(points[:, 0])
    if spans_the_map and (as_drawn := shapely.Polygon(points)).is_valid:
        return as_drawn
    reason, _, place = shapely.is_valid_reason(shape).partition("[")
    near = f" near longitude and latitude {place[:-1].replace(' ', ', ')}" if place else ""
    raise ValueError(f"its outline is broken: {reason.lower()}{near}")


def _points(ring: Any) -> np.ndarray:
    try:
        points = np.array([point[:2] for point in ring if not isinstance(point, str)], dtype=float)
    except (TypeError, ValueError, KeyError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape != (len(ring), 2) or not np.isfinite(points).all():
        raise ValueError("a ring must be a list of [longitude, latitude] points, all numbers")
    if len(outside := points[(np.abs(points) > (360, 90)).any(axis=1)]):
        raise ValueError(f"{outside[0].tolist()} is not a [longitude, latitude] in degrees")
    if len(points) < 4:
        raise ValueError(f"a ring needs four points or more, not {len(points)}")
    if (points[0] != points[-1]).any():
        raise ValueError(f"a ring is not closed: it must end at its first point, {points[0].tolist()}")
    return points
