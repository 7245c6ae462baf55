"""The table of a fall's radar echoes, with the stone that each was."""

import numpy as np
import pandas as pd

from strewn.evidence.echoes import FAR, Echoes
from strewn.evidence.learning import Lesson
from strewn.evidence.responses import Responses
from strewn.flight.start import time_of
from strewn.flight.world import World
from strewn.physics.geodesy import local_axes
from strewn.physics.terrain import terrain_height_m
from strewn.scenario.fall import Fall

_OF_A_STONE = ["mass_kg", "mass_low_kg", "mass_high_kg", "release_altitude_km"]
_OF_A_STONE += ["landing_latitude_deg", "landing_longitude_deg", "landing_sigma_m"]


def _delays_s(table: pd.DataFrame, world: World[Fall]) -> np.ndarray:
    return (table["time_utc"] - time_of(world.given.start)).dt.total_seconds().to_numpy()


def _ground_m(table: pd.DataFrame, world: World[Fall]) -> np.ndarray:
    """Under each echo, above sea level."""
    up = local_axes(*np.radians(table[["latitude_deg", "longitude_deg"]].to_numpy(float).T))[2]
    return terrain_height_m(world.calm.terrain, tuple(up)) + (world.scenario.ground.altitude_m or 0)


def echoes_of(table: pd.DataFrame, world: World[Fall], responses: Responses) -> Echoes:
    places_km = world.track.ranges_of_place_km(table["latitude_deg"], table["longitude_deg"])
    altitude_m, sigma_m = table[["altitude_m", "sigma_m"]].to_numpy(float).T
    time_s, ground_m = _delays_s(table, world), _ground_m(table, world)
    return Echoes.of(responses, np.column_stack(places_km), altitude_m, time_s, sigma_m, ground_m)


def echo_table(
    table: pd.DataFrame, world: World[Fall], echoes: Echoes, lesson: Lesson | None
) -> pd.DataFrame:
    """An echo that is not used has a reason, and no stone."""
    reasons, values = echoes.reasons.astype(object), np.full((len(table), len(_OF_A_STONE)), np.nan)
    if lesson and echoes.clues:
        stones = echoes.stones(lesson)
        landing = *world.track.place_deg(*stones.landing_km.T), 1e3 * stones.landing_sigma_km
        found = np.column_stack([10**stones.log_mass, stones.release_altitude_km, *landing])
        values[echoes.possible] = np.where(stones.fits[:, None], found, np.nan)
        reasons[echoes.possible] = np.where(stones.fits, "", FAR)
    return table.reset_index(drop=True).assign(
        delay_s=_delays_s(table, world),
        used=reasons == "",
        reason=reasons.astype(str),
        **dict(zip(_OF_A_STONE, values.T, strict=True)),
    )
