import numpy as np
import pytest
from scipy import stats

from strewn.scenario.draws import quick_draws


def test_quick_draws_are_independent_standard_normals():
    draws = quick_draws(list("abcde"), 50_000, np.random.default_rng(0))
    assert min(stats.kstest(draws[name], "norm").pvalue for name in draws) > 0.01
    for power in (1, 2):  # Two of each pair share a radius.
        assert (draws**power).corr().to_numpy() == pytest.approx(np.eye(5), abs=0.02)
