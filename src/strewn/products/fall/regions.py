"""Credible regions: the smallest areas that hold a given share of the stones."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import map_coordinates

from strewn.density.cells import cell_sums
from strewn.density.gaussians import Gaussians, matrix_power, outer
from strewn.products.levels import credible_levels
from strewn.scenario.fall import Axis

_CELLS = 160
_SHARPEST_KM = 1e-3  # No prediction is held to be sharper than a metre.
_SHAPE_STEP = 0.4  # In the log of a sigma, between components that are merged.


def _merged(places: Gaussians) -> Gaussians:
    """Components of like shape within a sigma of each other become one, with their moments."""
    sigmas = np.sqrt(np.diagonal(places.covariance, axis1=1, axis2=2))
    tilt = np.arctanh((places.covariance[:, 0, 1] / sigmas.prod(1)).clip(-0.9999, 0.9999))
    shape = np.round(np.column_stack([np.log(sigmas), tilt]) / _SHAPE_STEP)
    step = np.exp(shape[:, :2] * _SHAPE_STEP - np.abs(shape[:, 2:]) * _SHAPE_STEP)
    keys = np.column_stack([shape, np.round(places.mean / step)])
    order = np.lexsort(keys.T)
    starts = np.flatnonzero(np.diff(keys[order], axis=0, prepend=np.nan).any(1))
    ranked = places.take(order)
    weight = np.add.reduceat(ranked.weight, starts)
    share = ranked.weight / weight.repeat(np.diff(starts, append=len(order)))
    mean = np.add.reduceat(share[:, None] * ranked.mean, starts)
    second = np.add.reduceat(
        share[:, None, None] * (ranked.covariance + outer(ranked.mean)), starts
    )
    return Gaussians(weight, mean, second - outer(mean))


def density_per_km2(places: Gaussians, places_km: np.ndarray) -> np.ndarray:
    """Of one stone, at each place (n, 2)."""
    blurred = replace(places, covariance=places.covariance + _SHARPEST_KM**2 * np.eye(2))
    each = (np.exp(blurred.compared(place)[0]) @ places.weight for place in places_km)
    return np.fromiter(each, float) / places.weight.sum()


@dataclass(frozen=True)
class Regions:
    """The credible levels of a mixture on the ground, on a grid turned and stretched to fit it."""

    mean_km: np.ndarray
    whitener: np.ndarray
    axes: tuple[Axis, Axis]
    levels: np.ndarray

    @staticmethod
    def of(places: Gaussians, merge: bool = False) -> "Regions":
        """`merge` is much quicker for thousands of components, and moves areas by about 1%."""
        mean, covariance = places.pooled()
        blur = _SHARPEST_KM**2 * np.eye(2)
        whitener = matrix_power(covariance + blur, -0.5)
        spreads = whitener @ (places.covariance + blur) @ whitener
        white = Gaussians(places.weight, (places.mean - mean) @ whitener, spreads)
        ends = np.quantile(
            white.draw_axes(20_000, np.random.default_rng(0)), [5e-4, 1 - 5e-4], axis=0
        )
        x, y = (Axis(min=low - 0.5, max=high + 0.5, cells=_CELLS) for low, high in ends.T)
        white = _merged(white) if merge else white
        levels = credible_levels(cell_sums(white, x, y)[0], places.weight.sum())
        return Regions(mean, whitener, (x, y), levels)

    def level_at(self, places_km: np.ndarray) -> np.ndarray:
        """Of the smallest region that holds each place (..., 2)."""
        white = ((places_km - self.mean_km) @ self.whitener).reshape(-1, 2).T
        cells = [(each - a.min) / a.step - 0.5 for each, a in zip(white, self.axes, strict=True)]
        levels = map_coordinates(self.levels, cells, order=1, mode="grid-constant", cval=1.0)
        return levels.reshape(np.shape(places_km)[:-1])

    def area_km2(self, level: float) -> float:
        cell = self.axes[0].step * self.axes[1].step / np.linalg.det(self.whitener)
        return float((self.levels < level).sum() * cell)

    def unwhitened_km(self, white: np.ndarray) -> np.ndarray:
        """Places (..., 2) from the units of `axes`."""
        return white @ np.linalg.inv(self.whitener) + self.mean_km

    def densest_km(self) -> np.ndarray:
        cell = np.unravel_index(self.levels.argmin(), self.levels.shape)
        white = [
            axis.min + (at + 0.5) * axis.step for axis, at in zip(self.axes, cell, strict=True)
        ]
        return self.unwhitened_km(np.array(white))
