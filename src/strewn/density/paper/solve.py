"""The steps of either method, as the rules take them."""

from dataclasses import replace
from types import ModuleType

import numpy as np
import pandas as pd

from strewn.density.cells import cell_sums
from strewn.density.field import Field, fitted_axes
from strewn.density.gaussians import Gaussians
from strewn.density.paper import binned, limits, planar, reduced
from strewn.density.paper.heading import turned
from strewn.flight.world import World
from strewn.scenario.fall import Fall, Grid

_AXES = ["downrange_km", "crossrange_km", "log10_mass_kg"]
_POINTS = 20_000


def _method(world: World[Fall]) -> ModuleType:
    return binned if world.given.solver.method == "paper_binned" else reduced


def sample(world: World[Fall]) -> pd.DataFrame:
    limits.check(world.given)
    return _method(world).sample(world)


def propagate(world: World[Fall], fragments: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The landings, and the snapshots to fit."""
    landings = planar.land(world, fragments)
    return landings, _method(world).snapshots(world, fragments, landings)


def fit(world: World[Fall], landings: pd.DataFrame, snapshots: pd.DataFrame) -> pd.DataFrame:
    """Gaussians on the ground, each with its `count`. Those not `landed` have only a mass."""
    stones = _method(world).ground(world, landings, snapshots)
    landed, lost = (stones[(stones["share"] > 0) & (stones["landed"] == v)] for v in (True, False))
    count = lost["share"] * planar.source_of(world).count[0]
    tables = [lost[["log10_mass_kg", "landed"]].assign(count=count)]
    if len(landed):
        columns = turned(world, landed).columns(_AXES, "count")
        tables.append(pd.DataFrame(columns).assign(landed=True))
    return pd.concat(tables, ignore_index=True).fillna(0.0)


def field_of(mixture: pd.DataFrame, grid: Grid) -> Field:
    mixture = mixture[mixture["count"] > 0]
    landed, lost = mixture[mixture["landed"]], mixture[~mixture["landed"]]
    lost_count, lost_kg = lost["count"].sum(), lost["count"] @ 10 ** lost["log10_mass_kg"]
    if landed.empty:
        return replace(Field.empty(fitted_axes(grid)), lost_count=lost_count, lost_kg=lost_kg)
    stones, rng = Gaussians.from_table(landed, _AXES, "count"), np.random.default_rng(0)
    mass_kg = 10 ** stones.mean[:, 2]
    by_number_and_mass = stones, replace(stones, weight=stones.weight * mass_kg)
    points = [(each.draw_axes(_POINTS, rng), np.ones(_POINTS)) for each in by_number_and_mass]
    axes = fitted_axes(grid, *points)
    in_cells = cell_sums(stones.marginal([0, 1]), axes.downrange, axes.crossrange, mass_kg)
    by_mass, _ = cell_sums(stones.marginal([0, 2]), axes.downrange, axes.log10_mass)
    totals = stones.weight.sum(), stones.weight @ mass_kg, lost_count, lost_kg
    return Field(axes, *in_cells, by_mass, *map(float, totals))
