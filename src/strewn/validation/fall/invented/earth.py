"""The Earth and its air, from pyproj and pymsis."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pymsis
from pyproj import Transformer

RADIUS_M, FLATTENING, SPIN_RAD_S = 6_378_137.0, 1 / 298.257223563, 7.292115e-5
GM_M3_S2, J2 = 3.986004418e14, 1.08262668e-3
GAS_J_KG_K = 287.05
HEIGHTS_M = np.arange(0, 160e3, 500)

_ECEF = Transformer.from_crs("EPSG:4979", "EPSG:4978")


def ecef_m(latitude_deg: float, longitude_deg: float, height_m: float) -> np.ndarray:
    return np.array(_ECEF.transform(latitude_deg, longitude_deg, height_m))


def place_of(position_m: np.ndarray) -> np.ndarray:
    """Latitude and longitude in degrees, and height in metres."""
    x, y, z = position_m
    return np.array(_ECEF.transform(x, y, z, direction="INVERSE"))


def east_north_up(latitude_deg: float, longitude_deg: float) -> np.ndarray:
    """As rows."""
    lat, lon = np.radians([latitude_deg, longitude_deg])
    east = [-np.sin(lon), np.cos(lon), 0]
    up = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return np.array([east, np.cross(up, east), up])


@dataclass(frozen=True)
class Air:
    """At each of `HEIGHTS_M`."""

    log_density: np.ndarray
    temperature_k: np.ndarray
    wind_m_s: np.ndarray  # East + i north.

    @staticmethod
    def calm(time: datetime, latitude_deg: float, longitude_deg: float) -> "Air":
        """NRLMSISE-00. Later versions restrict commercial use."""
        when = np.datetime64(time.replace(tzinfo=None))
        column = pymsis.calculate(
            when, longitude_deg, latitude_deg, HEIGHTS_M / 1e3, [150], [150], [[4] * 7], version=0
        )
        density, *_, temperature = column.reshape(len(HEIGHTS_M), -1).T.astype(float)
        return Air(np.log(density), temperature, np.zeros(len(HEIGHTS_M), complex))

    def with_weather(self, rng: np.random.Generator) -> "Air":
        """A jet stream, a wind in the stratosphere, and a wave of a few percent in the density."""
        jet, aloft = rng.normal(0, 20, 2) + 1j * rng.normal(0, 10, 2)
        wind = jet * np.exp(-(((HEIGHTS_M - 11e3) / 7e3) ** 2))
        wind += aloft * np.exp(-(((HEIGHTS_M - 50e3) / 20e3) ** 2))
        wave = rng.normal(0, 0.04) * np.sin(HEIGHTS_M / rng.uniform(3e3, 9e3))
        return replace(self, log_density=self.log_density + wave, wind_m_s=wind)

    def under(self, profile: Path) -> "Air":
        """With a table such as `write` gives, and a smooth join above its top."""
        table = pd.read_csv(profile)
        levels_m = table["altitude_m"].to_numpy()
        density = table["pressure_pa"] / table["temperature_k"] / GAS_J_KG_K
        wind = -1j * table["wind_speed_m_s"] * np.exp(-1j * np.radians(table["wind_from_deg"]))
        excess = np.log(density) - np.interp(levels_m, HEIGHTS_M, self.log_density)
        fading = np.exp(-np.maximum(HEIGHTS_M - levels_m[-1], 0) / 20e3)
        return replace(
            self,
            log_density=self.log_density + fading * np.interp(HEIGHTS_M, levels_m, excess),
            wind_m_s=fading * np.interp(HEIGHTS_M, levels_m, wind),
        )

    def write(self, profile: Path, top_m: float = 40e3) -> Path:
        table = {
            "altitude_m": HEIGHTS_M,
            "temperature_k": self.temperature_k,
            "pressure_pa": np.exp(self.log_density) * GAS_J_KG_K * self.temperature_k,
            "wind_speed_m_s": np.abs(self.wind_m_s),
            "wind_from_deg": (270 - np.angle(self.wind_m_s, deg=True)) % 360,
        }
        pd.DataFrame(table)[top_m >= HEIGHTS_M].to_csv(profile, index=False, float_format="%.6g")
        return profile
