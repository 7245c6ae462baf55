"""The flight kernel beside heyoka's batch mode and SciPy, on the L chondrite's fragments."""

import math

import heyoka
import machine
import numpy as np
from cases import L_CHONDRITE, Race, by_monte_carlo
from scipy.integrate import solve_ivp
from timing import heading, seconds, seconds_each, show

import strewn
from strewn.physics.planet import SPHERE

FRAGMENTS, WITHIN_M = 16_384, 1.0
_FEWER, _MORE = 1_000_000, 9_000_000


def slopes(x, y, z, vx, vy, vz, area_to_mass, sqrt, exp, origin_m=0.0):
    """The kernel's equations for this scenario. `x` may be counted from `origin_m`."""
    far_x, near2 = x + origin_m if origin_m else x, x * x + y * y + z * z
    if origin_m:  # As the kernel does in single precision.
        excess = near2 + 2 * origin_m * x + (origin_m**2 - SPHERE.radius_m**2)
        radius = sqrt(excess + SPHERE.radius_m**2)
        height = excess / (radius + SPHERE.radius_m)
    else:
        height = (radius := sqrt(near2)) - SPHERE.radius_m
    speed2 = vx * vx + vy * vy + vz * vz
    braking = 0.5 * 1.225 * exp(height * (-1 / 8500)) * area_to_mass * sqrt(speed2)
    pull = -SPHERE.gm_m3_s2 / (radius * radius * radius)
    accelerations = [pull * far_x - braking * vx, pull * y - braking * vy, pull * z - braking * vz]
    return [vx, vy, vz, *accelerations, 1e-8 / 3 * braking * speed2 * area_to_mass]


def heyoka_flights(first, times_s, tolerance, batch, kind):
    """heyoka is handed the impact times, so it pays nothing to find the ground."""
    names = heyoka.make_vars("x", "y", "z", "vx", "vy", "vz", "b")
    origin = np.zeros((7, 1))
    origin[0] = SPHERE.radius_m if kind is np.float32 else 0.0
    equations = slopes(*names, heyoka.sqrt, heyoka.exp, float(origin[0, 0]))
    first, times_s = (first - origin).astype(kind), times_s.astype(kind)
    solver = heyoka.taylor_adaptive_batch(
        list(zip(names, equations, strict=True)),
        first[:, :batch].copy(),
        tol=kind(tolerance),
        fast_math=True,
        fp_type=kind,
    )
    state, landed, zero = solver.state, np.empty_like(first), kind(0)
    as_list = np.ndarray.tolist if kind is float else list
    starts = range(0, len(times_s), batch)
    blocks = [(slice(at, at + batch), as_list(times_s[at : at + batch])) for at in starts]

    def fly():
        for block, times in blocks:
            state[:] = first[:, block]
            solver.set_time(zero)
            solver.propagate_until(times)
            landed[:, block] = state
        return landed[:3] + origin[:3]

    return fly


def best_heyoka(race, first, kind):
    """Its fastest flights and their setting. Each tolerance is the loosest for one Taylor order."""
    found = {}
    for batch in (4, 8, 16, 32):
        kept = 0
        for tolerance in np.exp(-2.0 * np.arange(3, 12) - 0.01):
            fly = heyoka_flights(first, race.times_s, tolerance, batch, kind)
            if (error := race.error_m(fly())) <= WITHIN_M:
                found[fly] = f"batch {batch}, tolerance {tolerance:.0e}, {error:.2f} m"
                if (kept := kept + 1) == 2:
                    break
    return list(found.items())[np.argmin(seconds_each(*found))]


def limit(race, method):
    took_s, hz, peak_per_s = machine.beside(lambda: race.fly(method))
    steps = race.fly(method).steps.mean()
    step_s = took_s / FRAGMENTS / steps
    show("  steps per flight", f"{steps:.1f}, of {len(method.nodes) - 1} stages")
    show("  cycles per step and flight", f"{step_s * hz:.0f} at {hz / 1e9:.2f} GHz")
    block = race.start.take(slice(FRAGMENTS // 2, FRAGMENTS // 2 + 32))
    operations = machine.operations_per_step(lambda: race.fly(method, block))
    share = operations / step_s / peak_per_s
    show("  operations per step and flight", f"{operations:.0f}: {share:.0%} of the peak rate")


def by_scipy(race, first, ours_s):
    some = np.arange(0, FRAGMENTS, 512)

    def rates(_, state):
        return slopes(*state.tolist(), math.sqrt, math.exp)

    def fly():
        tolerances = {"rtol": 1e-7, "atol": [0.1] * 3 + [1e-2] * 3 + [1e-8]}
        spans = ((0, race.times_s[i]) for i in some)
        flights = map(
            lambda t, y: solve_ivp(rates, t, y, "LSODA", **tolerances), spans, first.T[some]
        )
        return np.transpose([flight.y[:3, -1] for flight in flights])

    ratio = seconds(fly) / len(some) / (ours_s / FRAGMENTS)
    show(
        "SciPy solve_ivp, LSODA", f"{ratio:,.0f} times as long ({race.error_m(fly(), some):.2f} m)"
    )


def main():
    heading(f"L chondrite fragments, one core, worst landing error within {WITHIN_M:g} m")
    race = Race.of(L_CHONDRITE, FRAGMENTS)
    first = np.vstack([race.start.position_m, race.start.velocity_m_s, race.traits[0]])
    single, double = (race.loosest(WITHIN_M, each) for each in (True, False))
    rivals = [best_heyoka(race, first, kind) for kind in (float, np.float32)]
    ours, in_double, *theirs = seconds_each(
        lambda: race.fly(single), lambda: race.fly(double), *(fly for fly, _ in rivals), rounds=40
    )
    show("Strewn", f"{ours / FRAGMENTS * 1e6:.2f} µs ({race.setting(single)})")
    limit(race, single)
    show("Strewn in double precision", f"{in_double / ours:.2f} times as long")
    for name, took_s, (_, setting) in zip(("", ", in singles"), theirs, rivals, strict=True):
        show(f"heyoka {heyoka.__version__}{name}", f"{took_s / ours:.2f} times as long ({setting})")
    by_scipy(race, first, ours)

    heading("monte_carlo per added fragment: sampling, flying, storing, reading and binning")
    runs = (lambda n=n: strewn.run(by_monte_carlo(L_CHONDRITE, n)) for n in (_FEWER, _MORE))
    fewer, more, again = seconds_each(*runs, rivals[0][0], rounds=5)
    heyoka_s = min(theirs[0], again) / FRAGMENTS
    added_s = (more - fewer) / (_MORE - _FEWER)
    show("Strewn", f"{added_s * 1e6:.2f} µs")
    show("heyoka's flight alone", f"{heyoka_s / added_s:.2f} times as long")
