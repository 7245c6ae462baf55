import numpy as np
import pytest

from strewn.density.gaussians import Gaussians
from strewn.density.ground import _faint_as_one

BINS, CLUSTERS = 3, 2
SIGMAS = np.array([0.01, 0.05, 3.0, 0.02])


def ejection(rng):
    shape = BINS, len(SIGMAS), 4
    mean = rng.normal(size=shape) * SIGMAS[:, None] / 2
    covariance = rng.uniform(0.5, 1, shape)[..., None] * np.eye(4) * SIGMAS[:, None, None] ** 2
    return Gaussians(rng.dirichlet(np.ones(len(SIGMAS)), BINS), mean, covariance)


@pytest.mark.parametrize("cluster_sigma, components", [(1.0, 2), (1e-3, 4), (100.0, 1)])
def test_ejection_too_faint_to_see_is_joined_and_keeps_its_moments(cluster_sigma, components):
    ejected = ejection(np.random.default_rng(1))
    spread = np.broadcast_to(cluster_sigma**2 * np.eye(4), (BINS, CLUSTERS, 4, 4))
    share, gain = np.ones((BINS, len(SIGMAS))), np.ones((BINS, CLUSTERS, 4))
    joined, _ = _faint_as_one(ejected, share, gain, spread)
    assert joined.weight.shape == (BINS, components)
    assert joined.weight.sum(1) == pytest.approx(1)
    for after, before in zip(joined.pooled(), ejected.pooled(), strict=True):
        assert after == pytest.approx(before)
