"""Monte Carlo: the yardstick. It shares the physics with `continuum`, and no mixture code.

Flights come in batches with seeds of their own, so memory stays flat and the result does not
depend on how batches are shared among jobs.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from strewn.breakup.ejection import draw_unit_ejections
from strewn.breakup.fall import asteroid
from strewn.breakup.fall.variables import all_variables
from strewn.breakup.sizes import SizeLaw
from strewn.flight.variables import LIFT_AXES, STONE_SHAPE, wind_variables
from strewn.flight.world import COUNTED, World
from strewn.scenario.draws import quick_draws
from strewn.scenario.errors import InputError
from strewn.scenario.fall import Fall

BATCH = 32_768
_MOST_IN_ONE_BREAKUP = 2_000_000
# The shares of the flights that are drawn by number, evenly, and by mass: among the sizes of a
# source, and among sources. By number alone, a few rare flights would stand for most of the mass.
_SIZE_SHARES, _SOURCE_SHARES = (0.85, 0.05, 0.1), (0.93, 0.02, 0.05)

COLUMNS = {
    "sample": "int32",  # Which whole breakup; zero for independent fragments.
    "source": "int8",
    "end": "int8",  # Values of `End`.
    "count": "float32",  # The expected number of stones that this flight stands for.
    "release_mass_kg": "float32",
    "mass_kg": "float32",
    "speed_m_s": "float32",
    "downrange_km": "float32",
    "crossrange_km": "float32",
}


def batches(world: World[Fall]) -> pd.DataFrame:
    """One row per batch: its first sample, its number of samples, and the number in all."""
    solver = world.given.solver
    total, each = solver.trajectories or 0, BATCH
    if solver.whole_breakups:
        stones = max(sum(float(np.mean(source.count)) for source in asteroid.sources(world)), 1.0)
        if stones > min(total, _MOST_IN_ONE_BREAKUP):
            raise InputError(
                f"solver.whole_breakups: one fall has {stones:,.0f} stones, more than "
                f"solver.trajectories or the limit of {_MOST_IN_ONE_BREAKUP:,}. "
                "Raise the budget or the smallest size, or draw independent fragments"
            )
        total, each = int(total / stones), max(int(BATCH / stones), 1)
    first = np.arange(0, total, each)
    return pd.DataFrame(
        {"first": first, "samples": np.minimum(total - first, each), "total": total}
    )


def _fly(
    world: World[Fall],
    index: int,
    source: asteroid.Source,
    mass_kg: np.ndarray,
    rng: np.random.Generator,
) -> dict[str, np.ndarray | int]:
    law = asteroid.ejection_law(world.given, index)
    unit = draw_unit_ejections(law, len(mass_kg), rng, quick=True)
    start = asteroid.release(world, index, source, mass_kg, unit)
    end = world.fly(start, asteroid.shape_variable(world.given, index), COUNTED)
    downrange_km, crossrange_km = world.track.ranges_km(end.position_m)
    return {
        "source": index,
        "end": end.end,
        "release_mass_kg": mass_kg,
        "mass_kg": end.mass_kg,
        "speed_m_s": end.speed_m_s,
        "downrange_km": downrange_km,
        "crossrange_km": crossrange_km,
    }


def _at(source: asteroid.Source, rows: np.ndarray) -> asteroid.Source:
    """A source that is the same in every draw stays a single one."""
    return source.take(rows) if len(source) > 1 else source


def _drawn_sizes(sizes: SizeLaw, count: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """Size fractions, and the weights that make them a sample by number."""
    exponents = sizes.exponent, 0.0, sizes.exponent - 3
    laws = [replace(sizes, exponent=each) for each in exponents]
    ends, fractions = rng.multinomial(count, _SIZE_SHARES).cumsum(), rng.random(count)
    for law, rows in zip(laws, map(slice, [0, *ends], ends), strict=False):
        fractions[rows] = law.take(rows).quantile(fractions[rows]).clip(0, 1)
    densities = [law.density(fractions) for law in laws]
    mixed = sum(share * each for share, each in zip(_SIZE_SHARES, densities, strict=True))
    return fractions, densities[0] / mixed


def _independent(world: World[Fall], rng: np.random.Generator) -> Iterator[dict]:
    """One fragment from each draw, with the number of stones that it stands for."""
    sources = asteroid.sources(world, COUNTED)
    counts, masses_kg = (
        np.stack(np.broadcast_arrays(*(np.atleast_1d(vars(each)[name]) for each in sources)))
        for name in ("count", "stones_kg")
    )
    chances: Any = sum(
        share * measure / np.maximum(measure.sum(0), 1e-300)
        for share, measure in zip(_SOURCE_SHARES, (counts, counts > 0, masses_kg), strict=True)
    )
    picked = (rng.random(len(world.draws)) >= chances.cumsum(0)).sum(0)
    for index, source in enumerate(sources):
        rows = np.flatnonzero(picked == index)
        if not rows.size:
            continue
        own = world
        if rows.size < len(world.draws):
            own, source = world.at(world.draws.iloc[rows]), _at(source, rows)
        fractions, weights = _drawn_sizes(source.sizes, rows.size, rng)
        mass_kg = asteroid.mass_at_kg(own, source, fractions)
        chance = chances[index, rows] if chances.shape[1] > 1 else chances[index]
        count = weights * source.count / chance
        yield _fly(own, index, source, mass_kg, rng) | {"sample": 0, "count": count}


def _masses_of_one(
    world: World[Fall], source: asteroid.Source, rng: np.random.Generator
) -> np.ndarray:
    """Fragments drawn until the mass is used up; the last is cut to what is left of it."""
    stones_kg, masses = float(source.stones_kg[0]), np.zeros(0)
    while masses.sum() < stones_kg * (1 - 1e-12):
        shares = rng.random(int(source.count[0]) + 1)
        masses = np.append(
            masses, asteroid.mass_at_kg(world, source, source.sizes.quantile(shares))
        )
    left_kg = stones_kg - (masses.cumsum() - masses)
    return np.sort(np.minimum(masses, left_kg)[left_kg > 1e-12 * stones_kg])


def _whole(world: World[Fall], rng: np.random.Generator) -> Iterator[dict]:
    """Every fragment of each draw (Limonta et al. 2021, §6.1). Shape and lift are its own."""
    for index, source in enumerate(asteroid.sources(world)):
        if not np.any(source.count):
            continue
        masses = [
            _masses_of_one(world.at(world.draws.iloc[[row]]), source.take([row % len(source)]), rng)
            for row in range(len(world.draws))
        ]
        rows = np.arange(len(masses)).repeat([len(each) for each in masses])
        draws = world.draws.iloc[rows]
        own = [name for name in (STONE_SHAPE, *LIFT_AXES) if name in draws]
        draws = draws.assign(**{name: rng.standard_normal(len(rows)) for name in own})
        flown = _fly(world.at(draws), index, _at(source, rows), np.concatenate(masses), rng)
        yield flown | {"sample": rows, "count": 1.0}


def fly_batch(world: World[Fall], first: int, samples: int, total: int) -> pd.DataFrame:
    """Where each flight of one row of `batches` ended."""
    scenario = world.given
    rng = np.random.default_rng([scenario.seed, first])
    wind = wind_variables(scenario)  # Most of the variables, so they stay in singles.
    others = [name for name in all_variables(scenario) if name not in wind]
    draws = quick_draws(others, samples, rng).astype(float)
    world = world.at(pd.concat([draws, quick_draws(wind, samples, rng)], axis=1) if wind else draws)
    whole = scenario.solver.whole_breakups
    parts = list((_whole if whole else _independent)(world, rng))
    for part in parts:
        part |= {"count": part["count"] / total, "sample": part["sample"] + (first if whole else 0)}
    columns = {
        name: np.concatenate(
            [np.zeros(0), *(np.broadcast_to(part[name], len(part["end"])) for part in parts)],
            dtype=kind,
            casting="unsafe",
        )
        for name, kind in COLUMNS.items()
    }
    return pd.DataFrame(columns, copy=False)
