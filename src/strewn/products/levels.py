"""Credible levels of the cells of a grid."""

import numpy as np

RADIUS_95 = 2.45  # Of a round Gaussian, in sigmas.
_MOST_DOUBT = 0.1  # Of a region's area, from what lies off the grid.


def credible_levels(cells: np.ndarray, total: float) -> np.ndarray:
    """For each of equal cells, the share of `total` in the smallest region that holds it."""
    order = np.argsort(-cells, axis=None, kind="stable")
    ranked = cells.ravel()[order] / (total or 1.0)
    levels = np.empty(cells.size)
    levels[order] = np.where(ranked > 0, ranked.cumsum() - ranked / 2, 1.0)
    return levels.reshape(cells.shape).clip(0, 1)


def cells_holding(cells: np.ndarray, total: float, share: float) -> int | None:
    """The size of the smallest region with this share of `total`, unless the grid cuts it off.

    What is off the grid may lie thinly and add nothing to the region, or thickly and replace some
    of its cells. The size is known where both give much the same, to within a cell.
    """
    levels, off_grid = credible_levels(cells, total), 1 - cells.sum() / total
    most, least = (int((levels < level).sum()) for level in (share, share - off_grid))
    if off_grid > 1 - share or most - least > max(_MOST_DOUBT * most, 1):
        return None
    return max(most, 1)
