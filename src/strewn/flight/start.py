"""The start of a scenario as an ECEF state, and the ground track that it defines."""

from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from strewn.physics import geodesy, harmonics, orbits
from strewn.physics.lanewise import Lanes
from strewn.physics.planet import EARTH_J2, SPHERE, WGS84, Planet, free_fall
from strewn.readers.orbits.catalogue import Catalogue, chosen_set
from strewn.readers.orbits.element_set import ElementSet
from strewn.readers.orbits.recognise import parse_sets, read_sets
from strewn.scenario import surroundings
from strewn.scenario.base import Flown
from strewn.scenario.draws import realised
from strewn.scenario.start import Start

_State = tuple[np.ndarray, np.ndarray]
_INERTIAL = ("eci", "elements", "tle")
_TOP_OF_THE_AIR_M = 100_000.0  # Above this no body that drops stones has slowed.
_STEPS_BACK = 16


def planet_of(section: surroundings.Planet) -> Planet:
    if section.model == "custom":
        j2 = 0.0 if section.gravity == "point_mass" else section.j2
        shape = section.radius_km * 1e3, section.flattening
        return Planet(section.gm_m3_s2, *shape, section.spin_rad_s, j2)
    planet = SPHERE if section.model == "sphere" else WGS84
    return planet._replace(j2=0.0 if section.gravity == "point_mass" else EARTH_J2)


def harmonics_of(section: surroundings.Planet) -> np.ndarray:
    if section.gravity != "harmonics":
        return harmonics.NO_HARMONICS
    degree = section.degree or surroundings.MAX_DEGREE
    order = degree if section.order is None else section.order
    terms = section.harmonics or harmonics.EGM96
    return harmonics.acceleration_series(t for t in terms if t[0] <= degree and t[1] <= order)


@lru_cache(maxsize=8)
def _sets_in(path: Path, *unchanged_while: int) -> Catalogue:
    return read_sets(path)


@lru_cache(maxsize=8)
def _sets_of(*lines: str) -> Catalogue:
    return parse_sets("\n".join([*"\n".join(lines).splitlines(), ""]), "start.lines")


def _chosen(start: Start) -> tuple[ElementSet, list[str]]:
    if start.file:
        sets = _sets_in(start.file, start.file.stat().st_ctime_ns, start.file.stat().st_size)
    else:
        sets = _sets_of(*start.lines or ())
    return chosen_set(sets, start.catalog_number, start.time_utc)


def tle_of(start: Start) -> ElementSet:
    """The chosen object's newest set, or its nearest to `time_utc`."""
    return _chosen(start)[0]


def element_set_warnings(start: Start) -> list[str]:
    """That the set is far from `time_utc`, or that others were left out."""
    return _chosen(start)[1] if start.frame == "tle" else []


def time_of(start: Start) -> datetime | None:
    """`time_utc`, or else the epoch of a TLE."""
    return start.time_utc or (tle_of(start).epoch if start.frame == "tle" else None)


def _columns(*values: Lanes) -> np.ndarray:
    """One row for each value, and one column for each draw."""
    return np.stack(np.broadcast_arrays(*map(np.atleast_1d, values))).astype(float)


def _cartesian(start: Start) -> _State:
    state = 1e3 * _columns(*start.position_km or (), *start.velocity_km_s or ())
    return state[:3], state[3:]


def _radar(start: Start, planet: Planet) -> _State:
    *angles, height_m, range_km, range_rate_km_s = _columns(
        start.observer_latitude_deg,
        start.observer_longitude_deg,
        start.azimuth_deg,
        start.elevation_deg,
        start.azimuth_rate_deg_s,
        start.elevation_rate_deg_s,
        start.observer_altitude_m,
        start.range_km,
        start.range_rate_km_s,
    )
    latitude, longitude, azimuth, elevation, azimuth_rate, elevation_rate = np.radians(angles)
    sight = geodesy.direction(latitude, longitude, azimuth, elevation)
    rightward = geodesy.direction(latitude, longitude, azimuth + np.pi / 2, 0.0)
    upward = geodesy.direction(latitude, longitude, azimuth, elevation + np.pi / 2)
    sweep = azimuth_rate * np.cos(elevation) * rightward + elevation_rate * upward
    observer = geodesy.to_ecef(planet, latitude, longitude, height_m)
    return observer + 1e3 * range_km * sight, 1e3 * (range_rate_km_s * sight + range_km * sweep)


def _elements(start: Start, planet: Planet) -> _State:
    by_mean = start.true_anomaly_deg is None
    axis_km, eccentricity, *angles = _columns(
        start.semi_major_axis_km,
        start.eccentricity,
        start.inclination_deg,
        start.raan_deg,
        start.argument_of_perigee_deg,
        start.mean_anomaly_deg if by_mean else start.true_anomaly_deg,
    )
    inclination, raan, perigee, anomaly = np.radians(angles)
    anomaly = orbits.true_anomaly_rad(anomaly, eccentricity) if by_mean else anomaly
    elements = orbits.Elements(axis_km * 1e3, eccentricity, inclination, raan, perigee, anomaly)
    return orbits.state_of(elements, planet.gm_m3_s2)


def _geodetic(start: Start, planet: Planet) -> _State:
    site = np.atleast_1d(np.radians(start.latitude_deg)), np.radians(start.longitude_deg)
    aim = np.radians(start.heading_deg), np.radians(start.flight_path_angle_deg)
    speed_km_s = start.entry_speed_km_s if start.speed_km_s is None else start.speed_km_s
    position, velocity = np.broadcast_arrays(
        geodesy.to_ecef(planet, *site, start.altitude_km * 1e3),
        speed_km_s * 1e3 * geodesy.direction(*site, *aim),
    )
    return position.copy(), velocity.copy()


def start_ecef(start: Start, planet: Planet) -> _State:
    """Position and velocity, shape (3, draws), of a realised start."""
    if start.frame in _INERTIAL:
        angle = orbits.meridian_angle_rad(planet, time_of(start))
        return orbits.eci_to_ecef(planet, angle, *start_eci(start, planet))
    if start.frame == "ecef":
        return _cartesian(start)
    return _radar(start, planet) if start.frame == "radar" else _geodetic(start, planet)


def first_state(start: Start, planet: Planet) -> tuple[Lanes, np.ndarray, np.ndarray]:
    """Time, position and velocity from which a realised start flies.

    A start with an entry speed is traced back, with gravity's bend, to the top of the air. Its
    clock still counts from the given point, as if the air had not slowed it.
    """
    position, velocity = start_ecef(start, planet)
    if start.entry_speed_km_s is None:
        return 0.0, position, velocity
    radius_m, speed_m_s = (np.linalg.norm(each, axis=0) for each in (position, velocity))
    top_m = radius_m + np.maximum(_TOP_OF_THE_AIR_M - 1e3 * start.altitude_km, 0)
    ahead_m = (position * velocity).sum(0) / speed_m_s
    time_s = -(ahead_m + np.sqrt(ahead_m**2 + top_m**2 - radius_m**2)) / speed_m_s
    step_s = time_s / _STEPS_BACK
    for _ in range(_STEPS_BACK):
        position = position + step_s / 2 * velocity
        velocity = velocity + step_s * np.array(free_fall(planet, tuple(position), tuple(velocity)))
        position = position + step_s / 2 * velocity
    return time_s, position, speed_m_s * geodesy.unit(velocity)


def start_eci(start: Start, planet: Planet) -> _State:
    """The same in the inertial frame."""
    if start.frame not in _INERTIAL:
        angle = orbits.meridian_angle_rad(planet, start.time_utc)
        return orbits.ecef_to_eci(planet, angle, *start_ecef(start, planet))
    if start.frame == "tle":
        position, velocity = tle_of(start).state_eci(start.time_utc)
        return position[:, None], velocity[:, None]
    return _cartesian(start) if start.frame == "eci" else _elements(start, planet)


class Place(NamedTuple):
    """A nominal start in geodetic terms, whatever its frame."""

    latitude_deg: float
    longitude_deg: float
    heading_deg: float
    flight_path_angle_deg: float
    altitude_km: float


def place_of(scenario: Flown) -> Place:
    start, planet = realised(scenario).start, planet_of(scenario.planet)
    if start.frame == "geodetic":  # Its heading counts even where it does not move along it.
        return Place._make(getattr(start, key) for key in Place._fields)
    position, velocity = start_ecef(start, planet)
    latitude, longitude, height_m = geodesy.to_geodetic(planet, position)
    angles = latitude, longitude, *geodesy.heading_and_angle(latitude, longitude, velocity)
    return Place._make([*np.degrees(angles)[:, 0].tolist(), float(height_m[0]) / 1e3])


def track_of(scenario: Flown) -> geodesy.Track:
    """From the nominal start point, along the nominal heading."""
    return geodesy.Track.through(planet_of(scenario.planet), *np.radians(place_of(scenario)[:3]))


def site_of(scenario: Flown) -> tuple[float, float]:
    """Latitude and longitude in degrees of where the air matters most, known before any flight.

    It is where the start's straight line comes down to 20 km, and at most 500 km downrange.
    """
    start = place_of(scenario)
    slope = np.tan(np.radians(max(-start.flight_path_angle_deg, 0.1)))
    downrange_km = np.clip((start.altitude_km - 20) / slope, 0, 500)
    latitude, longitude = track_of(scenario).place_deg(downrange_km, 0.0)
    return float(latitude), float(longitude)
