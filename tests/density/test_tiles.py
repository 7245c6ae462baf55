import numpy as np
import pytest
from scipy.stats import multivariate_normal

from strewn.density.gaussians import Gaussians
from strewn.density.tiles import Blobs, Tiles
from strewn.scenario.fall import Axis


@pytest.mark.parametrize(("tile", "within"), [(0.5, 5e-4), (2.5, 0.025)])
def test_tiles_match_scipys_integral_over_a_rectangle_with_a_corner_cut_out(tile, within):
    rng = np.random.default_rng(0)
    sigmas, tilt = 10 ** rng.uniform(-0.8, 0.7, (60, 2)), rng.uniform(-0.8, 0.8, (60, 1, 1))
    covariance = sigmas[:, None] * sigmas[..., None] * (tilt + (1 - tilt) * np.eye(2))
    mean = rng.uniform(-1, 4, (60, 2))
    wanted = [
        law.cdf([3, 2], lower_limit=[0, 0]) - law.cdf([1, 1], lower_limit=[0, 0])
        for law in map(multivariate_normal, mean, covariance)
    ]
    shares = np.ones((96, 96))
    shares[:32, :48] = 0
    tiles = Tiles.of(Axis(min=0, max=3, cells=96), Axis(min=0, max=2, cells=96), shares)
    blobs = Blobs.of(Gaussians(np.ones((60, 1)), mean, covariance), 5.0)
    assert tiles.sums(blobs, tile) == pytest.approx(wanted, abs=within)
