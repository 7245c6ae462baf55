"""Fits Gaussian mixtures to the density that flights carry (Limonta et al. 2021, section 5.2).

Samples show where a cloud is only by how they crowd; each also knows the density at its own
place. The fit starts from the samples, and then matches the log of the mixture to those values by
damped least squares. Many clouds are fitted at once: the first axis runs over them.
"""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from strewn.density.gaussians import Gaussians, matrix_power, moments

_ITERATIONS = 10
_PULL = 0.05  # Toward the fit to the samples, for what the densities leave undecided.
_LEAST_VARIANCE = 1e-4  # Of a component, in units of the whole cloud's.


def _whitened(points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points with zero mean and unit covariance, and the mean and matrix that undo that."""
    mean, covariance = moments(np.ones((1, points.shape[-2])), points)
    scale = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1)) + 1e-12
    correlation = covariance[..., 0, :, :] / (scale * scale.swapaxes(-1, -2))
    white = (points - mean) / scale @ matrix_power(correlation, -0.5, 1e-12)
    return white, mean, matrix_power(correlation, 0.5, 1e-12) * scale


def memberships(points: np.ndarray, components: int, seed: int, nested: bool = True) -> np.ndarray:
    """Each sample's share (k, n) in a mixture fitted to one cloud's samples (n, d).

    It starts as nested shells, which suits the long tail of the ejection law, or else as clusters
    side by side, which suits a long, bent cloud.
    """
    white = _whitened(points)[0]
    mixture = GaussianMixture(components, reg_covar=1e-3, max_iter=10, random_state=seed)
    if nested:
        size = white.shape[1]
        mixture.set_params(
            weights_init=np.full(components, 1 / components),
            means_init=np.zeros((components, size)),
            precisions_init=np.geomspace(30, 0.3, components)[:, None, None] * np.eye(size),
            init_params="random",
            reg_covar=1e-2,
            max_iter=3,
        )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return mixture.fit(white).predict_proba(white).T


class _Model:
    """A component's parameters: its log height, mean, and the upper root of its precision."""

    def __init__(self, points: np.ndarray) -> None:
        self.points, self.size = np.ascontiguousarray(points.swapaxes(-1, -2)), points.shape[-1]
        self.rows, self.columns = np.triu_indices(self.size)
        self.diagonal = self.rows == self.columns

    def pack(self, mixture: Gaussians) -> np.ndarray:
        covariance = mixture.covariance + _LEAST_VARIANCE * np.eye(self.size)
        root = np.linalg.cholesky(np.linalg.inv(covariance), upper=True)[
            ..., self.rows, self.columns
        ]
        root[..., self.diagonal] = np.log(root[..., self.diagonal])
        height = np.log(mixture.weight + 1e-9) + root[..., self.diagonal].sum(-1)
        return np.concatenate([height[..., None], mixture.mean, root], -1)

    def _root(self, parameters: np.ndarray) -> np.ndarray:
        values = parameters[..., 1 + self.size :]
        root = np.zeros((*parameters.shape[:-1], self.size, self.size))
        exponential = np.exp(values.clip(-15, 15))
        root[..., self.rows, self.columns] = np.where(self.diagonal, exponential, values)
        return root

    def unpack(self, parameters: np.ndarray) -> Gaussians:
        root = self._root(parameters)
        log_weight = parameters[..., 0] - np.log(np.diagonal(root, axis1=-2, axis2=-1)).sum(-1)
        weight = np.exp(log_weight - log_weight.max(-1, keepdims=True))
        inverse = np.linalg.inv(root)
        covariance = inverse @ inverse.swapaxes(-1, -2)
        mean = parameters[..., 1 : 1 + self.size]
        return Gaussians(weight / weight.sum(-1, keepdims=True), mean, covariance)

    def evaluate(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The log density at each point (clouds, n), and its derivatives (clouds, all, n)."""
        root = self._root(parameters)
        offsets = self.points[:, None] - parameters[..., 1 : 1 + self.size, None]
        white = root @ offsets
        terms = parameters[..., :1] - 0.5 * (white**2).sum(-2)
        top = terms.max(1, keepdims=True)
        shares = np.exp(terms - top)
        total = shares.sum(1, keepdims=True)
        slopes = np.empty((*parameters.shape, offsets.shape[-1]))
        slopes[:, :, 0] = shares / total
        white *= slopes[:, :, :1]
        slopes[:, :, 1 : 1 + self.size] = root.swapaxes(-1, -2) @ white
        for at, (row, column) in enumerate(
            zip(self.rows, self.columns, strict=True), 1 + self.size
        ):
            chain = -root[..., row, row, None] if row == column else -1.0
            np.multiply(white[:, :, row] * chain, offsets[:, :, column], out=slopes[:, :, at])
        return (top + np.log(total))[:, 0], slopes.reshape(len(slopes), -1, slopes.shape[-1])


def _descend(
    model: _Model, first: np.ndarray, target: np.ndarray, pull: float
) -> tuple[np.ndarray, np.ndarray]:
    """Levenberg-Marquardt, with a damping for each cloud. The density's scale is left free."""

    def judged(parameters: np.ndarray) -> tuple[np.ndarray, ...]:
        values, slopes = model.evaluate(parameters)
        misfit = target - values
        misfit -= misfit.mean(-1, keepdims=True)
        strayed = (parameters - first).reshape(len(first), -1)
        cost = (misfit**2).sum(-1) + pull * (strayed**2).sum(-1)
        slopes -= slopes.mean(-1, keepdims=True)
        return parameters, misfit, slopes, strayed, cost

    best, damping = judged(first.copy()), np.ones(len(first))
    for _ in range(_ITERATIONS):
        parameters, misfit, slopes, strayed, cost = best
        normal = slopes @ slopes.swapaxes(-1, -2)
        normal += (pull + damping)[:, None, None] * np.eye(normal.shape[-1])
        step = np.linalg.solve(normal, slopes @ misfit[..., None] - pull * strayed[..., None])
        trial = judged(parameters + step.reshape(first.shape))
        better = trial[-1] < cost
        for kept, new in zip(best, trial, strict=True):
            new[~better] = kept[~better]
        best = trial
        damping *= np.where(better, 0.3, 8.0)
    return best[0], np.sqrt((best[1] ** 2).mean(-1))


def fit_to_density(
    points: np.ndarray, log_density: np.ndarray, shares: np.ndarray, pull: float = _PULL
) -> tuple[Gaussians, np.ndarray]:
    """Mixtures for clouds of points (clouds, n, d), and the RMS misfit of each log density.

    `shares` (clouds, k, n) says which component each sample starts in. `pull` weighs the
    squared distance from that start against the summed squared misfit.
    """
    white, mean, colour = _whitened(points)
    model = _Model(white)
    first = model.pack(Gaussians(shares.mean(-1), *moments(shares, white)))
    parameters, residual = _descend(model, first, log_density, pull)
    fitted = model.unpack(parameters)
    covariance = colour.swapaxes(-1, -2)[:, None] @ fitted.covariance @ colour[:, None]
    return Gaussians(fitted.weight, mean + fitted.mean @ colour, covariance), residual
