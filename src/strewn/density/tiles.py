"""Integrates many Gaussians over one shape, each on tiles about as large as itself.

A tile of the shape stands as a Gaussian with its own area, centre and spread, so the integral over
it is one density. Summed-area tables give those moments for a tile of any size.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba.extending import register_jitable

from strewn.density.gaussians import Gaussians
from strewn.flight.compiled import OPTIONS, compiled
from strewn.scenario.fall import Axis


@dataclass(frozen=True)
class Blobs:
    """Gaussians in groups, laid out once for many shapes."""

    boxes: np.ndarray  # Rows: the least x, greatest x, least y and greatest y that each reaches.
    values: np.ndarray  # (blob, value): x, y, xx, xy, yy, weight and group.
    groups: int
    reach: float  # In sigmas.

    @staticmethod
    def of(places: Gaussians, reach: float) -> "Blobs":
        """`places` is (group, component)."""
        groups, each = places.weight.shape
        spreads = places.covariance.reshape(-1, 4)[:, [0, 1, 3]]
        columns = places.mean.reshape(-1, 2), spreads, places.weight.ravel()
        values = np.column_stack([*columns, np.arange(groups).repeat(each)])
        values = values[values[:, 5] > 0]
        (x, y), (wide, high) = values[:, :2].T, reach * np.sqrt(values[:, [2, 4]].T.clip(0))
        return Blobs(np.array([x - wide, x + wide, y - high, y + high]), values, groups, reach)


@register_jitable(forceinline=True, **OPTIONS)
def _in_tile(table: np.ndarray, left: int, right: int, low: int, high: int, moment: int) -> float:
    upper = table[right, high, moment] - table[left, high, moment]
    return upper - table[right, low, moment] + table[left, low, moment]


@register_jitable(forceinline=True, **OPTIONS)
def _span(middle: float, reach: float, stride: int, cells: int) -> range:
    """The first cell of each tile within reach."""
    first = int(min(max(middle - reach, 0.0), cells) / stride) * stride
    return range(first, int(min(max(middle + reach + 1, 0.0), cells)), stride)


@compiled
def _add(
    values: np.ndarray, near: np.ndarray, table: np.ndarray, grid: tuple, sums: np.ndarray
) -> None:
    x0, y0, per_x, per_y, reach, tile = grid
    columns, rows = table.shape[0] - 1, table.shape[1] - 1
    for blob in near:
        x, y = (values[blob, 0] - x0) * per_x, (values[blob, 1] - y0) * per_y
        xx, yy = values[blob, 2] * per_x * per_x + 1e-12, values[blob, 4] * per_y * per_y + 1e-12
        xy = values[blob, 3] * per_x * per_y
        # One that is thinner than a cell is widened to that, or it might slip between two.
        apart = max(1 - xy * xy / (xx * yy), 0.0)
        thin_x, thin_y, least = xx * apart, yy * apart, 1 / (tile * tile)
        xx, yy = xx + max(least - thin_x, 0.0), yy + max(least - thin_y, 0.0)
        wide = int(min(max(tile * math.sqrt(thin_x), 1.0), columns))
        high = int(min(max(tile * math.sqrt(thin_y), 1.0), rows))
        slope, total = xy / xx, 0.0
        across = reach * math.sqrt(yy - slope * xy) + 0.5 * abs(slope) * wide
        for left in _span(x, reach * math.sqrt(xx), wide, columns):
            right = min(left + wide, columns)
            for low in _span(y + slope * (0.5 * (left + right) - x), across, high, rows):
                top = min(low + high, rows)
                area = _in_tile(table, left, right, low, top, 0)
                if area < 1e-6:
                    continue
                per = 1 / area
                cx = per * _in_tile(table, left, right, low, top, 1)
                cy = per * _in_tile(table, left, right, low, top, 2)
                a = xx + per * _in_tile(table, left, right, low, top, 3) - cx * cx
                b = xy + per * _in_tile(table, left, right, low, top, 4) - cx * cy
                c = yy + per * _in_tile(table, left, right, low, top, 5) - cy * cy
                dx, dy, inverse = cx - x, cy - y, 1 / (a * c - b * b)
                distance2 = (c * dx * dx - 2 * b * dx * dy + a * dy * dy) * inverse
                total += area * math.sqrt(inverse) * math.exp(-0.5 * distance2)
        sums[int(values[blob, 6])] += values[blob, 5] * total * (0.5 / math.pi)


@dataclass(frozen=True)
class Tiles:
    x: Axis
    y: Axis
    table: np.ndarray  # (x, y, moment): sums of 1, x, y, x², xy and y² over the shape, in cells.

    @staticmethod
    def of(x: Axis, y: Axis, shares: np.ndarray) -> "Tiles":
        """`shares` says how much of each cell the shape covers."""
        u, v = np.arange(x.cells)[:, None] + 0.5, np.arange(y.cells) + 0.5
        table = np.zeros((x.cells + 1, y.cells + 1, 6))
        for moment, term in enumerate((1.0, u, v, u * u + 1 / 12, u * v, v * v + 1 / 12)):
            table[1:, 1:, moment] = shares * term
        return Tiles(x, y, table.cumsum(0).cumsum(1))

    def sums(self, blobs: Blobs, tile: float) -> np.ndarray:
        """The weight of each group on the shape. A tile spans at most `tile` sigmas."""
        x, y, (left, right, low, high) = self.x, self.y, blobs.boxes
        near = np.flatnonzero((left < x.max) & (right > x.min) & (low < y.max) & (high > y.min))
        sums = np.zeros(blobs.groups)
        _add(
            blobs.values,
            near,
            self.table,
            (x.min, y.min, 1 / x.step, 1 / y.step, blobs.reach, tile),
            sums,
        )
        return sums
