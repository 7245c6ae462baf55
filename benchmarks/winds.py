"""Flight through real winds, with the full physics, beside SciPy's `solve_ivp`."""

import math
from dataclasses import replace

import numpy as np
from cases import WINDY, Race
from scipy.integrate import solve_ivp
from timing import heading, seconds_each, show

from strewn.flight.curtain import Layout
from strewn.physics.curtain import HEIGHTS_M, VALUES
from strewn.physics.motion import Traits, rates

FRAGMENTS, BY_SCIPY, WITHIN_M = 4_096, 16, 5.0


def our_equations(medium, traits):
    """The very function that the kernel compiles, called from Python."""

    def slopes(_, state):
        x, y, z, vx, vy, vz, growth = state.tolist()
        found = rates(medium, traits, (x, y, z), (vx, vy, vz), growth)
        return [vx, vy, vz, *found.acceleration_m_s2, found.growth_per_s]

    return slopes


def tuned_equations(medium, traits):
    """The same equations written for Python's speed: floats, lists and `math`, and no calls."""
    gm, radius, flattening, spin, j2 = medium.planet[:5]
    stretch, oblateness = 1 / (1 - flattening) ** 2, 1.5 * j2 * radius**2
    air, drag = medium.air.reshape(-1, 4).tolist(), medium.drag.coefficients.tolist()
    spans = int(medium.wind_errors.spans)
    errors = medium.wind_errors.knots_m_s.reshape(-1, spans + 1, 2)[
        int(traits.wind_error_profile)
    ].tolist()
    area, ablation, knots_per_m = (
        traits.drag_area_m2_kg,
        traits.ablation_s2_m2,
        traits.wind_error_knots_per_m,
    )
    veer_x, veer_y, veer_z = traits.veer_x, traits.veer_y, traits.veer_z

    def slopes(_, state):
        x, y, z, vx, vy, vz, growth = state.tolist()
        axial2, tall = x * x + y * y, z * stretch
        scaled, normal = math.sqrt(axial2 + z * tall), math.sqrt(axial2 + tall * tall)
        height = (scaled - radius) * scaled / normal
        level = min(max(min((height + 12_000) / 20, (height - 40_000) / 500 + 2600), 0), 6000)
        share = level - (cell := int(level))
        (a0, b0, c0, d0), (a1, b1, c1, d1) = air[cell], air[cell + 1]
        log_density, slowness = a0 + share * (a1 - a0), b0 + share * (b1 - b0)
        east, north = c0 + share * (c1 - c0), d0 + share * (d1 - d0)
        knot = min(max(height * knots_per_m, 0), spans - 1e-9)
        share = knot - (cell := int(knot))
        (east0, north0), (east1, north1) = errors[cell], errors[cell + 1]
        axial = math.sqrt(axial2)
        east = (east + east0 + share * (east1 - east0)) / axial
        north = (north + north0 + share * (north1 - north0)) / (axial * normal)
        ux, uy = vx + east * y + north * tall * x, vy - east * x + north * tall * y
        uz = vz - north * axial2
        speed = math.sqrt(speed2 := ux * ux + uy * uy + uz * uz)
        mach = min(speed * slowness * 200, 2400)
        coefficient = drag[cell := int(mach)] + (mach - cell) * (drag[cell + 1] - drag[cell])
        braking = 0.5 * area * growth * speed * math.exp(log_density) * coefficient
        inverse2 = 1 / (axial2 + z * z)
        pull = -gm * inverse2 * math.sqrt(inverse2)
        oblate = oblateness * inverse2 * pull
        pull += oblate * (1 - 5 * z * z * inverse2)
        ax = (pull + spin * spin) * x + 2 * spin * vy - braking * (ux - veer_y * uz + veer_z * uy)
        ay = (pull + spin * spin) * y - 2 * spin * vx - braking * (uy - veer_z * ux + veer_x * uz)
        az = (pull + 2 * oblate) * z - braking * (uz - veer_x * uy + veer_y * ux)
        return [vx, vy, vz, ax, ay, az, ablation / 3 * braking * speed2 * growth]

    return slopes


def best_scipy(race, some, equations):
    """Its fastest method at the loosest tolerance that keeps the error, handed the impact times."""
    firsts = np.vstack([race.start.position_m, race.start.velocity_m_s, np.ones(FRAGMENTS)]).T
    flights = [
        (equations(race.world.medium, Traits(*traits.tolist())), (0, time_s), first)
        for traits, time_s, first in zip(
            race.traits.T[some], race.times_s[some], firsts[some], strict=True
        )
    ]
    found = []
    for method in ("RK23", "RK45", "DOP853", "LSODA", "BDF", "Radau"):
        for tolerance in (3, 1, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001):
            limits = {"rtol": 1e-12, "atol": tolerance * np.array([1, 1, 1, 0.3, 0.3, 0.3, 3e-4])}

            def fly(method=method, limits=limits):
                return np.transpose([solve_ivp(*f, method, **limits).y[:3, -1] for f in flights])

            if (error := race.error_m(fly(), some)) <= WITHIN_M:
                found.append((fly, f"{method}, {error:.1f} m"))
                break
    return found[np.argmin(seconds_each(*(fly for fly, _ in found), rounds=3))]


def along_the_track(race):
    """The same fall through a curtain whose wind swings by 10 m/s every 30 km or so."""
    layout = Layout.of(race.world.given)
    nodes = np.zeros((layout.cells + 1, len(HEIGHTS_M), VALUES))
    nodes[..., 2:] = np.sin(np.arange(layout.cells + 1) / 4)[:, None, None] * [5, 5, 1, 1, 1, 1]
    calm = race.world.calm._replace(curtain=layout.curtain(nodes))
    return replace(race, world=replace(race.world, calm=calm))


def main():
    heading(f"{WINDY['title']}: full physics, worst landing error within {WITHIN_M:g} m")
    race = Race.of(WINDY, FRAGMENTS)
    method = race.loosest(WITHIN_M)
    some = (np.arange(BY_SCIPY) * 2 + 1) * FRAGMENTS // (2 * BY_SCIPY)
    rivals = {
        "the kernel's own function": best_scipy(race, some, our_equations),
        "Python tuned by hand": best_scipy(race, some, tuned_equations),
    }
    flights = (fly for fly, _ in rivals.values())
    ours, *theirs = seconds_each(lambda: race.fly(method), *flights, rounds=20)
    ours /= FRAGMENTS
    steps = race.fly(method).steps.mean()
    show("Strewn", f"{ours * 1e6:.1f} µs ({steps:.0f} steps, {race.setting(method)})")
    varied = along_the_track(race)
    one_s, many_s = seconds_each(lambda: race.fly(method), lambda: varied.fly(method), rounds=20)
    show("With wind that varies along the track", f"{many_s / one_s:.2f} times as long")
    for (name, (_, setting)), took_s in zip(rivals.items(), theirs, strict=True):
        show(f"solve_ivp on {name}", f"{took_s / BY_SCIPY / ours:,.0f} times as long ({setting})")
