"""Weighted Gaussian components: their moments, and their form as a table."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any, Self

import numpy as np
import pandas as pd


def outer(vectors: np.ndarray) -> np.ndarray:
    return vectors[..., :, None] * vectors[..., None, :]


def moments(weights: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Means (..., k, d) and covariances (..., k, d, d) of points (..., n, d).

    `weights` is (..., k, n). A row of zero weights gives zeros.
    """
    shares = weights / np.maximum(weights.sum(-1, keepdims=True), 1e-300)
    means = shares @ points
    offsets = points[..., None, :, :] - means[..., None, :]
    return means, (offsets * shares[..., None]).swapaxes(-1, -2) @ offsets


def matrix_power(covariance: np.ndarray, power: float, floor: float = 0.0) -> np.ndarray:
    """A power of symmetric matrices whose eigenvalues are first raised to `floor`."""
    if covariance.shape[-1] == 2 and power == 0.5 and not floor:  # A closed form, and far quicker.
        root = np.sqrt(
            (covariance[..., 0, 0] * covariance[..., 1, 1] - covariance[..., 0, 1] ** 2).clip(0)
        )
        trace = np.sqrt((covariance[..., 0, 0] + covariance[..., 1, 1] + 2 * root).clip(1e-300))
        return (covariance + root[..., None, None] * np.eye(2)) / trace[..., None, None]
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.maximum(values, floor)[..., None, :] ** power @ vectors.swapaxes(-1, -2)


def _covariance_columns(names: list[str]) -> list[tuple[int, int, str]]:
    pairs = combinations_with_replacement(range(len(names)), 2)
    return [(i, j, f"cov_{names[i]}_{names[j]}") for i, j in pairs]


@dataclass(frozen=True)
class Gaussians:
    weight: np.ndarray  # (..., k). It need not add up to 1.
    mean: np.ndarray  # (..., k, d)
    covariance: np.ndarray  # (..., k, d, d)

    @classmethod
    def from_table(cls, table: pd.DataFrame, names: list[str], weight: str) -> Self:
        covariance = np.empty((len(table), len(names), len(names)))
        for i, j, column in _covariance_columns(names):
            covariance[:, i, j] = covariance[:, j, i] = table[column]
        return cls(table[weight].to_numpy(float), table[names].to_numpy(float), covariance)

    def columns(self, names: list[str], weight: str) -> dict[str, np.ndarray]:
        """One row per component, leading axes flattened."""
        means = {name: self.mean[..., i].ravel() for i, name in enumerate(names)}
        spreads = {c: self.covariance[..., i, j].ravel() for i, j, c in _covariance_columns(names)}
        return {weight: self.weight.ravel()} | means | spreads

    def take(self, index: Any) -> "Gaussians":
        return Gaussians(self.weight[index], self.mean[index], self.covariance[index])

    def marginal(self, axes: list[int]) -> "Gaussians":
        return Gaussians(
            self.weight, self.mean[..., axes], self.covariance[..., axes, :][..., axes]
        )

    def share_between(self, axis: int, low: float, high: float = np.inf) -> np.ndarray:
        """The share of each component within limits on one axis."""
        from scipy.special import ndtr

        mean, sigma = self.mean[..., axis], np.sqrt(self.covariance[..., axis, axis].clip(1e-24))
        return ndtr((high - mean) / sigma) - ndtr((low - mean) / sigma)

    def compared(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """In two dimensions: ln of each component's density, its inverse covariance, and that
        times the point's offset."""
        (xx, xy), (_, yy) = np.moveaxis(self.covariance, (-2, -1), (0, 1))
        determinant, offset = xx * yy - xy * xy, point - self.mean
        inverse = np.stack([yy, -xy, -xy, xx], -1).reshape(*xx.shape, 2, 2)
        inverse /= determinant[..., None, None]
        pull = inverse[..., 0] * offset[..., :1] + inverse[..., 1] * offset[..., 1:]
        distance2 = pull[..., 0] * offset[..., 0] + pull[..., 1] * offset[..., 1]
        return -0.5 * (distance2 + np.log(determinant)) - np.log(2 * np.pi), inverse, pull

    def pooled(self) -> tuple[np.ndarray, np.ndarray]:
        """Mean and covariance of the whole mixture."""
        mean, between = moments(self.weight[..., None, :], self.mean)
        shares = self.weight / np.maximum(self.weight.sum(-1, keepdims=True), 1e-300)
        within = (shares[..., None, None] * self.covariance).sum(-3)
        return mean[..., 0, :], between[..., 0, :, :] + within

    def quantile(self, share: float | np.ndarray) -> np.ndarray:
        """The value on each axis below which this share of the mixture lies, by bisection.

        Several shares lie along an axis of their own, before all others.
        """
        from scipy.special import ndtr

        sigma = np.sqrt(np.diagonal(self.covariance, axis1=-2, axis2=-1)) + 1e-30
        shares = (self.weight / self.weight.sum(-1, keepdims=True))[..., None]
        low, high = (self.mean - 8 * sigma).min(-2), (self.mean + 8 * sigma).max(-2)
        for _ in range(30):
            middle = (low + high) / 2
            past = (shares * ndtr((middle[..., None, :] - self.mean) / sigma)).sum(-2) > share
            low, high = np.where(past, low, middle), np.where(past, middle, high)
        return (low + high) / 2

    def draw_axes(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Values (count, d) from a flat mixture, spread evenly over its components.

        Each axis has its true quantiles, but not its correlation with the others.
        """
        total = self.weight.cumsum()
        which = np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1])
        sigma = np.sqrt(np.diagonal(self.covariance, axis1=1, axis2=2).clip(0))
        normals = rng.standard_normal(count)[:, None]
        return self.mean.take(which, 0) + sigma.take(which, 0) * normals
