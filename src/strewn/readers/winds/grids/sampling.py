"""The one interpolation of every grid: linear in time, and bilinear on each level."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from strewn.readers.winds.grids.meshes import Located, Mesh, between
from strewn.readers.winds.launches import no_time
from strewn.readers.winds.levels import Columns, Coverage, Levels
from strewn.readers.winds.source import Source

MAX_LEVELS = 1_000
MAX_POINTS = 20_000_000  # On one level of GRIB or WRF, which is held whole.

_TILE = 256  # Points along the side of the largest window that is read at once.


class Grid(NamedTuple):
    """A file as the interpolation sees it. Only what is asked for is read."""

    times_s: np.ndarray  # Since 1970, in UTC.
    mesh: Callable[[int], Mesh]  # At the time of that index, since a nest of WRF may move.
    # From a time's index and the rows and columns of some points, (quantity, point, level):
    # geopotential height, temperature, pressure, and the wind to true east and north, in SI.
    read: Callable[[int, np.ndarray, np.ndarray], np.ndarray]


def at_points(
    window: Callable[[slice, slice], np.ndarray], rows: np.ndarray, columns: np.ndarray
) -> np.ndarray:
    """(point, ...), from windows of (..., row, column) that stay small, even across a seam."""
    tiles = np.stack([rows - rows.min(), columns - columns.min()]) // _TILE
    tile_of = np.unique(tiles, axis=1, return_inverse=True)[1].ravel()
    parts = []
    for tile in range(tile_of.max() + 1):
        row, column = rows[tile_of == tile], columns[tile_of == tile]
        block = window(slice(row.min(), row.max() + 1), slice(column.min(), column.max() + 1))
        parts.append(np.moveaxis(block[..., row - row.min(), column - column.min()], -1, 0))
    return np.concatenate(parts)[np.argsort(np.argsort(tile_of, kind="stable"))]


def _bilinear(grid: Grid, time: int, located: Located) -> np.ndarray:
    """(quantity, place, level). A place on a grid line has the same point on both sides."""
    rows, columns = located.rows, located.columns
    corners = np.broadcast_arrays(rows.at[:, :, None], columns.at[:, None, :])
    points, point_of = np.unique(np.reshape(corners, (2, -1)), axis=1, return_inverse=True)
    values = grid.read(time, *points)[:, point_of.reshape(-1, 2, 2)]
    return np.einsum("qprcl,pr,pc->qpl", values, rows.weight, columns.weight)


def _utc(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC)


def sampled(grid: Grid, source: Source) -> Levels:
    """The column at the fall, with those at the source's other places, if it has any."""
    first, last = _utc(grid.times_s.min()), _utc(grid.times_s.max())
    if source.time is None and len(grid.times_s) > 1:
        raise no_time(source.path, first, last)
    site = (*source.site_deg, 0.0)
    others = source.places or ((), (), ())
    latitude_deg, longitude_deg, after_s = map(np.append, site, others)
    when = between(grid.times_s - (source.time or first).timestamp(), after_s)

    total: np.ndarray = np.zeros(0)  # (quantity, place, level), once the levels are known.
    outside_km = np.zeros(len(after_s))
    for time in np.unique(when.at).tolist():
        weight = (when.weight * (when.at == time)).sum(axis=1)
        used = np.flatnonzero(weight)
        located = grid.mesh(time).locate(latitude_deg[used], longitude_deg[used])
        outside_km[used] = np.maximum(outside_km[used], located.outside_km)
        values = _bilinear(grid, time, located)
        if not total.size:
            total = np.zeros((len(values), len(weight), values.shape[-1]))
        total[:, used] += values * weight[used, None]
    height_m, temperature_k, pressure_pa, east_m_s, north_m_s = total

    mesh = grid.mesh(nearest := int(when.nearest[0]))
    located = mesh.locate(latitude_deg[:1], longitude_deg[:1])
    point_deg = mesh.place_deg(located.rows.nearest, located.columns.nearest)
    return Levels(
        height_m[0],
        temperature_k[0],
        pressure_pa[0],
        east_m_s[0],
        north_m_s[0],
        geopotential=True,
        time=_utc(grid.times_s[nearest]),
        place_deg=(float(point_deg[0][0]), float(point_deg[1][0])),
        coverage=Coverage(first, last, float(outside_km[0]), mesh.shape == (1, 1)),
        columns=Columns._make([*total[:, 1:], outside_km[1:]]) if source.places else None,
    )
