"""Whole falls, each with its own shared errors, rebuilt from the flights of `continuum`.

A fall takes one node's inputs and one draw of the wind and the breakup point. Its stones then
differ only by size, shape, lift and ejection.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from strewn.density.blend import ENERGY
from strewn.density.gaussians import Gaussians, outer
from strewn.density.ground import Flights, by_source
from strewn.density.roles import Role
from strewn.flight.variables import STONE_SHAPE
from strewn.scenario.draws import even_draws

_STEPS_PER_BIN, _COMMON = 3, 0.85
_WIDENED, _WIDER = 2, 1.8


@dataclass(frozen=True)
class _Source:
    """Arrays over size step, and then over node or error."""

    counts: np.ndarray
    centres: np.ndarray
    own: np.ndarray  # Covariance from shape, and from the length of the step.
    wind: np.ndarray
    point: np.ndarray
    ejected: Gaussians  # With the lift.
    gains: np.ndarray  # Of that and of wind.

    def stones(
        self, nodes: np.ndarray, wind: np.ndarray, point: np.ndarray, least: float
    ) -> Gaussians:
        """(fall, component): the places of stones whose log10 of the energy is above `least`."""
        ejection_gain, wind_gain = self.gains[:, :, nodes, None, None]
        moved = wind_gain[..., 0] * (wind @ self.wind) + point @ self.point
        mean = (self.centres[:, nodes] + moved)[:, :, None] + ejection_gain * self.ejected.mean[
            :, None
        ]

        def on(axes: slice) -> tuple[np.ndarray, np.ndarray]:
            own, ejected = (
                self.own[:, None, None, axes, axes],
                self.ejected.covariance[..., axes, axes],
            )
            return mean[..., axes], own + ejection_gain[..., None] ** 2 * ejected[:, None]

        weight = self.counts[:, nodes, None] * self.ejected.weight[:, None]
        weight = weight * Gaussians(weight, *on(slice(ENERGY, None))).share_between(0, least)
        by_fall = (each.swapaxes(0, 1) for each in (weight, *on(slice(2))))
        return Gaussians(*(each.reshape(len(nodes), -1, *each.shape[3:]) for each in by_fall))


def _without_shape(flights: Flights, draws: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The nodes' landings less what a quadratic in stone shape explains, and its covariance."""
    nodes, inputs = flights.nodes(), flights.inputs(draws)
    if STONE_SHAPE not in inputs:
        return nodes, np.zeros((flights.bins, 4, 4))
    shape = inputs[STONE_SHAPE].to_numpy()
    terms = np.column_stack([shape, (shape**2 - 1) / np.sqrt(2)])
    design = np.column_stack([terms, np.ones(len(shape)), inputs.drop(columns=STONE_SHAPE)])
    used = (flights.nodes("count") * flights.nodes("landed") > 0)[..., None]
    effects = (np.linalg.pinv(design * used) @ (nodes * used))[:, :2]
    return nodes - terms @ effects, outer(effects).sum(1)


def _in_two(ejected: Gaussians) -> Gaussians:
    """The common kicks as one component, and the rare strong ones as another."""
    shares = ejected.weight[0].cumsum() / ejected.weight[0].sum()
    strong = shares - shares[0] > _COMMON
    groups = [ejected.take(np.s_[:, each]) for each in (~strong, strong) if each.any()]
    parts = [(group.weight.sum(1), *group.pooled()) for group in groups]
    return Gaussians(*(np.stack(each, 1) for each in zip(*parts, strict=True)))


def _source(flights: Flights, draws: pd.DataFrame) -> _Source:
    steps = max((flights.bins - 1) * _STEPS_PER_BIN, 1)
    place = (np.arange(steps) + 0.5) / steps * (flights.bins - 1)
    between = np.maximum(1 - np.abs(place[:, None] - np.arange(flights.bins)), 0)

    def stepped(by_bin: np.ndarray) -> np.ndarray:
        return np.tensordot(between, by_bin, 1)

    centres, shape = _without_shape(flights, draws)
    centres = stepped(centres)
    length = np.gradient(np.median(centres, 1), axis=0) if steps > 1 else np.zeros((1, 4))
    counts = np.exp(stepped(np.log(flights.nodes("count") + 1e-300))) / steps
    ejected, lift = _in_two(flights.ejected()[0]), flights.probed(Role.LIFT_PROBE)[1][:, None]
    return _Source(
        counts * (stepped(flights.nodes("landed")) > 0.999),
        centres,
        stepped(shape) + outer(length) / 6,  # Twice a step's own variance, to smooth over steps.
        stepped(flights.slopes(Role.WIND_PROBE)),
        stepped(flights.slopes(Role.POINT_PROBE)),
        Gaussians(*map(stepped, (ejected.weight, ejected.mean, ejected.covariance + lift))),
        np.array([stepped(flights.gains(r)) for r in (Role.SCATTER_GAUGE, Role.WIND_GAUGE)]),
    )


def _shared_errors(slopes: np.ndarray, count: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Even draws of unit normal errors, and the weight of each. `slopes` is (step, error, axis).

    Only a rare error brings a fall to the field's edge. So the combinations that move stones the
    most are drawn too widely, and the weights undo that.
    """
    # The draws are shuffled so that they do not run in step with those of the nodes.
    rng, names = np.random.default_rng(seed), list(map(str, range(slopes.shape[1])))
    errors = rng.permutation(even_draws(names, count, rng).to_numpy(float))
    weights = np.exp(0.5 * (1 - _WIDER**2) * (errors[:, :_WIDENED] ** 2).sum(1))
    errors[:, :_WIDENED] *= _WIDER
    shifts = slopes / np.linalg.norm(slopes, axis=(1, 2), keepdims=True).clip(1e-12)
    combinations = np.linalg.eigh(np.einsum("sia,sja->ij", shifts, shifts))[1][:, ::-1]
    return errors @ combinations.T, weights / weights.sum()


def whole_falls(
    landings: pd.DataFrame, draws: pd.DataFrame, count: int, min_energy_j: float, seed: int
) -> tuple[np.ndarray, Iterator[Gaussians]]:
    """The chance of each fall, and for each source the places of its stones above an energy."""
    sources = [_source(flights, draws) for flights in by_source(landings)]
    slopes = np.vstack([np.hstack([each.wind, each.point])[..., :2] for each in sources])
    nodes = sources[0].counts.shape[1]
    falls = np.arange(count if slopes.size else nodes)
    errors, chances = _shared_errors(slopes, len(falls), seed)
    wind, point = np.hsplit(errors, [sources[0].wind.shape[1]])
    least = np.log10(min_energy_j)
    return chances, (source.stones(falls % nodes, wind, point, least) for source in sources)
