import json
import os
import subprocess
import sys

import numpy as np
import pytest
from builders import REAL_WORLD, ROOT, world_of

from strewn.flight.ends import End
from strewn.flight.integrators import chebyshev_2, dormand_prince_853, long_stride_54
from strewn.flight.propagate import State
from strewn.flight.variables import STONE_SHAPE
from strewn.flight.world import COUNTED, FAIR, QUICK


def step(method, slope, y, length):
    *stages, error_weights = method.weights[..., 0]
    slopes = np.zeros((len(stages), *np.shape(y)))
    for stage, weights in enumerate(stages):
        trial = y + length * weights @ slopes
        slopes[stage] = slope(trial)
    return trial, length * error_weights @ slopes


@pytest.mark.parametrize(("method", "orders"), [(long_stride_54, [6, 5]), (chebyshev_2, [3, 3])])
def test_measured_orders_on_a_circular_orbit(method, orders):
    def slope(y):
        return np.append(y[2:], -y[:2] / np.linalg.norm(y[:2]) ** 3)

    def errors(h):
        found, estimate = step(method(1.0), slope, np.array([1.0, 0, 0, 1]), h)
        exact = [np.cos(h), np.sin(h), -np.sin(h), np.cos(h)]
        return np.linalg.norm([found - exact, estimate], axis=1)

    assert np.log2(errors(0.04) / errors(0.02)) == pytest.approx(orders, abs=0.15)


@pytest.mark.parametrize("method", [long_stride_54(1.0), chebyshev_2(1.0)])
def test_each_is_stable_up_to_its_stiff_limit(method):
    """At terminal speed, a departure from it decays at twice the braking rate."""
    rates = np.linspace(0.01, 2 * method.stiff_limit, 200)
    assert np.abs(step(method, lambda y: -rates * y, np.ones(200), 1.0)[0]).max() < 1


def grit(mass_kg):
    """Stones at rest, 25 km above the start of a windy fall."""
    world = world_of(REAL_WORLD | {"stop": {"min_mass_kg": 1e-9}})
    position_m = world.start().position_m.reshape(3, 1)
    position_m = position_m * (1 + (25e3 - world.height_m(position_m)) / 6.371e6)
    return world, State(0.0, position_m, np.zeros((3, 1)), mass_kg).take(slice(None))


@pytest.mark.parametrize(("method", "within_m"), [(COUNTED, 15), (QUICK, 15), (FAIR, 2)])
def test_grit_is_handed_over_and_lands_where_a_method_of_order_8_puts_it(method, within_m):
    world, start = grit(np.geomspace(1e-7, 1e-2, 40))
    exact = world.fly(start, STONE_SHAPE, dormand_prince_853(1e-4))
    ours, alone = (
        world.fly(start, STONE_SHAPE, method._replace(hands_over=each)) for each in (True, False)
    )
    assert (ours.end == End.LANDED).all()
    assert np.linalg.norm(ours.position_m - exact.position_m, axis=0).max() < within_m
    assert ours.time_s == pytest.approx(exact.time_s, rel=1e-3)
    assert ours.steps[0] < 0.5 * alone.steps[0]
    assert ours.steps[-1] == alone.steps[-1]


def test_a_flight_that_is_handed_over_keeps_its_time_limit_and_ignores_its_neighbours():
    world, start = grit(np.array([1e-7, 1.0]))
    both = world.fly(start, STONE_SHAPE, QUICK, end_time_s=1_000.0)
    assert both.end.tolist() == [End.OUT_OF_TIME, End.LANDED]
    assert both.time_s[0] == pytest.approx(1_000.0)
    for stone in (0, 1):
        alone = world.fly(start.take([stone]), STONE_SHAPE, QUICK, end_time_s=1_000.0)
        assert (alone.position_m[:, 0] == both.position_m[:, stone]).all()


def test_a_processor_with_no_vector_extensions_gets_its_own_kernel_and_the_same_landings():
    code = (
        "import json, builders; from strewn.flight.kernel import fly_blocks\n"
        f"flown = next(builders.monte_carlo_batches({REAL_WORLD!r}, 50))\n"
        "print(json.dumps([fly_blocks.stats.cache_path, flown['downrange_km'].tolist()]))"
    )

    def landed(**environment):
        command = [sys.executable, "-c", code]
        return json.loads(
            subprocess.check_output(command, env=os.environ | environment, cwd=ROOT / "tests")
        )

    (folder, ours), (other, theirs) = landed(), landed(NUMBA_CPU_NAME="generic")
    assert folder != other
    assert theirs == pytest.approx(ours, abs=5e-3)
