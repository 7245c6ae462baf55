from dataclasses import replace

import numpy as np
import pytest
from builders import L_CHONDRITE, REAL_WORLD, changed, world_of

from strewn.flight.ends import End
from strewn.flight.integrators import chosen, dormand_prince_54, runge_kutta_4
from strewn.flight.propagate import State
from strewn.flight.variables import BODY_SHAPE, wind_variables
from strewn.flight.world import COUNTED, QUICK
from strewn.physics.planet import height_and_up
from strewn.physics.terrain import grid_over
from strewn.scenario.draws import random_draws
from strewn.scenario.integration import Integration

MASSES_KG = np.geomspace(0.02, 2e4, 75)


def fly(world, method, masses_kg=MASSES_KG, **limits):
    start = world.start()
    stones = State(0.0, start.position_m, start.velocity_m_s, masses_kg)
    return world.fly(stones, BODY_SHAPE, method, **limits)


def apart_m(one, other):
    return np.linalg.norm(one.position_m - other.position_m, axis=0)


@pytest.mark.parametrize(
    "data",
    [
        L_CHONDRITE,
        REAL_WORLD,
        changed(REAL_WORLD, start__latitude_deg=-89.9, start__heading_deg=180),
        changed(REAL_WORLD, start__flight_path_angle_deg=-12, start__altitude_km=120),
        changed(REAL_WORLD, start__speed_km_s=0.001, start__altitude_km=35),
        changed(
            REAL_WORLD, atmosphere={"model": "none"}, drag={"model": "constant", "coefficient": 1}
        ),
    ],
    ids=["paper", "real", "over a pole", "shallow", "from rest", "vacuum"],
)
def test_single_precision_adds_nothing_that_matters_to_the_error(data):
    world = world_of(data)
    draws = random_draws(wind_variables(world.given), len(MASSES_KG), np.random.default_rng(0))
    world = world.at(draws)
    exact, single, double = (fly(world, each) for each in (dormand_prince_54(1e-4), COUNTED, QUICK))
    assert np.array_equal(single.end, exact.end)
    for measure in (np.median, np.max):  # The two take different steps, so their errors differ.
        assert measure(apart_m(single, exact)) < 1.5 * measure(apart_m(double, exact)) + 0.1
    assert single.mass_kg == pytest.approx(exact.mass_kg, rel=1e-3)


def test_rounding_alone_is_centimetres():
    world, method = world_of(REAL_WORLD), runge_kutta_4(0.1)
    single, double = (
        fly(world, method._replace(single=each), MASSES_KG[:40], end_time_s=50)
        for each in (True, False)
    )
    assert 0 < apart_m(single, double).max() < 0.2


def test_it_lands_on_terrain():
    world = world_of(L_CHONDRITE)
    up = np.stack(height_and_up(world.calm.planet, tuple(fly(world, QUICK).position_m))[1])
    terrain, normals = grid_over(up, 2e-5, 1e-3)
    terrain.heights_m[:-3] = 900 + 300 * np.sin(3e3 * normals[1]).ravel()
    hilly = replace(world, calm=world.calm._replace(terrain=terrain))
    single = fly(hilly, COUNTED)
    assert np.ptp(world.height_m(single.position_m)) > 400
    assert apart_m(single, fly(hilly, dormand_prince_54(1e-4))).max() < 3


@pytest.mark.parametrize(
    ("data", "mass_kg", "hands_over"),
    [
        (changed(REAL_WORLD, start__flight_path_angle_deg=-1), 1e4, True),
        (REAL_WORLD, 2e-8, True),
        (REAL_WORLD, 1e-7, False),
    ],
    ids=["far", "slow", "many steps"],
)
def test_a_flight_that_outruns_it_is_flown_in_double(data, mass_kg, hands_over):
    world, masses_kg = world_of(data), np.array([mass_kg, 2 * mass_kg])
    methods = (each._replace(hands_over=hands_over) for each in (COUNTED, QUICK))
    single, double = (fly(world, each, masses_kg, min_mass_kg=None) for each in methods)
    assert End.OUT_OF_STEPS not in single.end
    assert np.array_equal(single.position_m, double.position_m)


@pytest.mark.parametrize("keys", [{"tolerance_m": 5}, {"step_s": 1}, {"integrator": "dopri5"}])
def test_a_users_choice_of_integrator_is_in_double(keys):
    assert chosen(Integration(), COUNTED).single
    assert not chosen(Integration(**keys), COUNTED).single


def test_dust_that_stops_within_the_tolerance_demises_only_if_it_loses_the_mass():
    world = world_of(changed(REAL_WORLD, start__altitude_km=30, breakups=[]))
    masses_kg = np.geomspace(1e-9, 1e-8, 200)
    left_kg = fly(world, dormand_prince_54(1e-4), masses_kg, min_mass_kg=None, end_time_s=1).mass_kg
    counted = fly(world, COUNTED, masses_kg, min_mass_kg=1e-9, end_time_s=1)
    clear = abs(left_kg / 1e-9 - 1) > 0.02
    assert 0 < (left_kg < 1e-9).mean() < 1
    assert np.array_equal((counted.end == End.DEMISED)[clear], (left_kg < 1e-9)[clear])
