import json
import os
import subprocess
import sys

import numpy as np
import pytest
from builders import REAL_WORLD, ROOT

from strewn.flight.integrators import long_stride_54

METHOD = long_stride_54(1.0)


def step(slope, y, length):
    *stages, error_weights = METHOD.weights[..., 0]
    slopes = np.zeros((len(stages), *np.shape(y)))
    for stage, weights in enumerate(stages):
        trial = y + length * weights @ slopes
        slopes[stage] = slope(trial)
    return trial, length * error_weights @ slopes


def test_measured_orders_on_a_circular_orbit():
    def slope(y):
        return np.append(y[2:], -y[:2] / np.linalg.norm(y[:2]) ** 3)

    def errors(h):
        found, estimate = step(slope, np.array([1.0, 0, 0, 1]), h)
        exact = [np.cos(h), np.sin(h), -np.sin(h), np.cos(h)]
        return np.linalg.norm([found - exact, estimate], axis=1)

    assert np.log2(errors(0.04) / errors(0.02)) == pytest.approx([6, 5], abs=0.15)


def test_it_is_stable_up_to_its_stiff_limit():
    """At terminal speed, a departure from it decays at twice the braking rate."""
    rates = np.linspace(0.01, 2 * METHOD.stiff_limit, 200)
    assert np.abs(step(lambda y: -rates * y, np.ones(200), 1.0)[0]).max() < 1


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
