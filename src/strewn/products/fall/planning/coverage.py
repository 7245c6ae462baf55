"""Shapes on the ground as shares of the cells of a grid."""

import numpy as np
import shapely

from strewn.physics.geodesy import Track
from strewn.scenario.fall import Axis

_EDGE_DEG = 0.02  # An edge this short is straight to 0.3 m, in degrees and on the track alike.
_TILE_DEG = 10
_PIECE = 20  # Steps of a line.
_REACH_KM = 7_000  # Track coordinates tear on the far side of the planet.


def _unwrapped(points: np.ndarray) -> np.ndarray:
    """An edge takes the short way over the date line, unless it runs from 180°W to 180°E."""
    steps = np.diff(points[:, 0], prepend=points[0, 0])
    turns = np.where(np.abs(steps) == 360, 0, np.round(steps / 360)).cumsum()
    return points - np.outer(turns, [360, 0])


def in_degrees(shape: shapely.Geometry) -> shapely.Geometry:
    """A polygon or a line made valid, in one piece even where it crosses the date line."""
    if shape.geom_type != "Polygon":
        return shapely.transform(shape, _unwrapped)
    outline, *holes = (_unwrapped(shapely.get_coordinates(r)) for r in shapely.get_rings(shape))
    if outline[0, 0] != outline[-1, 0]:  # It winds round a pole, and is closed over it.
        pole = np.copysign(90, outline[:, 1].mean())
        outline = np.vstack([outline, [outline[-1, 0], pole], [outline[0, 0], pole]])
    middle = (outline[:, 0].min() + outline[:, 0].max()) / 2
    holes = [hole + np.array([360 * round((middle - hole[0, 0]) / 360), 0]) for hole in holes]
    whole = shapely.Polygon(outline, [hole for hole in holes if hole[0, 0] == hole[-1, 0]])
    return shapely.make_valid(whole, method="structure", keep_collapsed=False)


def on_track(shape: shapely.Geometry, track: Track) -> shapely.Geometry:
    """From `in_degrees` to downrange and crossrange in km, less what lies a continent away."""

    def ranges(points: np.ndarray) -> np.ndarray:
        return np.column_stack(track.ranges_of_place_km(points[:, 1], points[:, 0]))

    if shape.is_empty:
        return shape
    low, high = np.reshape(shape.bounds, (2, 2))
    parts = np.array([shape])
    middles = (low + high)[None] / 2
    if (high - low).max() > _TILE_DEG:
        axes = (np.arange(a, b + 1e-9, _TILE_DEG) for a, b in zip(low, high, strict=True))
        corners = np.array(np.meshgrid(*axes)).reshape(2, -1)
        parts = shapely.intersection(shape, shapely.box(*corners, *corners + _TILE_DEG))
        middles = np.minimum(corners.T + _TILE_DEG / 2, high)
    parts = shapely.segmentize(parts[np.hypot(*ranges(middles).T) < _REACH_KM], _EDGE_DEG)
    parts = shapely.make_valid(shapely.transform(parts, ranges))
    return parts[0] if len(parts) == 1 else shapely.union_all(parts)


def swept(line: shapely.Geometry, width_km: float) -> shapely.Geometry:
    """The strip along a line, built in pieces: a receiver's tangle is very slow to widen whole."""
    pieces = [
        shapely.linestrings(points[start : start + _PIECE + 1])
        for points in map(shapely.get_coordinates, shapely.get_parts(line))
        for start in range(0, len(points) - 1, _PIECE)
    ]
    return shapely.union_all(shapely.buffer(pieces, width_km / 2, quad_segs=3))


def _crossings(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """On one axis: which edges pass a whole number, and at what share of their length."""
    first = np.floor(np.minimum(starts, ends)) + 1
    counts = (np.ceil(np.maximum(starts, ends)) - first).clip(0).astype(int)
    edge = np.arange(len(starts)).repeat(counts)
    line = first[edge] + np.arange(len(edge)) - (counts.cumsum() - counts)[edge]
    return edge, (line - starts[edge]) / (ends - starts)[edge]


def cell_shares(area: shapely.Geometry, x: Axis, y: Axis) -> np.ndarray:
    """The exact share of each cell that `area` covers, however thin it is.

    Its edges are cut at the cells' sides. By Green's theorem, each piece then adds or takes away
    all that lies below it in its column.
    """
    parts = shapely.get_parts(shapely.get_parts(area & shapely.box(x.min, y.min, x.max, y.max)))
    rings = shapely.get_rings(shapely.orient_polygons(parts, exterior_cw=True))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    points = (points - [x.min, y.min]) / [x.step, y.step]
    starts, ends = points[:-1][joined := ring[:-1] == ring[1:]], points[1:][joined]
    whole = np.arange(len(starts))
    cuts = [(whole, 0.0 * whole), (whole, 0.0 * whole + 1), *map(_crossings, starts.T, ends.T)]
    edge, along = (np.concatenate(each) for each in zip(*cuts, strict=True))
    edge, along = edge[order := np.lexsort([along, edge])], along[order]
    corners = starts[edge] + along[:, None] * (ends - starts)[edge]
    width, middle = (
        np.diff(corners[:, 0]) * (edge[:-1] == edge[1:]),
        (corners[1:] + corners[:-1]) / 2,
    )
    column, row = middle.astype(int).clip(0, [x.cells - 1, y.cells - 1]).T
    crossed, within = (
        np.bincount(column * y.cells + row, each, x.cells * y.cells).reshape(x.cells, y.cells)
        for each in (width, width * (middle[:, 1] - row))
    )
    return (within + crossed[:, ::-1].cumsum(1)[:, ::-1] - crossed).round(13).clip(0, 1)
