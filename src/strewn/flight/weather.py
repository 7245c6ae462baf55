"""All of a scenario's air: its column, the curtain of a grid, and the members of an ensemble."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from strewn.flight.atmosphere import air_column
from strewn.flight.curtain import Layout, nodes_of
from strewn.flight.winds import BROAD_SIGMAS, FINE_SIGMA, WINDS, apart_columns
from strewn.flight.world import World
from strewn.physics import air
from strewn.physics.curtain import HEIGHTS_M, NO_CURTAIN
from strewn.physics.terrain import LEVEL, Terrain
from strewn.readers.winds.profile import Profile
from strewn.scenario.base import Flown

_S = TypeVar("_S", bound=Flown)
_TRACE = 1e-6  # The weight of a member where it has no data.
_FADE_BELOW_M = 2_000.0


@dataclass(frozen=True)
class Weather:
    column: pd.DataFrame
    nodes: np.ndarray | None = None  # Of the curtain: (column, height, value).
    members: Sequence["Weather"] = ()

    def world(self, scenario: _S, terrain: Terrain = LEVEL) -> World[_S]:
        curtain = NO_CURTAIN if self.nodes is None else Layout.of(scenario).curtain(self.nodes)
        return World.of(scenario, self.column, terrain, curtain)


def _alone(scenario: Flown, profile: Profile | None) -> Weather:
    nodes = nodes_of(profile.columns) if profile and profile.columns else None
    if nodes is not None and not nodes.any():
        nodes = None
    return Weather(air_column(scenario, profile), nodes)


def _weights(profiles: Sequence[Profile], names: list[str], fade_m: float) -> np.ndarray:
    """(member, level): equal among the members that measured one of these quantities there.

    A member's wind, which is held below its lowest level, gives way there to those that go lower.
    """
    bottoms_m = np.array([each.lowest_wind_m for each in profiles])
    below_m = bottoms_m[:, None] - np.maximum(air.LEVELS_M, bottoms_m.min())
    shares = np.array(
        [
            air.share_kept(each.table["altitude_m"].max(), fade_m)
            * any(name in each.table for name in names)
            for each in profiles
        ]
    )
    if names == WINDS:
        shares = shares * np.clip(1 - below_m / _FADE_BELOW_M, 0, 1)
    return (shares + _TRACE) / (shares + _TRACE).sum(0)


def _ensemble(members: list[Weather], profiles: Sequence[Profile]) -> Weather:
    """With the mean and the covariance that the members have as a mixture."""
    of_wind = _weights(profiles, WINDS, air.WIND_FADE_M)
    of_air = _weights(profiles, ["temperature_k", "pressure_pa"], air.DENSITY_FADE_M)
    values = {name: np.array([each.column[name] for each in members]) for name in members[0].column}
    mean = {
        "altitude_m": air.LEVELS_M,
        "density_kg_m3": np.exp((of_air * np.log(values["density_kg_m3"])).sum(0)),
        "temperature_k": (of_air * values["temperature_k"]).sum(0),
    }
    for name in (FINE_SIGMA, *BROAD_SIGMAS):
        mean[name] = np.sqrt((of_wind * values[name] ** 2).sum(0))
    for name in WINDS:
        mean[name] = (of_wind * values[name]).sum(0)
        mean |= apart_columns(name, np.sqrt(of_wind) * (values[name] - mean[name]))
    parts = []
    for member, *both in zip(members, of_air, of_wind, strict=True):
        if member.nodes is not None:
            weights = np.column_stack([np.interp(HEIGHTS_M, air.LEVELS_M, w) for w in both])
            parts.append(member.nodes * weights.repeat([2, member.nodes.shape[-1] - 2], 1))
    return Weather(pd.DataFrame(mean), np.sum(parts, 0) if parts else None, members)


def weather_of(scenario: Flown, profiles: Sequence[Profile] = ()) -> Weather:
    """`profiles` are what was read from `atmosphere.file`."""
    if len(profiles) < 2:
        return _alone(scenario, profiles[0] if profiles else None)
    return _ensemble([_alone(scenario, profile) for profile in profiles], profiles)
