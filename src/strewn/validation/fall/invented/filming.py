"""What a flawed camera records of a flight, as a Global Fireball Exchange file.

Its flaws are those of a lens, a mount and a clock. They are not the terms that the solver fits.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from strewn.validation.fall.invented import earth
from strewn.validation.fall.invented.flight import Flight

_ARCMIN, _LOWEST_DEG, _DARK_ABOVE_M = np.radians(1 / 60), 3.0, 90e3
_HEADER = """\
# %ECSV 0.9
# ---
# datatype:
# - {{name: datetime, datatype: string}}
# - {{name: azimuth, unit: deg, datatype: float64}}
# - {{name: altitude, unit: deg, datatype: float64}}
# - {{name: mag, datatype: float64}}
# delimiter: ','
# meta: !!omap
# - {{obs_latitude: {0.latitude_deg:.6f}}}
# - {{obs_longitude: {0.longitude_deg:.6f}}}
# - {{obs_elevation: {0.elevation_m:.1f}}}
# - {{origin: invented}}
# - {{camera_id: {0.name}}}
# - {{mag_label: mag}}
# - {{comment: Invented. Nothing here was observed.}}
# schema: astropy-2.0
"""


@dataclass(frozen=True)
class Station:
    name: str
    latitude_deg: float
    longitude_deg: float
    elevation_m: float = 200.0
    frames_per_s: float = 25.0
    sees: tuple[float, float] = (0.0, 1.0)  # Shares of the time for which the fireball shines.
    scatter_arcmin: float = 1.0  # It doubles in the glare of the peak.
    pointing_arcmin: float = 0.0  # The mount is turned by this much,
    lens_arcmin: float = 0.0  # and the lens moves a point 30° from its axis by this much.
    wild_share: float = 0.0
    lost_share: float = 0.0  # Of the frames.
    clock_ahead_s: float = 0.0
    clock_fast: float = 0.0  # A share.
    jitter_s: float = 0.0
    scatter_mag: float = 0.1


@dataclass(frozen=True)
class Film:
    station: Station
    table: pd.DataFrame
    true_s: np.ndarray  # When each sighting that is not wild was made.

    def write(self, folder: Path) -> Path:
        path = folder / f"{self.station.name.lower()}.ecsv"
        rows = self.table.to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%S.%f")
        path.write_text(_HEADER.format(self.station) + rows, encoding="utf-8")
        return path


def _unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.linalg.norm(rows, axis=-1, keepdims=True)


def _distorted(rays: np.ndarray, station: Station, rng: np.random.Generator) -> np.ndarray:
    axis = _unit(rays.mean(0) + rng.normal(0, 0.25, 3))
    outward = rays * (rays @ axis)[:, None] - axis
    off2 = (outward**2).sum(1, keepdims=True)
    rays = rays + 8 * station.lens_arcmin * _ARCMIN * outward * off2
    turn = station.pointing_arcmin * _ARCMIN * _unit(rng.standard_normal(3))
    return Rotation.from_rotvec(turn).apply(rays)


def filmed(flight: Flight, station: Station, rng: np.random.Generator) -> Film:
    first_s = flight.time_s[np.argmax(flight.heights_m < _DARK_ABOVE_M)]
    from_s, to_s = first_s + (flight.time_s[-1] - first_s) * np.array(station.sees)
    time_s = np.arange(from_s + rng.random() / station.frames_per_s, to_s, 1 / station.frames_per_s)
    site = station.latitude_deg, station.longitude_deg
    toward_m = flight.position_m(time_s).T - earth.ecef_m(*site, station.elevation_m)
    rays = _unit(toward_m) @ earth.east_north_up(*site).T
    kept = rays[:, 2] > np.sin(np.radians(_LOWEST_DEG))
    kept &= rng.random(len(time_s)) >= station.lost_share
    time_s, rays, count = time_s[kept], rays[kept], kept.sum()
    if not count:
        return Film(station, pd.DataFrame(), time_s)
    magnitude = flight.magnitude(time_s) + 5 * np.log10(
        np.linalg.norm(toward_m[kept], axis=1) / 1e5
    )
    glare = 1 + 10 ** (0.4 * (magnitude.min() - magnitude))
    errors = station.scatter_arcmin * glare[:, None] * rng.standard_t(6, (count, 3))
    wild = rng.random(count) < station.wild_share
    errors[wild] += rng.uniform(20, 180, (wild.sum(), 1)) * rng.standard_normal((wild.sum(), 3))
    east, north, up = _unit(_distorted(rays, station, rng) + errors * _ARCMIN).T
    clock_s = time_s + station.clock_ahead_s + station.clock_fast * (time_s - time_s[0])
    clock_s += rng.uniform(-station.jitter_s, station.jitter_s, count)
    table = {
        "datetime": flight.body.time + pd.to_timedelta(clock_s, "s").round("us"),
        "azimuth": (np.degrees(np.arctan2(east, north)) % 360).round(5),
        "altitude": np.degrees(np.arcsin(up)).round(5),
        "mag": (magnitude + rng.normal(0, station.scatter_mag, count)).round(2),
    }
    return Film(station, pd.DataFrame(table), time_s[~wild])
