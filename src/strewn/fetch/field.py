"""Where and when a scenario's stones come down, from trial flights through the season's wind."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from strewn.breakup.fall import nominal
from strewn.breakup.trajectory.legs import fly_legs, variables
from strewn.density.monte_carlo import fly_batch
from strewn.flight.atmosphere import air_column, starts_in_orbit
from strewn.flight.ends import End
from strewn.flight.history import described
from strewn.flight.start import site_of, time_of
from strewn.flight.trajectory.bodies import state_of
from strewn.flight.world import World
from strewn.products.trajectory.histories import histories
from strewn.scenario.base import Flown, replaced
from strewn.scenario.draws import even_draws
from strewn.scenario.errors import InputError
from strewn.scenario.fall import Fall
from strewn.scenario.seen_fall import SeenFall
from strewn.scenario.trajectory import Trajectory
from strewn.sources.need import Box, Need
from strewn.stages.fall.sightings import fireball_of

_TRIAL_STONES, _TRIAL_BODIES = 2_000, 256
_DARK_KM_S, _DARK_KM = 3.0, 50.0  # Slower and lower than these, the wind counts.
# The day's wind may differ by this from the season's, in the mean over a whole descent.
_DRIFT_M_S, _DRIFT_KM = 40.0, (5.0, 200.0)
_SPAN_S = 3_600.0, 21_600.0
# The share of landings that may lie beyond each edge. A run needs terrain under 99% of them.
_SPARE_FOR_WINDS, _SPARE_FOR_TERRAIN = 0.05, 0.001
_PLACE = ["latitude_deg", "longitude_deg"]
_ONE_BY_ONE = {"solver.whole_breakups": False}


class Field(NamedTuple):
    air: Need
    ground: Box  # With room for the drift.
    time: datetime
    site_deg: tuple[float, float]  # Where a run reads its profile.


def _of_a_fall(world: World[Fall]) -> tuple[pd.DataFrame, np.ndarray]:
    """Nominal paths, and the latitudes and longitudes of drawn landings."""
    paths = nominal.paths(world, nominal.nominal_sources(world))
    ends = fly_batch(world, 0, _TRIAL_STONES, _TRIAL_STONES)
    ranges_km = ends.loc[ends["end"] == End.LANDED, ["downrange_km", "crossrange_km"]]
    return paths, np.array(world.track.place_deg(*ranges_km.to_numpy(float).T))


def _of_a_trajectory(
    world: World[Trajectory], air: pd.DataFrame
) -> tuple[pd.DataFrame, np.ndarray]:
    legs = fly_legs(world, air, every_piece=True)
    draws = even_draws(variables(world.given), _TRIAL_BODIES, np.random.default_rng(0))
    ends = pd.concat([legs.ends, fly_legs(world.at(draws), air).ends])
    landed = described(world, state_of(ends[ends["end"] == End.LANDED]))
    return histories(world, legs), landed[_PLACE].to_numpy().T


def _box(drawn: np.ndarray, spare: float, always: pd.DataFrame) -> Box:
    corners = np.reshape(Box.around(drawn[0], drawn[1], spare), (2, 2))
    latitudes, longitudes = np.hstack([corners, always[_PLACE].to_numpy().T])
    return Box.around(latitudes, longitudes)


def _around(scenario: Flown, paths: pd.DataFrame, landings: np.ndarray) -> Field:
    time = time_of(scenario.start)
    assert time
    dark = paths[(paths["speed_km_s"] < _DARK_KM_S) & (paths["altitude_km"] < _DARK_KM)]
    aloft_s = np.ptp(dark["time_s"]) if len(dark) else _SPAN_S[0]
    drift_km = float(np.clip(_DRIFT_KM[0] + _DRIFT_M_S * aloft_s / 1e3, *_DRIFT_KM))
    last = time + timedelta(seconds=np.clip(dark["time_s"].to_numpy().max(initial=0), *_SPAN_S))
    need = Need(_box(landings, _SPARE_FOR_WINDS, dark), drift_km, time, last, site_of(scenario))
    ground = _box(landings, _SPARE_FOR_TERRAIN, dark).widened(drift_km)
    return Field(need, ground, time, site_of(scenario))


def _of_cameras(scenario: SeenFall) -> Field:
    """A fireball that drops nothing is served too, since its run still solves the path."""
    world = fireball_of(scenario).world
    paths, landings = _of_a_fall(replace(world, given=replaced(world.given, _ONE_BY_ONE)))
    site_deg = np.array(site_of(world.given))[:, None]
    return _around(world.given, paths, landings if landings.size else site_deg)


def field_of(scenario: Flown) -> Field:
    """`scenario` has neither winds nor terrain. One that cannot be served is refused."""
    if isinstance(scenario, SeenFall):
        return _of_cameras(scenario)
    if time_of(scenario.start) is None:
        raise InputError("start.time_utc: missing. Add it: winds are fetched for a date and hour")
    if starts_in_orbit(scenario):
        raise InputError(
            "start: it is in orbit, or high and nearly level, so the body may land anywhere. Run "
            "it as kind: trajectory, and fetch for a scenario that starts from a row below 100 km"
        )
    air = air_column(scenario)
    if isinstance(scenario, Trajectory):
        paths, landings = _of_a_trajectory(World.of(scenario, air), air)
    else:
        paths, landings = _of_a_fall(World.of(replaced(scenario, _ONE_BY_ONE), air))
    if not landings.size:
        raise InputError(
            "start: nothing reaches the ground, so there is no field to fetch for. "
            "`strewn run` shows what becomes of the body"
        )
    return _around(scenario, paths, landings)
