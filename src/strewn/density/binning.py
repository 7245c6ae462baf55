"""Counts Monte Carlo landings into the cells of the grid, one batch at a time."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd

from strewn.density.field import Axes, Field, fitted_axes
from strewn.flight.ends import End
from strewn.scenario.fall import Axis, Grid

COLUMNS = ["end", "count", "mass_kg", "downrange_km", "crossrange_km"]
_BATCHES_FOR_THE_GRID = 4


def _cell(values: np.ndarray, axis: Axis) -> np.ndarray:
    """Cell numbers from 1, with one more cell at each end for what lies outside."""
    return np.clip((values - axis.min) / axis.step + 1, 0, axis.cells + 1).astype(np.intp)


def _summed(x: np.ndarray, y: np.ndarray, weights: np.ndarray, into: np.ndarray) -> None:
    columns = into.shape[1] + 2
    sums = np.bincount(x * columns + y, weights, (len(into) + 2) * columns)
    into += sums.reshape(-1, columns)[1:-1, 1:-1]


def _landed(batch: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points (3, n) on the axes of the grid, with their counts and masses."""
    landed = batch["end"].to_numpy() == End.LANDED
    rows = slice(None) if landed.all() else landed
    count, mass_kg, *place = (batch[name].to_numpy(float)[rows] for name in COLUMNS[1:])
    return np.stack([*place, np.log10(mass_kg)]), count, count * mass_kg


def _axes(head: list[pd.DataFrame], grid: Grid) -> Axes:
    if not head:
        return fitted_axes(grid)
    points, count, mass_kg = _landed(pd.concat(head))
    return fitted_axes(grid, (points.T, count), (points.T, mass_kg))


def field_of(batches: Iterator[pd.DataFrame], grid: Grid) -> Field:
    head = list(islice(batches, _BATCHES_FOR_THE_GRID))
    field = Field.empty(_axes(head, grid))
    totals = np.zeros(4)
    for batch in chain(head, batches):
        points, count, mass_kg = _landed(batch)
        x, y, log_mass = map(_cell, points, field.axes)
        _summed(x, y, count, field.count)
        _summed(x, y, mass_kg, field.mass_kg)
        _summed(x, log_mass, count, field.count_by_mass)
        lost = batch["end"].to_numpy() != End.LANDED
        lost_count, lost_kg = (batch[name].to_numpy()[lost].astype(float) for name in COLUMNS[1:3])
        totals += count.sum(), mass_kg.sum(), lost_count.sum(), lost_count @ lost_kg
    return Field(field.axes, field.count, field.mass_kg, field.count_by_mass, *map(float, totals))
