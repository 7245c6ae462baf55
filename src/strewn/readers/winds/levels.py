"""One column of air as a file gives it, which is what every format's reader returns."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import numpy as np

from strewn.constants import GAS_CONSTANT_J_KG_K, STANDARD_GRAVITY_M_S2

COLUMNS = ["altitude_m", "temperature_k", "pressure_pa", "wind_east_m_s", "wind_north_m_s"]
SCALE_HEIGHT_M_K = GAS_CONSTANT_J_KG_K / STANDARD_GRAVITY_M_S2
USUAL_K = 250.0  # Within a third of any temperature below 80 km.

Place = tuple[float, float]  # Latitude and longitude, in degrees.


class Places(NamedTuple):
    """Where and when to read a grid, besides at the fall. Arrays of one length."""

    latitude_deg: np.ndarray
    longitude_deg: np.ndarray
    after_s: np.ndarray  # After the fall's time.


class Columns(NamedTuple):
    """A grid's air at `Places`: (place, level) by rising height, with NaN for what is missing."""

    height_m: np.ndarray  # Geometric and above sea level, once it has left `read_profile`.
    temperature_k: np.ndarray
    pressure_pa: np.ndarray
    east_m_s: np.ndarray
    north_m_s: np.ndarray
    outside_km: np.ndarray  # (place,): 0 inside the grid. Outside, its nearest edge is held.


class Coverage(NamedTuple):
    """Whether a grid holds the fall."""

    first: datetime
    last: datetime
    outside_km: float
    is_one_point: bool


@dataclass(frozen=True)
class Levels:
    """One column of air as read, in SI, in any order, with NaN for what is missing."""

    height_m: np.ndarray
    temperature_k: np.ndarray
    pressure_pa: np.ndarray
    wind_east_m_s: np.ndarray
    wind_north_m_s: np.ndarray
    geopotential: bool
    lines: list[int] | None = None
    time: datetime | None = None
    place_deg: Place | None = None
    warnings: list[str] = field(default_factory=list)
    row_word: str = "line"  # What `lines` counts.
    coverage: Coverage | None = None  # Of a grid.
    columns: Columns | None = None  # Of a grid, on the same levels as the rest.
    origin: str | None = None  # The service that a fetched file came from.

    @property
    def wind_m_s(self) -> np.ndarray:
        """East plus i times north, and NaN where either is missing."""
        return self.wind_east_m_s + 1j * self.wind_north_m_s

    def named(self, row: int) -> str:
        """A level, as its owner can find it in the file."""
        height = f"{self.height_m[row] / 1e3:.1f} km"
        return f"{self.row_word} {self.lines[row]} ({height})" if self.lines else height


def wind_components(speed_m_s: np.ndarray, from_deg: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """East and north. A calm needs no direction."""
    source = np.radians(np.where(speed_m_s == 0, 0, from_deg))
    return -speed_m_s * np.sin(source), -speed_m_s * np.cos(source)


def geometric_height_m(geopotential_m: np.ndarray, latitude_deg: float) -> np.ndarray:
    """For WGS84 normal gravity, falling off as the inverse square from an effective radius."""
    sine2 = np.sin(np.radians(latitude_deg)) ** 2
    gravity = 9.7803253359 * (1 + 0.00193185265 * sine2) / np.sqrt(1 - 0.00669437999 * sine2)
    radius_m = 6_378_137 / (1.006803 - 0.006706 * sine2)
    return radius_m * geopotential_m / (gravity / STANDARD_GRAVITY_M_S2 * radius_m - geopotential_m)


def heights_from_pressure(height_m: np.ndarray, log_pressure: np.ndarray) -> np.ndarray:
    both = np.isfinite(height_m + log_pressure)
    if not both.any():
        return height_m
    order = np.argsort(log_pressure[both])
    found = np.interp(
        log_pressure, log_pressure[both][order], height_m[both][order], np.nan, np.nan
    )
    return np.where(np.isnan(height_m), found, height_m)
