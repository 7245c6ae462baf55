"""The flights that may have brought a stone down, given what is known of its mass."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, softmax

from strewn.breakup.ejection import nested_gaussians
from strewn.density.blend import MASS
from strewn.density.gaussians import Gaussians, outer
from strewn.evidence.releases import STEP_BLUR
from strewn.evidence.responses import Responses

_SHAPE_REACH = 2.7  # In sigmas.
_MASSES = 24  # At which a range is summed.
_TABLE_STEP = 0.05


def _counts_per_decade(stones: Gaussians, log_mass: np.ndarray) -> np.ndarray:
    """With a trace of every mass, which falls away from those that the scenario produces."""
    own = stones.mean[:, MASS]
    edges = np.arange(own.min() - 0.5, own.max() + 0.5, _TABLE_STEP)
    sigma = np.sqrt(stones.covariance[:, MASS, MASS].clip(1e-24))
    ends = np.append(edges, edges[-1] + _TABLE_STEP)[:, None]
    counts = np.diff(ndtr((ends - own) / sigma), axis=0) @ stones.weight
    trace = (
        1e-9 * stones.weight.sum() * 0.01 ** np.abs(log_mass - log_mass.clip(own.min(), own.max()))
    )
    return np.interp(log_mass, edges + _TABLE_STEP / 2, counts, 0, 0) + trace


@dataclass(frozen=True)
class Candidates:
    """Arrays over stone and candidate. A candidate is one shape, mass and release height."""

    log_weight: np.ndarray  # (stone, kick, candidate)
    mean: np.ndarray  # (stone, candidate, axis)
    shared: np.ndarray  # (stone, candidate, axis, error). The last two move the whole map by a km.
    fixed: np.ndarray  # (stone, candidate, axis, axis)
    scatter: np.ndarray  # (stone, kick, candidate, axis, axis)

    @staticmethod
    def of(
        responses: Responses, stones: Gaussians, bounds_kg: np.ndarray, steps: int
    ) -> "Candidates":
        """`bounds_kg` has each one's least and greatest mass. `stones` says how common each is."""
        low, high = np.log10(bounds_kg).T
        sigma, count = responses.shape_sigma, len(low)
        edges = np.linspace(
            low - _SHAPE_REACH * sigma, high + _SHAPE_REACH * sigma, steps + 1, axis=1
        )
        masses = low[:, None] + np.outer(high - low, (np.arange(_MASSES) + 0.5) / _MASSES)
        below = ndtr((edges[..., None] - masses[:, None]) / sigma)
        weight = (np.diff(below, axis=1) @ _counts_per_decade(stones, masses)[..., None])[..., 0]
        typical = (edges[:, 1:] + edges[:, :-1]) / 2
        true = typical.clip(low[:, None], high[:, None])
        by_height = softmax(responses.between(responses.log_count, true), -1)
        weight = (weight / weight.sum(1, keepdims=True))[..., None] * by_height
        step = responses.mean(typical, 1) * np.diff(edges)[..., None, None]
        fixed = responses.between(responses.fixed, typical) + STEP_BLUR * outer(step)
        shared = responses.shared(typical).swapaxes(-1, -2)
        shared = np.concatenate([shared, np.broadcast_to(np.eye(2), fixed.shape)], -1)
        scatter = responses.between(responses.scatter, typical).reshape(count, -1, 2, 2, 2)
        kicks = nested_gaussians(2)[0][:, None]
        return Candidates(
            np.log(kicks * weight.reshape(count, 1, -1) + 1e-300),
            responses.mean(typical).reshape(count, -1, 2),
            shared.reshape(count, -1, *shared.shape[-2:]),
            fixed.reshape(count, -1, 2, 2),
            np.ascontiguousarray(scatter.swapaxes(1, 2)),
        )

    def take(self, index: np.ndarray | slice) -> "Candidates":
        return replace(self, **{name: value[index] for name, value in vars(self).items()})

    def on(self, axes: slice) -> "Candidates":
        return Candidates(
            self.log_weight,
            self.mean[..., axes],
            np.ascontiguousarray(self.shared[..., axes, :]),
            self.fixed[..., axes, axes],
            self.scatter[..., axes, axes],
        )

    def places(self, errors: np.ndarray, doubt: np.ndarray, scale: float) -> Gaussians:
        """Landings (stone, kick, candidate), given the shared errors' mean and covariance."""
        rows = self.shared.reshape(len(self.mean), -1, self.shared.shape[-1])
        mean = self.mean + (rows @ errors[..., None]).reshape(self.mean.shape)
        spread = (rows @ doubt).reshape(self.shared.shape) @ self.shared.swapaxes(-1, -2)
        covariance = (self.fixed + spread)[:, None] + scale**2 * self.scatter
        return Gaussians(
            np.exp(self.log_weight),
            np.broadcast_to(mean[:, None], covariance.shape[:-1]),
            covariance,
        )
