import numpy as np
import pytest
from builders import L_CHONDRITE, REAL_WORLD, changed, world_of
from scipy.integrate import solve_ivp

from strewn.flight import propagate
from strewn.flight.ends import End
from strewn.flight.integrators import dormand_prince_54
from strewn.flight.propagate import State
from strewn.flight.variables import BODY_SHAPE, wind_variables
from strewn.flight.world import COUNTED, QUICK
from strewn.physics.motion import rates
from strewn.scenario.draws import random_draws

GM, RADIUS = 3.986004418e14, 6.371e6
EXACT = dormand_prince_54(1e-7)
WHOLE = changed(L_CHONDRITE, breakups=[])


def stones(world, masses_kg):
    start = world.start()
    return State(0.0, start.position_m, start.velocity_m_s, np.array(masses_kg, float))


def limonta_eq_24(mass_kg):
    """The paper's planar equations and eq 31, by SciPy: h, ζ, v, γ, A/M and ln n at the ground."""

    def slopes(_, state):
        h, _, v, gamma, b, _ = state
        r, rho = RADIUS + h, 1.225 * np.exp(-h / 8500)
        g = GM / r**2
        turning = v / r - g / v
        return [
            v * np.sin(gamma),
            v * np.cos(gamma) / r,
            -0.5 * rho * v**2 * b - g * np.sin(gamma),
            np.cos(gamma) * turning,
            rho * 1e-8 * b**2 * v**3 / 6,
            np.sin(gamma) * turning + rho * v * b - rho * 1e-8 * b * v**3 / 3,
        ]

    def ground(_, state):
        return state[0]

    ground.terminal = True
    area_to_mass = 1.5 / (2900 * np.cbrt(6 * mass_kg / (np.pi * 2900)))
    first = [100e3, 0, 17e3, -np.pi / 4, area_to_mass, 0]
    flight = solve_ivp(slopes, (0, 1e4), first, "DOP853", events=ground, rtol=1e-11, atol=1e-13)
    return flight.t[-1], flight.y[:, -1], area_to_mass


@pytest.mark.parametrize("mass_kg", [0.01, 1.5, 1500, 60_000])
def test_flight_and_density_match_limonta_eqs_24_and_31(mass_kg):
    world = world_of(WHOLE)
    time_s, (_, angle, speed, _, area_to_mass, log_density), first = limonta_eq_24(mass_kg)
    end = world.fly(stones(world, [mass_kg]), BODY_SHAPE, carry_density=True)
    assert world.track.ranges_km(end.position_m)[0] * 1e3 == pytest.approx(angle * RADIUS, abs=0.02)
    assert (end.time_s[0], end.speed_m_s[0]) == pytest.approx((time_s, speed), rel=1e-5)
    assert end.mass_kg == pytest.approx(mass_kg * (first / area_to_mass) ** 3, rel=1e-5)
    for method in (QUICK, COUNTED):
        quick = world.fly(stones(world, [mass_kg]), BODY_SHAPE, method)
        assert np.linalg.norm(quick.position_m - end.position_m) < 1
    # Eq 31 is for a planar density in (h, ζ, v, γ, A/M). Volume in those is r v times the planar
    # Cartesian one, and the third dimension shrinks as the angular momentum does.
    radius0, momentum = RADIUS + 100e3, np.cross(end.position_m, end.velocity_m_s, axis=0)
    if mass_kg > 1000:
        across = np.log(radius0 * 17e3 * np.cos(np.pi / 4) / np.linalg.norm(momentum))
        expected = log_density + np.log(radius0 * 17e3 / (RADIUS * speed)) + across
        assert end.log_density_gain == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("data", "duration_s"),
    [
        (changed(WHOLE, start__altitude_km=40), 6),
        (changed(REAL_WORLD, start__altitude_km=34, drag__lift_to_drag=0.2), 6),
        (changed(REAL_WORLD, breakups=[], start__altitude_km=9, start__speed_km_s=0.6), 4),
    ],
    ids=["paper", "spin, J2 and lift", "transonic"],
)
def test_carried_density_matches_the_jacobian_of_the_flow(data, duration_s):
    world = world_of(data)
    start, nudge = world.start(), np.array([5, 5, 5, 0.5, 0.5, 0.5, 1e-3])
    first = np.append([start.position_m, start.velocity_m_s], 1.0)[:, None]
    first = first + np.hstack([np.diag(nudge), -np.diag(nudge), np.zeros((7, 1))])
    bodies = State(0.0, first[:3], first[3:6], 2.0 / first[6] ** 3)
    end = world.fly(bodies, BODY_SHAPE, EXACT, carry_density=True, end_time_s=duration_s)
    last = np.vstack([end.position_m, end.velocity_m_s, np.cbrt(2.0 / end.mass_kg)])
    jacobian = (last[:, :7] - last[:, 7:14]) / (2 * nudge)
    assert end.log_density_gain[-1] > 3
    assert end.log_density_gain[-1] == pytest.approx(-np.linalg.slogdet(jacobian)[1], abs=5e-3)


def test_vector_lanes_match_scipy_on_the_same_equations_with_wind():
    world = world_of(changed(REAL_WORLD, start__altitude_km=34, start__speed_km_s=4))
    world = world.at(random_draws(wind_variables(world.given), 1, np.random.default_rng(1)))
    traits, start = world.traits(20.0, BODY_SHAPE), stones(world, [20.0])

    def slopes(_, y):
        found = rates(world.medium, traits, tuple(y[:3]), tuple(y[3:6]), y[6])
        return np.hstack([y[3:6], *found.acceleration_m_s2, found.growth_per_s])

    end = world.fly(start, BODY_SHAPE)
    first = np.append([start.position_m, start.velocity_m_s], 1.0)
    flight = solve_ivp(slopes, (0, end.time_s[0]), first, "LSODA", rtol=1e-10, atol=1e-6)
    assert end.position_m[:, 0] == pytest.approx(flight.y[:3, -1], abs=0.3)


def test_a_body_in_a_vacuum_keeps_keplers_orbit_on_the_spinning_earth():
    radius, spin = 6_778_137.0, 7.292115e-5
    rate = np.sqrt(GM / radius**3)
    start = {"latitude_deg": 0, "longitude_deg": 0, "altitude_km": 400, "heading_deg": 90}
    start |= {"speed_km_s": (rate - spin) * radius / 1e3, "flight_path_angle_deg": 0}
    space = {"planet": {"gravity": "point_mass"}, "atmosphere": {"model": "none"}}
    world = world_of(changed(WHOLE, start=start, **space))
    end = world.fly(world.start(), BODY_SHAPE, EXACT, end_time_s=6000)
    angle = (rate - spin) * 6000
    assert end.end == End.OUT_OF_TIME
    assert end.position_m[:, 0] == pytest.approx(
        radius * np.array([np.cos(angle), np.sin(angle), 0]), abs=0.01
    )


def test_each_limit_is_found_by_root_finding():
    world = world_of(WHOLE)
    start = stones(world, [0.02])

    def fly(reason, **limit):
        end = world.fly(start, BODY_SHAPE, **limit)
        assert end.end == reason
        return end

    assert world.height_m(fly(End.LANDED, ground_m=800).position_m) == pytest.approx(800, abs=1e-3)
    assert world.height_m(fly(End.ALTITUDE, altitude_m=6e4).position_m) == pytest.approx(
        6e4, abs=1e-3
    )
    assert fly(End.DEMISED, min_mass_kg=0.01).mass_kg == pytest.approx(0.01, rel=1e-6)
    broken = fly(End.PRESSURE, pressure_pa=1e5)
    density = 1.225 * np.exp(-world.height_m(broken.position_m) / 8500)
    assert density * broken.speed_m_s**2 == pytest.approx(1e5, rel=1e-6)
    slow = fly(End.LOW_ENERGY, min_energy_j=15)
    assert 0.5 * slow.mass_kg * slow.speed_m_s**2 == pytest.approx(15, rel=1e-5)
    assert fly(End.ALTITUDE, altitude_m=2e5).time_s == 0


def test_a_flight_that_cannot_finish_ends_with_a_reason(monkeypatch):
    grazing = world_of(changed(WHOLE, start__flight_path_angle_deg=-1))
    assert grazing.fly(grazing.start(), BODY_SHAPE).end == End.ESCAPED
    monkeypatch.setattr(propagate, "MAX_STEPS", 5)
    assert grazing.fly(grazing.start(), BODY_SHAPE).end == End.OUT_OF_STEPS


def test_a_flight_does_not_depend_on_its_neighbours():
    world = world_of(REAL_WORLD)
    masses = np.geomspace(1e-3, 1e3, 37)
    together = world.fly(stones(world, masses), BODY_SHAPE).position_m
    shuffled = np.random.default_rng(0).permutation(37)[:21]
    apart = world.fly(stones(world, masses[shuffled]), BODY_SHAPE).position_m
    assert np.array_equal(together[:, shuffled], apart)
