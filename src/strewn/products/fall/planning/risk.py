"""Hits on given places, and casualties among a given population."""

from collections.abc import Callable, Iterator
from itertools import pairwise, product

import numpy as np
import pandas as pd
import shapely

from strewn.density.blend import CROSSRANGE, DOWNRANGE, Stones, blend
from strewn.density.cells import cell_sums
from strewn.density.field import centres
from strewn.density.gaussians import Gaussians
from strewn.density.tiles import Blobs, Tiles
from strewn.physics.drag import sphere_area_to_mass_m2_kg
from strewn.physics.geodesy import Track
from strewn.products.fall.planning.coverage import cell_shares
from strewn.products.fall.planning.falls import whole_falls
from strewn.scenario.fall import Axis, Fall
from strewn.scenario.quantities import nominal

_TARGET_CELLS, _FALLS = 96, 1_024
# In sigmas: how far a Gaussian reaches, and the widest tile. Falls are scaled to the mixture.
_OF_THE_MIXTURE, _OF_FALLS = (5.0, 0.5), (4.0, 1.75)
_POPULATION_CELLS, _SAMPLES_PER_CELL = (300, 150), 3
_PERSON_M = 0.6  # The root of a standing person's area seen from above.


def harmful(mixture: pd.DataFrame, scenario: Fall, min_energy_j: float) -> Stones:
    least_j = max(scenario.stop.min_energy_j or 0, min_energy_j)
    stop = scenario.stop.model_copy(update={"min_energy_j": least_j})
    return blend(mixture, stop, {DOWNRANGE: 0.05, CROSSRANGE: 0.05})


def _grids(area: shapely.Geometry, field: np.ndarray) -> Iterator[tuple[Axis, Axis, np.ndarray]]:
    """Each with the share of its cells that the area covers.

    An area larger than the field is cut up, or the whole field might fall in one cell.
    """
    if not area.area:
        return
    spans = np.diff(np.reshape(area.bounds, (2, 2)), axis=0)[0]
    along, across = (
        pairwise(cuts if span > cuts[2] - cuts[1] else cuts[[0, -1]])
        for cuts, span in zip(field.T, spans, strict=True)
    )
    for (left, right), (bottom, top) in product(along, across):
        part = area & shapely.box(left, bottom, right, top)
        if part.area:
            left, bottom, right, top = part.bounds
            x = Axis(min=left, max=max(right, left + 2e-6), cells=_TARGET_CELLS)
            y = Axis(min=bottom, max=max(top, bottom + 2e-6), cells=_TARGET_CELLS)
            yield x, y, cell_shares(part, x, y)


def _expected(places: Gaussians, tiles: Tiles, shares: np.ndarray) -> float:
    """Components that are thin beside a cell are summed over the cells, and the rest on tiles."""
    (reach, tile), x, y = _OF_THE_MIXTURE, tiles.x, tiles.y
    if shares.min() > 1 - 1e-9:
        x, y = (axis.model_copy(update={"cells": 1}) for axis in (x, y))
        return float(cell_sums(places, x, y)[0].sum())
    (xx, xy), (_, yy) = places.covariance.transpose(1, 2, 0)
    thin = (xx * yy - xy * xy) * tile**2 <= np.maximum(yy * x.step**2, xx * y.step**2)
    wide = Gaussians((places.weight * ~thin)[None], places.mean, places.covariance)
    on_cells = (cell_sums(places.take(thin), x, y)[0] * shares).sum() if thin.any() else 0.0
    return float(on_cells + tiles.sums(Blobs.of(wide, reach), tile)[0])


def _field(places: Gaussians) -> np.ndarray:
    """On each axis, the far ends of the field, and between them the ends of its middle 99%."""
    if not places.weight.sum():
        return np.zeros((4, 2))
    reach = 6 * np.sqrt(np.diagonal(places.covariance, axis1=1, axis2=2)) + 0.02
    core = places.quantile(0.005) - 0.01, places.quantile(0.995) + 0.01
    return np.array([(places.mean - reach).min(0), *core, (places.mean + reach).max(0)])


def hits(
    areas: list[shapely.Geometry],
    stones: Stones,
    scenario: Fall,
    landings: pd.DataFrame,
    draws: pd.DataFrame,
    min_energy_j: float,
) -> pd.DataFrame:
    """Expected hits on each area (in km on the track), and the chance of at least one.

    Within one fall, a breakup's hits are a Poisson count. The chance is averaged over falls, whose
    hits are first scaled to the expected number, which the mixture gives more exactly.
    """
    places = stones.landed.marginal([DOWNRANGE, CROSSRANGE])
    field, falls = _field(places), None
    is_body = np.sort(landings["source"].unique()) == len(scenario.breakups)
    expected, chance = np.zeros((2, len(areas)))
    for number, area in enumerate(areas):
        grids = [(Tiles.of(*grid), grid[2]) for grid in _grids(area, field)]
        expected[number] = sum(_expected(places, *grid) for grid in grids)
        chance[number] = min(expected[number], 1)
        if not (scenario.breakups and expected[number] > 1e-9):
            continue
        if not falls:
            weights, sources = whole_falls(landings, draws, _FALLS, min_energy_j, scenario.seed)
            falls = [Blobs.of(source, _OF_FALLS[0]) for source in sources]
        counts = np.array([sum(t.sums(each, _OF_FALLS[1]) for t, _ in grids) for each in falls]).T
        if mean := weights @ counts.sum(1):
            counts *= expected[number] / mean
            log_none = np.where(is_body, np.log1p(-counts.clip(0, 1 - 1e-12)), -counts).sum(1)
            chance[number] = weights @ -np.expm1(log_none)
    return pd.DataFrame({"expected_hits": expected, "hit_probability": chance})


def casualty_area_m2(mass_kg: np.ndarray, density_kg_m3: float) -> np.ndarray:
    """NASA-STD-8719.14: (0.6 m + √A)², with A the cross-section of the sphere of equal volume."""
    return (_PERSON_M + np.sqrt(mass_kg * sphere_area_to_mass_m2_kg(mass_kg, density_kg_m3))) ** 2


def casualties(
    stones: Stones,
    scenario: Fall,
    track: Track,
    people_per_km2: Callable[[np.ndarray, np.ndarray], np.ndarray],
    on_raster: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None,
) -> dict[str, float]:
    """Casualty area times population density, summed over the field. Nobody is sheltered.

    `people_per_km2` takes latitudes and longitudes, and gives NaN where it knows nothing. Of
    those places, `on_raster` tells the cells with no data from the ground beyond the edge.
    """
    areas_m2 = casualty_area_m2(stones.mean_mass_kg, nominal(scenario.body.density_kg_m3))
    places = stones.landed.marginal([DOWNRANGE, CROSSRANGE])
    weighted = Gaussians(places.weight * areas_m2, places.mean, places.covariance)
    total_m2 = float(weighted.weight.sum())
    if not total_m2:
        return {
            "casualty_area_m2": 0.0,
            "expected_casualties": 0.0,
            "covered_fraction": 1.0,
            "no_data_fraction": 0.0,
        }
    ends = np.quantile(
        weighted.draw_axes(100_000, np.random.default_rng(0)), [2e-5, 1 - 2e-5], axis=0
    )
    x, y = (
        Axis(min=low - 0.05, max=high + 0.05, cells=cells)
        for (low, high), cells in zip(ends.T, _POPULATION_CELLS, strict=True)
    )
    split = _SAMPLES_PER_CELL  # A population can change faster than the field does.
    cell_m2 = cell_sums(weighted, x, y)[0].repeat(split, 0).repeat(split, 1) / split**2
    fine = (axis.model_copy(update={"cells": axis.cells * split}) for axis in (x, y))
    places_deg = track.place_deg(*np.meshgrid(*map(centres, fine), indexing="ij"))
    people = people_per_km2(*places_deg)
    no_data = np.isnan(people) & (on_raster(*places_deg) if on_raster else False)
    return {
        "casualty_area_m2": total_m2,
        "expected_casualties": float(np.nansum(cell_m2 * people) / 1e6),
        "covered_fraction": float(cell_m2[~np.isnan(people)].sum() / total_m2),
        "no_data_fraction": float(cell_m2[no_data].sum() / total_m2),
    }
