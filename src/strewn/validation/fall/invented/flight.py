"""A meteoroid's true flight, by SciPy, in an inertial frame under which the Earth turns."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicHermiteSpline

from strewn.validation.fall.invented import earth
from strewn.validation.fall.invented.earth import HEIGHTS_M, SPIN_RAD_S, Air

_FIRST_HEIGHT_M, _LEAST_KG, _LONGEST_S = 105e3, 1e-4, 90.0
_FLARE_RISE_S, _FLARE_FADE_S = 0.03, 0.12


class Break(NamedTuple):
    altitude_m: float
    share: float  # Of the mass, which leaves.
    flare_mag: float = 0.0  # About how far the light leaps.


@dataclass(frozen=True)
class Meteoroid:
    """Its place, speed and direction are those at 105 km, relative to the ground."""

    time: datetime = datetime(2025, 1, 15, 21, 30, tzinfo=UTC)
    latitude_deg: float = 48.3
    longitude_deg: float = 2.5
    speed_m_s: float = 15e3
    slope_deg: float = 45.0
    heading_deg: float = 40.0
    mass_kg: float = 50.0
    density_kg_m3: float = 3400.0
    shape: float = 1.6  # Its drag area over a sphere's.
    ablation_s2_m2: float = 1.4e-8
    tumble: float = 0.0  # The share by which its drag area swings,
    tumble_s: float = 1.0  # and in what time.
    breaks: tuple[Break, ...] = ()  # From the top down.
    dark_m_s: float = 3.5e3  # It shines down to this speed.


def _height_m(x: float, y: float, z: float) -> float:
    """Good to a few metres, which is enough for the air."""
    radius, flat = math.hypot(x, y, z), earth.FLATTENING
    sine2 = (z / radius) ** 2
    return radius - earth.RADIUS_M * (1 - flat * sine2 - 1.5 * flat**2 * sine2 * (1 - sine2))


def _sphere_drag(mach: float) -> float:
    """Carter, Jandir and Kress 2009."""
    if mach < 0.722:
        return 0.424 + 0.45 * mach**2
    return 0.92 + 2.1 * math.exp(-1.2 * (mach + 0.35)) - 8.9 * math.exp(-2.2 * (mach + 0.35))


def _rates(time_s: float, state: np.ndarray, body: Meteoroid, air: Air) -> list[float]:
    """Of position, velocity and ln mass."""
    x, y, z, vx, vy, vz, log_mass = state.tolist()
    height_m, r, axial = _height_m(x, y, z), math.hypot(x, y, z), math.hypot(x, y)
    wind = complex(np.interp(height_m, HEIGHTS_M, air.wind_m_s))
    east, inward = SPIN_RAD_S + wind.real / axial, wind.imag * z / r / axial
    ux, uy, uz = vx + east * y + inward * x, vy - east * x + inward * y, vz - wind.imag * axial / r
    speed = math.hypot(ux, uy, uz)
    sound = math.sqrt(1.4 * earth.GAS_J_KG_K * np.interp(height_m, HEIGHTS_M, air.temperature_k))
    mass_kg = math.exp(min(max(log_mass, -30), 30))
    area_m2 = math.pi * (0.75 / math.pi * mass_kg / body.density_kg_m3) ** (2 / 3)
    swing = body.tumble * math.sin(math.tau * time_s / body.tumble_s) if speed > 2e3 else 0
    drag_m2 = _sphere_drag(speed / sound) * body.shape * (1 + swing) * area_m2
    density = math.exp(np.interp(height_m, HEIGHTS_M, air.log_density))
    braking = density * drag_m2 * speed / (2 * mass_kg)
    pull, bulge = -earth.GM_M3_S2 / r**3, 1.5 * earth.J2 * (earth.RADIUS_M / r) ** 2
    level = pull * (1 + bulge * (1 - 5 * (z / r) ** 2))
    gravity = level * x, level * y, (level + 2 * pull * bulge) * z
    slowing = (g - braking * u for g, u in zip(gravity, (ux, uy, uz), strict=True))
    return [vx, vy, vz, *slowing, -body.ablation_s2_m2 * braking * speed**2]


def _over_the_ground(time_s: Any, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Position and velocity in the frame that turns. The two frames agree at time zero."""
    turn, level = np.exp(-1j * SPIN_RAD_S * time_s), state[0] + 1j * state[1]
    place, motion = level * turn, (state[3] + 1j * state[4] - 1j * SPIN_RAD_S * level) * turn
    return (
        np.array([place.real, place.imag, state[2]]),
        np.array([motion.real, motion.imag, state[5]]),
    )


def _leg(body: Meteoroid, air: Air, span_s: tuple, state: np.ndarray, *ends: Any) -> Any:
    for end in ends:
        end.terminal = True
    tolerances = {"rtol": 1e-10, "atol": [0.01] * 3 + [0.003] * 3 + [1e-5]}
    longest_s = 0.15 if span_s[1] == _LONGEST_S else 10.0
    return solve_ivp(
        _rates, span_s, state, args=(body, air), events=ends, max_step=longest_s, **tolerances
    )


@dataclass(frozen=True)
class Flight:
    """While it shines. Arrays run over the integrator's steps."""

    body: Meteoroid
    air: Air
    time_s: np.ndarray
    states: np.ndarray  # Inertial.
    breaks: list[tuple[float, Break]]  # Those that happened, and when.

    @staticmethod
    def of(body: Meteoroid, air: Air) -> "Flight":
        place = body.latitude_deg, body.longitude_deg
        slope, heading = np.radians([body.slope_deg, body.heading_deg])
        local = np.cos(slope) * np.sin(heading), np.cos(slope) * np.cos(heading), -np.sin(slope)
        position = earth.ecef_m(*place, _FIRST_HEIGHT_M)
        velocity = body.speed_m_s * np.dot(local, earth.east_north_up(*place))
        velocity += np.cross([0, 0, SPIN_RAD_S], position)
        time_s, state = 0.0, np.hstack([position, velocity, np.log(body.mass_kg)])
        legs, breaks = [], []
        for each in (*body.breaks, Break(0.0, 0.0)):
            leg = _leg(
                body,
                air,
                (time_s, _LONGEST_S),
                state,
                lambda _t, s, *_, low_m=each.altitude_m: _height_m(*s[:3]) - low_m,
                lambda t, s, *_: np.linalg.norm(_over_the_ground(t, s)[1]) - body.dark_m_s,
                lambda _t, s, *_: s[6] - np.log(_LEAST_KG),
            )
            legs.append(np.vstack([leg.t, leg.y]))
            if not (len(leg.t_events[0]) and each.share):
                break
            time_s, state = leg.t[-1] + 1e-7, leg.y[:, -1] + np.log1p(-each.share) * np.eye(7)[6]
            breaks.append((time_s, each))
        steps = np.hstack(legs)
        return Flight(body, air, steps[0], steps[1:], breaks)

    def position_m(self, time_s: Any, derivative: int = 0) -> np.ndarray:
        """In the frame that turns."""
        path = CubicHermiteSpline(self.time_s, *_over_the_ground(self.time_s, self.states), axis=1)
        return path(time_s, derivative)

    def speed_m_s(self, time_s: Any) -> Any:
        return np.linalg.norm(self.position_m(time_s, 1), axis=0)

    def mass_kg(self, time_s: Any) -> Any:
        return np.exp(np.interp(time_s, self.time_s, self.states[6]))

    @property
    def heights_m(self) -> np.ndarray:
        return earth.place_of(self.states[:3])[2]

    @property
    def pressures_pa(self) -> np.ndarray:
        density = np.exp(np.interp(self.heights_m, HEIGHTS_M, self.air.log_density))
        return density * self.speed_m_s(self.time_s) ** 2

    def magnitude(self, time_s: np.ndarray) -> np.ndarray:
        """On any zero point. The light goes as the energy that ablation carries off."""
        power = self.pressures_pa * np.exp(self.states[6] * 2 / 3)
        light = np.exp(np.interp(time_s, self.time_s, np.log(power))) * self.speed_m_s(time_s) ** 3
        magnitude = 42 - 2.5 * np.log10(light)
        for at_s, each in self.breaks:
            rise = np.clip((time_s - at_s) / _FLARE_RISE_S, 0, 1)
            fade = np.exp(-np.maximum(time_s - at_s - _FLARE_RISE_S, 0) / _FLARE_FADE_S)
            extra = (10 ** (0.4 * each.flare_mag) - 1) / (1 - each.share) ** (2 / 3)
            magnitude -= 2.5 * np.log10(1 + extra * rise * fade)
        return magnitude

    def landing(self, ground_m: float = 0.0) -> tuple[float, float, float]:
        """The latitude, longitude and mass of the last piece."""
        span_s, state = (self.time_s[-1], 1e4), self.states[:, -1]
        leg = _leg(
            self.body, self.air, span_s, state, lambda _t, s, *_: _height_m(*s[:3]) - ground_m
        )
        latitude, longitude, _ = earth.place_of(_over_the_ground(leg.t[-1], leg.y[:, -1])[0])
        return float(latitude), float(longitude), math.exp(leg.y[6, -1])
