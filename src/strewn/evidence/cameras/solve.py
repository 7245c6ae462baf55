"""From a rough flight to the best one: first of a whole body, then with each breakup that shows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from strewn.evidence.cameras import model
from strewn.evidence.cameras.fit import OFFSET, OWN, Fit, Problem, settled
from strewn.evidence.cameras.flares import flare_times_s
from strewn.evidence.cameras.model import Model
from strewn.evidence.cameras.noise import Noise
from strewn.evidence.cameras.rough import Rough
from strewn.flight.world import World

# A tumbling body's drag wanders, and it may shed pieces too small to show. So at these shares of
# the flight its mass may step by about this much in the log, either way.
_WANDERS, _WANDER = np.array([0.55, 0.7, 0.8, 0.88, 0.94]), 0.2
_TRIED_KG = np.geomspace(1e-5, 1e7, 37)
_MOST_BY_SLOWING, _CANDIDATES = 3, np.linspace(0.25, 0.95, 29)
_WORTH_TRYING, _CONVINCING = 2.0, 3.0  # Gains in the log of the evidence.
_DRIFT_SHOWN = 6.0  # A drift lets the best camera off too easily, so it must gain more.
_FEW_CAMERAS, _STRAINED, _DISAGREEING = 4, 1.2, 2.0  # The last two are of `Noise.excess`.
_LEAST_LOSS = 0.05


class Prior(NamedTuple):
    """Of a natural log. A sigma of 0 fixes it."""

    mean: float
    sigma: float


class Step(NamedTuple):
    time_s: float
    time_sigma_s: float
    loss: float
    loss_sigma: float
    least_loss: float = _LEAST_LOSS


class Solved(NamedTuple):
    fit: Fit
    flares: int  # The first breakups are those of the light curve, and the rest of the slowing.

    @property
    def breakups(self) -> np.ndarray:
        """The row of each one's time among the flight's values. Its loss is in the next."""
        return np.arange(model.STEPS + 2 * len(_WANDERS), len(self.fit.flight), 2)


def _with_steps(fit: Fit, *steps: Step) -> Fit:
    """The first mass grows by their losses, so that the end of the flight changes least."""
    means = [value for step in steps for value in (step.time_s, step.loss)]
    flight = np.append(fit.flight, means)
    flight[model.LOG_MASS] += sum(step.loss for step in steps)
    return replace(
        fit,
        flight=flight,
        mean=np.append(fit.mean, means),
        sigma=np.append(fit.sigma, [(step.time_sigma_s, step.loss_sigma) for step in steps]),
        least=np.append(fit.least, [(-np.inf, step.least_loss) for step in steps]),
    )


def _first_fit(rough: Rough, world: World, mass: Prior, ablation: Prior) -> Fit:
    """The rough flight, with the mass that suits it best."""
    rays, (first_s, last_s) = rough.line.rays, rough.span_s
    keeper = np.argmax([len(rows) for rows in rays.each])
    clock_sigma_s = np.where(np.arange(len(rays.cameras)) == keeper, 1e-5, 3.0)
    problem = Problem(
        rays, Model(world, first_s), rough.line.direction, clock_sigma_s, rough.clock_offsets_s
    )
    own = np.outer(rough.clock_offsets_s, np.arange(OWN) == OFFSET)
    mean = np.hstack([*rough.first_state, mass.mean, ablation.mean])
    flights, times_s = np.tile(mean[:, None], len(_TRIED_KG)), problem.times_s(own)
    flights[model.LOG_MASS] = np.log(_TRIED_KG)
    misses = problem.angles(problem.paths(flights, times_s)(times_s))
    best = np.sqrt(np.abs(misses[1])).sum(0).argmin()
    sigma = np.array([2e4] * 3 + [5e3] * 3 + [mass.sigma, ablation.sigma])
    noise = Noise.first(rays, misses[..., best])
    fit = Fit(problem, flights[:, best], mean, sigma, np.full(len(mean), -np.inf), own, noise)
    wanders = (Step(first_s + (last_s - first_s) * at, 0, 0, _WANDER, -np.inf) for at in _WANDERS)
    return _with_steps(fit, *wanders)


def _likeliest_break(fit: Fit) -> Step | None:
    """Where one more loss of mass would help most, to first order."""
    problem, (first_s, last_s) = fit.problem, np.quantile(fit.times_s, [0, 1])
    times_s, small = first_s + (last_s - first_s) * _CANDIDATES, 0.05
    flights = np.tile(np.append(fit.flight, [first_s, 0])[:, None], len(times_s) + 1)
    flights[-2, 1:], flights[-1, 1:] = times_s, small
    angles = problem.angles(problem.paths(flights, fit.times_s)(fit.times_s))
    slopes = (angles[..., 1:] - angles[..., :1]) / small
    products, squares = fit.projected(slopes)
    spare = squares - (products * np.linalg.solve(fit.precision, products)).sum(0) + 1
    misses = fit.misses_rad[..., None]
    pulls = (fit.projected(misses - slopes)[1] - fit.projected(misses + slopes)[1]) / 4
    pulls -= products.T @ np.linalg.solve(fit.precision, fit.here[0][:, 0])
    gains = np.maximum(pulls, 0) ** 2 / spare / 2
    if gains[best := gains.argmax()] < _WORTH_TRYING:
        return None
    loss = float(np.clip(pulls[best] / spare[best], 0.2, 1.0))
    return Step(times_s[best], 0.1 * (last_s - first_s), loss, 1.0)


def _without_wild(fit: Fit, by_fit: bool = False) -> Fit:
    noise = fit.noise.without_wild(fit.problem.rays, fit.misses_rad, by_fit)
    same = all(map(np.array_equal, noise.each, fit.noise.each))
    return fit if same else settled(fit.with_noise(noise))


def _whole(first: Fit) -> Fit:
    """If a few cameras disagree, the blame may have settled on a good one. So each is tried."""
    fits = [settled(settled(first, learns=False))]
    if 2 < len(first.own) <= _FEW_CAMERAS and fits[0].noise.excess.max() > _DISAGREEING:
        for camera in range(len(first.own)):
            doubted = first.with_noise(first.noise.doubting(camera))
            fits.append(settled(settled(doubted, learns=False)))
    return max(fits, key=lambda fit: fit.evidence)


def _broken(fit: Fit) -> Solved:
    flares = [Step(time_s, 0, 0.3, 0.5) for time_s in flare_times_s(fit)]
    fit = _without_wild(settled(_with_steps(fit, *flares)) if flares else fit)
    for _ in range(_MOST_BY_SLOWING):
        if (step := _likeliest_break(fit)) is None:
            break
        broken = settled(_with_steps(fit, step))
        if broken.evidence < fit.evidence + _CONVINCING:
            break
        fit = _without_wild(broken)
    return Solved(_without_wild(fit, by_fit=True), len(flares))


def solve(rough: Rough, world: World, mass: Prior, ablation: Prior) -> Solved:
    first = _first_fit(rough, world, mass, ablation)
    steady = _broken(_whole(first))
    if steady.fit.noise.excess[1].max() < _STRAINED:
        return steady
    drifting = settled(steady.fit.with_noise(steady.fit.noise.drifting()))
    if drifting.evidence < steady.fit.evidence + _DRIFT_SHOWN:
        return steady
    return _broken(_whole(first.with_noise(first.noise.drifting())))
