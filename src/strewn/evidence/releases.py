"""Flies test stones of every mass from every release height, and once more for each error.

They also cover finds and echoes whose mass the scenario does not produce.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from scipy.special import ndtr, ndtri

from strewn.breakup import ejection
from strewn.breakup.fall import asteroid
from strewn.breakup.fall.variables import input_variables, point_variables
from strewn.density.design import probes
from strewn.density.gaussians import outer
from strewn.flight.ends import End
from strewn.flight.integrators import Integrator
from strewn.flight.variables import BODY_SHAPE, STONE_SHAPE, lift_variables, wind_variables
from strewn.flight.world import FAIR, QUICK, World
from strewn.physics.lanewise import Lanes
from strewn.scenario.draws import uncertain_keys
from strewn.scenario.fall import Fall
from strewn.scenario.quantities import nominal as nominal_of

_MOST_HEIGHTS, _HEIGHTS_IN_ALL = 12, 24  # For one breakup, and for all together.
_WIND_VARIABLES = 20
_KICKS = ["along", "right", "above"]
_SOFT_EDGE, _BODY_SPREAD = 0.1, 0.15  # Of a breakup's range of masses, and of what it leaves.
STEP_BLUR = 0.25  # The variance, in steps, that makes a row of Gaussians a smooth ridge.


class Releases(NamedTuple):
    """Arrays over mass and release height. Responses are per sigma: (..., error, axis).

    The axes are the landing's downrange and crossrange in km. At a level aloft they go on with
    those at which the stone passes it, and the time.
    """

    altitude_km: np.ndarray
    stones: np.ndarray  # Per decade of mass.
    mean: np.ndarray
    inputs: np.ndarray
    wind: np.ndarray
    fixed: np.ndarray  # Covariance from the step in height, and the breakup point's errors.
    lift: np.ndarray  # Covariance.
    ejected: np.ndarray  # Covariance of the common kicks, and then of the rare strong ones.


class _Probes(NamedTuple):
    """The errors that are flown. Inputs come in pairs, and the rest act linearly."""

    inputs: list[str]
    wind: list[str]
    point: list[str]
    lift: list[str]

    @staticmethod
    def of(scenario: Fall) -> "_Probes":
        own = STONE_SHAPE if scenario.breakups else BODY_SHAPE
        inputs = [n for n in input_variables(scenario) if n != own and "breakups." not in n]
        wind = wind_variables(scenario)[:_WIND_VARIABLES]
        return _Probes(inputs, wind, point_variables(scenario), lift_variables(scenario))

    def draws(self) -> pd.DataFrame:
        linear = [*self.wind, *self.point, *self.lift, *_KICKS]
        values = block_diag(np.zeros((1, 0)), probes(self.inputs), probes(linear)[::2])
        return pd.DataFrame(values, columns=[*self.inputs, *linear])

    def split(self, moves: np.ndarray) -> list[np.ndarray]:
        """The responses (..., error, axis) of each field, and then those of the kicks."""
        pairs = 2 * len(self.inputs)
        linear = np.split(moves[..., pairs:, :], np.cumsum([len(each) for each in self[1:]]), -2)
        return [(moves[..., :pairs:2, :] - moves[..., 1:pairs:2, :]) / 2, *linear]


def _kick_variances(law: str) -> np.ndarray:
    """Of a unit ejection on each axis, for the common kicks and for the rare strong ones."""
    if law == "nasa":
        return np.outer(ejection.nested_gaussians(2)[1] ** 2, np.ones(3))
    points = ejection.sigma_points(law, 2)
    return np.tile(points.unit**2 @ points.weight, (2, 1))


def _counts(
    world: World[Fall], index: int, source: asteroid.Source, released: np.ndarray, as_seen: bool
) -> np.ndarray:
    """Stones per decade of mass. A trace of every mass is kept, for finds beyond the range."""
    least, most = (np.log10(asteroid.mass_at_kg(world, source, end)) for end in (0.0, 1.0))
    if index == len(world.given.breakups):
        by_shape = as_seen * 3 / np.log(10) * nominal_of(world.given.drag.shape_sigma or 0.0)
        spread = max(_BODY_SPREAD, by_shape)
        density = np.exp(-0.5 * ((released - least) / spread) ** 2) / (2.5 * spread)
        if as_seen:
            return source.count * density
        density = density * (world.seen is None)  # Or else only the trace is left.
    else:
        span = np.maximum(most - least, _SOFT_EDGE)
        inside = ndtr((released - least) / _SOFT_EDGE + 1) * ndtr(
            (most - released) / _SOFT_EDGE + 1
        )
        density = source.sizes.density(np.clip((released - least) / span, 0, 1)) * inside / span
    return (source.count + 1e-9 * source.happens) * (density + 1e-9)


def _linearised(
    ends: np.ndarray, errors: _Probes, law: str, log_mass: np.ndarray
) -> tuple[np.ndarray, ...]:
    """`Releases` from `mean` on. `ends` is (mass, height, draw, axis). The last is log mass."""
    # Masses that do not land borrow the nearest that does, and get no stones.
    lands = np.isfinite(ends[:, :, 0, 0])
    gaps = np.abs(log_mass[:, None, None] - log_mass[:, None]) + 1e3 * ~lands
    ends = np.take_along_axis(ends, gaps.argmin(1)[..., None, None], 0)
    slope = np.nan_to_num(np.gradient(ends[:, :, :1, :-1], log_mass, axis=0))
    short = log_mass[:, None, None, None] - ends[..., -1:]
    places = ends[..., :-1] + slope * lands[..., None, None] * short
    inputs, wind, point, lift, kicks = errors.split(
        np.nan_to_num(places[:, :, 1:] - places[:, :, :1])
    )
    mean = places[:, :, 0]
    step = np.nan_to_num(np.gradient(mean, axis=1)) if mean.shape[1] > 1 else 0 * mean
    return (
        np.nan_to_num(mean),
        inputs,
        wind,
        STEP_BLUR * outer(step) + outer(point).sum(-3),
        outer(lift).sum(-3),
        np.einsum("tk,mhkij->mhtij", _kick_variances(law), outer(kicks)),
    )


def _releases(
    world: World[Fall],
    index: int,
    source: asteroid.Source,
    errors: _Probes,
    heights: int,
    log_mass: np.ndarray,
    levels_m: Sequence[float],
    as_seen: bool,
) -> list[Releases]:
    """On the ground, and at each level. `world` has the draws of `errors` once for each height.

    `as_seen` is for the piece that cameras saw last, which flies alike whatever it weighs.
    """
    nominal = np.arange(heights) * (each := len(world.draws) // heights)

    def at(rows: np.ndarray) -> tuple[World[Fall], asteroid.Source]:
        rows = np.tile(rows, len(log_mass))
        return world.at(world.draws.iloc[rows]), source.take(rows % len(source))

    def flown(
        rows: np.ndarray, released: np.ndarray, integrator: Integrator, levels_m: Sequence[float]
    ) -> list[np.ndarray]:
        own, there = at(rows)
        kicks = own.draws[_KICKS].to_numpy().T
        mass_kg = there.mass_kg if as_seen else 10 ** released.ravel()
        state = asteroid.release(own, index, there, mass_kg, kicks)
        shape = BODY_SHAPE if as_seen else STONE_SHAPE
        fly = partial(
            own.fly, shape=shape, integrator=integrator, min_mass_kg=1e-15, min_energy_j=None
        )
        passes: list[list[Lanes]] = []
        for level_m in reversed(levels_m):
            state = fly(state, altitude_m=level_m + own.scenario.ground.geoid_height_m)
            passes.insert(0, [*own.track.ranges_km(state.position_m), state.time_s])
        end = fly(state)
        lost = (end.end != End.LANDED) | ~np.asarray(there.happens, bool)
        place, last = own.track.ranges_km(end.position_m), np.log10(end.mass_kg)
        stops = (np.where(lost, np.nan, [*place, *aloft, last]) for aloft in ([], *passes))
        return [stop.T.reshape(len(log_mass), heights, -1, len(stop)) for stop in stops]

    released = wanted = np.repeat(log_mass[:, None], heights, 1)
    for _ in range(3 * (not as_seen)):  # The share that survives changes slowly with size.
        landed = flown(nominal, released, QUICK, ())[0][..., 0, -1]
        released = released + np.nan_to_num(wanted - landed)
    stops = flown(np.arange(len(world.draws)), released.repeat(each), FAIR, levels_m)
    lands, (own, there) = np.isfinite(stops[0][:, :, 0, 0]), at(nominal)
    altitude_km = own.height_m(there.position_m).reshape(lands.shape) / 1e3
    stones = _counts(own, index, there, released.ravel(), as_seen).reshape(lands.shape)
    stones = stones * lands / heights
    law = asteroid.ejection_law(world.given, index)
    return [Releases(altitude_km, stones, *_linearised(e, errors, law, log_mass)) for e in stops]


def every_release(
    world: World[Fall], log_mass: np.ndarray, levels_m: Sequence[float] = ()
) -> list[Releases]:
    """On the ground, and at each of these rising heights above sea level.

    An uncertain height or strength is taken at even quantiles.
    """
    errors = _Probes.of(world.given)
    triggers = [
        key
        for key in uncertain_keys(world.given)
        if key.startswith("breakups.") and key.endswith(("altitude_km", "strength_pa"))
    ]
    breakups = len(world.given.breakups)
    heights = int(np.clip(_HEIGHTS_IN_ALL // breakups, 3, _MOST_HEIGHTS)) if triggers else 1
    quantiles = ndtri((np.arange(heights) + 0.5) / heights)
    probed = errors.draws()
    world = world.at(pd.concat([probed.assign(**dict.fromkeys(triggers, z)) for z in quantiles]))
    parts = [
        _releases(world, index, source, errors, heights, log_mass, levels_m, as_seen)
        for index, source in enumerate(asteroid.sources(world))
        if np.any(source.happens)
        for as_seen in (False, True)[: 1 + bool(world.seen and index == breakups)]
    ]
    stops = [
        Releases(*(np.concatenate(arrays, 1) for arrays in zip(*stop, strict=True)))
        for stop in zip(*parts, strict=True)
    ]
    return [Releases(*(array[:, stop.stones.any(0)] for array in stop)) for stop in stops]
