"""Fireballs of the kind that drop stones, each with its own network of cameras."""

from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import Geod

from strewn.validation.fall.invented.earth import Air, place_of
from strewn.validation.fall.invented.filming import Film, Station, filmed
from strewn.validation.fall.invented.flight import Break, Flight, Meteoroid

_FEWEST_SIGHTINGS = 8


@dataclass(frozen=True)
class Invented:
    flight: Flight
    films: list[Film]

    @property
    def seen_s(self) -> tuple[float, float]:
        """The true times of the first and last sighting that is not wild."""
        times_s = np.hstack([film.true_s for film in self.films])
        return times_s.min(), times_s.max()

    def scenario(self, folder: Path) -> dict[str, Any]:
        """Writes the files. The solver is told the density and nothing else."""
        return {
            "body": {"density_kg_m3": self.flight.body.density_kg_m3},
            "cameras": {"files": [str(film.write(folder)) for film in self.films]},
        }


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()


def site_near(flight: Flight, bearing_deg: float, distance_km: float) -> tuple[float, float]:
    """From under the point at three quarters of the flight, with the bearing from its heading."""
    latitude, longitude, _ = place_of(flight.position_m(0.75 * flight.time_s[-1]))
    azimuth = flight.body.heading_deg + bearing_deg
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(
        longitude, latitude, azimuth, distance_km * 1e3
    )
    return round(latitude, 6), round(longitude, 6)


def _flight(rng: np.random.Generator) -> Flight:
    body = Meteoroid(
        time=Meteoroid.time + timedelta(seconds=int(rng.integers(-365 * 86_400, 0))),
        latitude_deg=float(np.degrees(np.arcsin(rng.uniform(-0.95, 0.95)))),
        longitude_deg=rng.uniform(-180, 180),
        speed_m_s=_log_uniform(rng, 11.5e3, 25e3),
        slope_deg=rng.uniform(17, 85),
        heading_deg=rng.uniform(0, 360),
        mass_kg=_log_uniform(rng, 2, 2_000),
        density_kg_m3=round(rng.uniform(2_100, 3_700)),
        shape=_log_uniform(rng, 1.0, 2.5),
        ablation_s2_m2=_log_uniform(rng, 4e-9, 4e-8),
        tumble=rng.uniform(0, 0.1),
        tumble_s=_log_uniform(rng, 0.3, 3),
        dark_m_s=rng.uniform(3e3, 5.5e3),
    )
    air = Air.calm(body.time, body.latitude_deg, body.longitude_deg).with_weather(rng)
    flight = Flight.of(body, air)
    for share in np.sort(rng.uniform(0.2, 0.98, rng.integers(3))):  # Of the peak pressure.
        pressures_pa = flight.pressures_pa
        step = np.argmax(pressures_pa >= share * pressures_pa.max())
        height_m = min([flight.heights_m[step], *(b.altitude_m - 2e3 for b in body.breaks)])
        flare_mag = rng.uniform(0.8, 2.5) * rng.integers(2)
        body = replace(
            body, breaks=(*body.breaks, Break(height_m, rng.uniform(0.3, 0.8), flare_mag))
        )
        flight = Flight.of(body, air)
    return flight


def _station(name: str, flight: Flight, rng: np.random.Generator) -> Station:
    scatter_arcmin = _log_uniform(rng, 0.3, 4)
    return Station(
        name,
        *site_near(flight, rng.uniform(0, 360), rng.uniform(40, 220)),
        elevation_m=round(rng.uniform(0, 1_500)),
        frames_per_s=rng.choice([10, 20, 25, 30]),
        sees=(rng.uniform(0, 0.4), min(rng.uniform(0.7, 1.2), 1)),
        scatter_arcmin=scatter_arcmin,
        pointing_arcmin=scatter_arcmin * _log_uniform(rng, 0.5, 4),
        lens_arcmin=scatter_arcmin * rng.standard_normal(),
        wild_share=rng.choice([0, 0.02, 0.08]),
        lost_share=rng.uniform(0, 0.15),
        clock_ahead_s=rng.normal(0, 1.5) * rng.integers(2),
        clock_fast=rng.choice([0, 0, 0, 0.001, rng.normal(0, 0.01)]),
        jitter_s=rng.choice([0, 0.001, 0.004]),
        scatter_mag=_log_uniform(rng, 0.04, 0.3),
    )


def invented(seed: int, cameras: int | None = None) -> Invented:
    """Seen by 2 to 6 cameras. They stand anywhere, so some sets are in line with the path."""
    rng = np.random.default_rng(seed)
    flight, count = _flight(rng), cameras or rng.integers(2, 7)
    films: list[Film] = []
    while len(films) < count:
        film = filmed(flight, _station(f"CAM{len(films) + 1}", flight, rng), rng)
        films += [film] * (len(film.true_s) >= _FEWEST_SIGHTINGS)
    return Invented(flight, films)
