"""Sums the blended mixtures over the cells of the grid."""

from dataclasses import replace

import numpy as np
import pandas as pd

from strewn.density.blend import CROSSRANGE, DOWNRANGE, MASS, Stones, blend
from strewn.density.cells import cell_sums
from strewn.density.field import Axes, Field, fitted_axes
from strewn.scenario.fall import Fall

_STEPS_PER_CELL = 3
_POINTS = 20_000


def _axes(mixture: pd.DataFrame, scenario: Fall) -> Axes:
    """Fitted by number and by mass, so that the rare heavy stones are on the grid too."""
    samples = []
    if not mixture.empty and not all(axis for _, axis in scenario.grid):
        stones = blend(mixture, scenario.stop, {DOWNRANGE: 1.0, MASS: 0.02})
        rng = np.random.default_rng(0)
        for factor in (1.0, stones.mean_mass_kg) if stones.landed.weight.size else ():
            weighted = replace(stones.landed, weight=stones.landed.weight * factor)
            samples.append((weighted.draw_axes(_POINTS, rng), np.ones(_POINTS)))
    return fitted_axes(scenario.grid, *samples)


def field_of(mixture: pd.DataFrame, scenario: Fall) -> Field:
    axes = _axes(mixture, scenario)
    if mixture.empty:
        return Field.empty(axes)

    def summed(other: int) -> tuple[Stones, np.ndarray, np.ndarray]:
        resolution = {axis: axes[axis].step / _STEPS_PER_CELL for axis in (DOWNRANGE, other)}
        stones = blend(mixture, scenario.stop, resolution)
        plane = stones.landed.marginal([DOWNRANGE, other])
        return stones, *cell_sums(plane, axes.downrange, axes[other], stones.mean_mass_kg)

    stones, count, mass_kg = summed(CROSSRANGE)
    _, count_by_mass, _ = summed(MASS)
    landed = stones.landed.weight
    totals = landed.sum(), landed @ stones.mean_mass_kg, stones.lost_count, stones.lost_kg
    return Field(axes, count, mass_kg, count_by_mass, *map(float, totals))
