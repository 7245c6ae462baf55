"""What is left to find after a search, and where to go next."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from strewn.density.blend import MASS
from strewn.density.cells import cell_sums
from strewn.density.field import centres, round_axis
from strewn.density.gaussians import Gaussians
from strewn.physics.geodesy import Track
from strewn.products.fall.planning.coverage import cell_shares
from strewn.scenario.fall import Axis
from strewn.scenario.planning import Search

_PLACE = ["downrange_km", "crossrange_km", "latitude_deg", "longitude_deg"]
CELL_COLUMNS = [
    *_PLACE,
    "expected_count",
    "detection_probability",
    "remaining_count",
    "probability",
]
BLOCK_COLUMNS = ["rank", *_PLACE, "side_m", "remaining_count", "probability"]
_CELLS = 30_000
_BLOCK_CELLS, _BLOCKS = 4, 20


def wanted(stones: Gaussians, search: Search) -> Gaussians:
    """Downrange and crossrange of the stones in the mass range."""
    limits = np.log10([search.min_mass_kg or 1e-30, search.max_mass_kg or 1e30])
    kept = replace(stones, weight=stones.weight * stones.share_between(MASS, *limits))
    return kept.take(kept.weight > 1e-9 * kept.weight.sum()).marginal([0, 1])


def _square_cells(places: Gaussians) -> tuple[Axis, Axis]:
    """Whole blocks of round, square cells, over all but 0.01% of the stones at each end."""
    low, high = np.quantile(
        places.draw_axes(20_000, np.random.default_rng(0)), [1e-4, 1 - 1e-4], axis=0
    )
    span = np.maximum(high - low, 0.05)
    side_km = max(np.sqrt(span.prod() / _CELLS), span.max() / 1500)
    block_km = _BLOCK_CELLS * round_axis(0, side_km, 1).step
    first, last = np.floor(low / block_km - 0.25), np.ceil(high / block_km + 0.25)
    x, y = (
        Axis(min=a * block_km, max=b * block_km, cells=int(b - a) * _BLOCK_CELLS)
        for a, b in zip(first, last, strict=True)
    )
    return x, y


def _cells(x: Axis, y: Axis, track: Track) -> pd.DataFrame:
    downrange, crossrange = (a.ravel() for a in np.meshgrid(centres(x), centres(y), indexing="ij"))
    latitude, longitude = track.place_deg(downrange, crossrange)
    return pd.DataFrame(
        {
            "downrange_km": downrange,
            "crossrange_km": crossrange,
            "latitude_deg": latitude,
            "longitude_deg": longitude,
        }
    )


def _best_blocks(left: np.ndarray, total: float, x: Axis, y: Axis, track: Track) -> pd.DataFrame:
    x, y = (Axis(min=a.min, max=a.max, cells=a.cells // _BLOCK_CELLS) for a in (x, y))
    counts = left.reshape(x.cells, _BLOCK_CELLS, y.cells, _BLOCK_CELLS).sum((1, 3)).ravel()
    blocks = _cells(x, y, track).assign(
        side_m=round(1e3 * x.step, 6), remaining_count=counts, probability=counts / total
    )
    best = blocks[counts > 0].nlargest(_BLOCKS, "remaining_count").reset_index(drop=True)
    return best.assign(rank=best.index + 1)[BLOCK_COLUMNS]


def what_is_left(
    places: Gaussians, looks: list[tuple[shapely.Geometry, float]], track: Track
) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """The map, the best blocks to search, and the share of the stones that is still to be found.

    A look is an area in km on the track, and the chance of finding a stone that lies in it.
    `probability` is that of a stone known not to have been found.
    """
    x, y = _square_cells(places)
    expected = cell_sums(places, x, y)[0]
    missed = np.ones_like(expected)
    for area, chance in looks:
        missed *= 1 - chance * cell_shares(area, x, y).clip(0, 1)
    left = expected * missed
    total = max(places.weight.sum() - (expected - left).sum(), left.sum(), 1e-300)
    cells = _cells(x, y, track).assign(
        expected_count=expected.ravel(),
        detection_probability=1 - missed.ravel(),
        remaining_count=left.ravel(),
        probability=left.ravel() / total,
    )
    return (
        cells[CELL_COLUMNS],
        _best_blocks(left, total, x, y, track),
        float(total / places.weight.sum()),
    )
