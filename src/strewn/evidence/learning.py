"""What finds and echoes teach: the errors that all stones share, and how widely stones scatter.

An echo is taken as a find in the air.
A find's likelihood is a mixture over its candidates, and a small chance that it is simply wrong.
Expectation propagation (Minka 2001) stands a Gaussian *site* in for each. Taking one site out
gives the map of all the other finds, so every find is scored at the price of one fit.

The fit is made for several *guesses*: a factor on the scatter, and whether the scenario's errors
are as stated or far larger. The finds weigh those by Bayes' rule.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

from strewn.density.gaussians import Gaussians, outer
from strewn.evidence.candidates import Candidates

_WRONG_FIND = 0.02  # The chance that a find is misplaced or misweighed.
_WRONG_SCENARIO = 0.002
# Sigmas of the shared errors, and of a shift of the whole map in km: as stated, and far larger.
_STATED, _WIDE = (1.0, 0.03), (3.0, 3.0)
_SCALE_SIGMA, _SCALE_FREEDOM = 0.6, 4  # Student's law for the natural log of the factor.
_LOG_SCALES = np.arange(3.0, -1.6, -0.5)
_HOPELESS = 12.0  # A guess this far below the best, in ln of its evidence, is dropped.
_MOST_IN_ONE_GUESS, _MOST_HALVINGS = 0.5, 3
_MOST_ROUNDS, _DAMPING, _SETTLED = 30, 0.7, 0.03
_FAINT = 2e-3  # A guess with less weight than this is left off a map.


class _Natural(NamedTuple):
    """Gaussians by their precision, and that times their mean."""

    precision: np.ndarray
    pull: np.ndarray

    def moments(self) -> tuple[np.ndarray, np.ndarray]:
        covariance = np.linalg.inv(self.precision)
        return (covariance @ self.pull[..., None])[..., 0], covariance

    def log_norm(self) -> np.ndarray:
        return ((self.moments()[0] * self.pull).sum(-1) - np.linalg.slogdet(self.precision)[1]) / 2

    def times(self, sites: "_Natural") -> "_Natural":
        return _Natural(self.precision + sites.precision.sum(0), self.pull + sites.pull.sum(0))

    def without_each(self, sites: "_Natural") -> "_Natural":
        return _Natural(self.precision - sites.precision, self.pull - sites.pull)


@dataclass(frozen=True)
class Clues:
    """Finds, or else echoes."""

    candidates: Candidates
    places_km: np.ndarray
    wrong: float = _WRONG_FIND
    least_scale: float = 0.0  # They cannot show that the scatter's factor is below this.
    wrong_spread_km: float = 1.0  # Wrong ones lie at least this widely around the field.

    def predicted(self) -> Gaussians:
        size = self.candidates.shared.shape[-1]
        return self.candidates.places(np.zeros(size), np.diag(_sigmas(_STATED, size) ** 2), 1.0)

    @cached_property
    def _field(self) -> tuple[np.ndarray, np.ndarray]:
        return _flat([self.predicted()], np.ones(1)).pooled()

    def log_wrong(self, places_km: np.ndarray) -> np.ndarray:
        """Of the density of each place, were the clue wrong, times that chance.

        A wrong one lies anywhere in or far around the predicted field, by Cauchy's law.
        """
        offsets = places_km - self._field[0]
        spread = self._field[1] + self.wrong_spread_km**2 * np.eye(2)
        distance2 = (offsets * np.linalg.solve(spread, offsets.T).T).sum(1)
        peak = self.wrong / (2 * np.pi * np.sqrt(np.linalg.det(spread)))
        return np.log(peak) - 1.5 * np.log1p(distance2)

    def is_likelier_right(self, places_km: np.ndarray, density_per_km2: Any) -> np.ndarray:
        """For clues that were not learned from, with the density that a learned map gives them."""
        return (1 - self.wrong) * density_per_km2 > np.exp(self.log_wrong(places_km))


class _Group(NamedTuple):
    clues: Clues
    log_weight: np.ndarray  # Of its candidates, times the chance that the clue is right.
    log_wrong: np.ndarray


class _Fit(NamedTuple):
    """One guess, with arrays over the finds."""

    log_scale: float
    wide: bool
    posterior: _Natural
    sites: _Natural
    log_evidence: float
    log_density: np.ndarray  # Of each find, from the others.
    # For each group: each candidate's share in explaining a find. What 1 lacks is "wrong".
    shares: list[np.ndarray]


def _tilted(
    group: _Group, others: _Natural, scale: float
) -> tuple[_Natural, np.ndarray, np.ndarray]:
    """The sites that match each find's own posterior in its moments, its density, and shares."""
    errors, doubt = others.moments()
    finds = group.clues
    landings = finds.candidates.places(errors, doubt, max(scale, finds.least_scale))
    log_each, inverse, pull = landings.compared(finds.places_km[:, None, None])
    log_each += group.log_weight
    top = np.maximum(log_each.max((1, 2)), group.log_wrong)
    shares = np.exp(log_each - top[:, None, None])
    total = shares.sum((1, 2)) + np.exp(group.log_wrong - top)
    log_density, shares = top + np.log(total), shares / total[:, None, None]
    # The slope and curvature of the log density, against the mean of the shared errors.
    shared = finds.candidates.shared
    rows = shared.reshape(len(shared), -1, shared.shape[-1]).swapaxes(1, 2)
    bend = np.einsum("ntc,ntcij->ncij", shares, outer(pull) - inverse)
    slope = rows @ np.einsum("ntc,ntci->nci", shares, pull).reshape(len(rows), -1, 1)
    curvature = rows @ (bend @ shared).reshape(len(rows), -1, rows.shape[1]) - outer(slope[..., 0])
    # A site that widened the map would match more closely, but leaves the fit unstable.
    root = np.linalg.cholesky(doubt)
    bends, axes = np.linalg.eigh(root.swapaxes(1, 2) @ curvature @ root)
    bends, axes = bends.clip(-1 + 1e-9, 0)[:, None], np.linalg.solve(root.swapaxes(1, 2), axes)
    precision = axes * (-bends / (1 + bends)) @ axes.swapaxes(1, 2)
    pull = precision @ (errors[..., None] + doubt @ slope) + slope
    return _Natural(precision, pull[..., 0]), log_density, shares.sum(1)


def _sigmas(of_errors_and_shift: tuple[float, float], size: int) -> np.ndarray:
    return np.repeat(of_errors_and_shift, [size - 2, 2])


def _all_tilted(
    groups: list[_Group], others: _Natural, scale: float
) -> tuple[_Natural, np.ndarray, list[np.ndarray]]:
    ends = np.cumsum([len(group.log_wrong) for group in groups])[:-1]
    own = zip(groups, *(np.split(each, ends) for each in others), strict=True)
    parts = [_tilted(group, _Natural(*rest), scale) for group, *rest in own]
    sites, log_densities, shares = zip(*parts, strict=True)
    joined = _Natural(*map(np.concatenate, zip(*sites, strict=True)))
    return joined, np.concatenate(log_densities), list(shares)


def _fitted(finds: list[_Group], log_scale: float, wide: bool, first: _Natural | None) -> _Fit:
    count = sum(len(group.log_wrong) for group in finds)
    size = finds[0].clues.candidates.shared.shape[-1]
    prior = _Natural(np.diag(_sigmas(_WIDE if wide else _STATED, size) ** -2), np.zeros(size))
    sites = first or _Natural(np.zeros((count, size, size)), np.zeros((count, size)))
    posterior, settled = prior.times(sites), False
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        others = posterior.without_each(sites)
        wanted, log_density, shares = _all_tilted(finds, others, np.exp(log_scale))
        if settled or not rounds_left:
            break
        before, doubt = posterior.moments()
        sites = _Natural(*(a + _DAMPING * (b - a) for a, b in zip(sites, wanted, strict=True)))
        posterior = prior.times(sites)
        moved = posterior.moments()[0] - before
        narrowed = np.abs(np.linalg.slogdet(doubt @ posterior.precision)[1])
        settled = max(moved @ posterior.precision @ moved, (narrowed / 4) ** 2) < _SETTLED**2 * size
    log_evidence = (log_density + others.log_norm() - posterior.log_norm()).sum()
    log_evidence += posterior.log_norm() - prior.log_norm()
    # Where the finds are at odds the fit may not settle, and that estimate can be far too high.
    log_evidence = min(log_evidence, log_density.sum())
    return _Fit(log_scale, wide, posterior, sites, log_evidence, log_density, shares)


def _log_weights(fits: list[_Fit]) -> np.ndarray:
    """Each guess stands for the factors that are nearer to it than to any other."""
    log_scales = np.array([fit.log_scale for fit in fits])
    known = np.unique(log_scales)
    widths = np.gradient(known)[np.searchsorted(known, log_scales)]
    prior = (1 + (log_scales / _SCALE_SIGMA) ** 2 / _SCALE_FREEDOM) ** -((_SCALE_FREEDOM + 1) / 2)
    prior *= [_WRONG_SCENARIO if fit.wide else 1 - _WRONG_SCENARIO for fit in fits]
    return np.log(widths * prior) + [fit.log_evidence for fit in fits]


def _guesses(finds: list[_Group]) -> list[_Fit]:
    """From a wide scatter down, so that no fit starts by taking a good find for a wrong one."""
    fits: list[_Fit] = []

    def add(log_scale: float, first: _Natural | None) -> None:
        fits.append(_fitted(finds, log_scale, True, first))
        fits.append(_fitted(finds, log_scale, False, fits[-1].sites))

    for log_scale in _LOG_SCALES:
        add(log_scale, fits[-2].sites if fits else None)
        evidence = [fit.log_evidence for fit in fits]
        if max(evidence[-2:]) < max(evidence) - _HOPELESS:
            break
    step = _LOG_SCALES[0] - _LOG_SCALES[1]
    for _ in range(_MOST_HALVINGS):  # Many finds fix the factor more closely than that.
        weights = softmax(_log_weights(fits))
        if weights.reshape(-1, 2).sum(1).max() < _MOST_IN_ONE_GUESS:
            break
        best, step = fits[weights.argmax()], step / 2
        for side in (-1, 1):
            add(best.log_scale + side * step, best.sites)
    return fits


def _flat(parts: list[Gaussians], weights: np.ndarray) -> Gaussians:
    places = Gaussians(
        np.concatenate([w * part.weight.ravel() for w, part in zip(weights, parts, strict=True)]),
        np.concatenate([part.mean.reshape(-1, 2) for part in parts]),
        np.concatenate([part.covariance.reshape(-1, 2, 2) for part in parts]),
    )
    return places.take(places.weight > 1e-4 * places.weight.mean())


@dataclass(frozen=True)
class Lesson:
    """What a fall's clues teach. They are numbered on through the groups, finds first."""

    groups: Sequence[Clues]
    fits: list[_Fit]  # Made without the clues that are not used.
    used: np.ndarray  # False for each clue that is likelier wrong than right.
    shares: np.ndarray  # Of each candidate in explaining a clue of the first group, if right.

    @staticmethod
    def of(*clues: Clues) -> "Lesson":
        groups = [
            _Group(c, c.candidates.log_weight + np.log1p(-c.wrong), c.log_wrong(c.places_km))
            for c in clues
        ]
        fits = _guesses(groups)
        weights, by_group = softmax(_log_weights(fits)), zip(*(f.shares for f in fits), strict=True)
        shares = [np.tensordot(weights, each, 1) for each in by_group]
        used = [each.sum(1) > 0.5 for each in shares]
        if not all(each.all() for each in used):
            fits = _guesses(
                [
                    group._replace(
                        log_weight=np.where(own[:, None, None], group.log_weight, -np.inf)
                    )
                    for group, own in zip(groups, used, strict=True)
                ]
            )
        first = shares[0] + 1e-200 * clues[0].predicted().weight.sum(1)
        return Lesson(clues, fits, np.concatenate(used), first)

    @cached_property
    def log_weights(self) -> np.ndarray:
        return _log_weights(self.fits)

    @property
    def weights(self) -> np.ndarray:
        return softmax(self.log_weights)

    @property
    def scatter_factor(self) -> float:
        """The fall's scatter, over that which the scenario assumed."""
        return float(np.exp(self.weights @ [fit.log_scale for fit in self.fits]))

    @property
    def doubts_the_scenario(self) -> bool:
        """The finds agree with each other, and not with the stated errors."""
        return bool(self.weights @ [fit.wide for fit in self.fits] > 0.5)

    def release_shares(self, heights: int) -> np.ndarray:
        """For each find, numbers in proportion to the chance of each release height."""
        return self.shares.reshape(len(self.shares), -1, heights).sum(1)

    def _mixed(self, stone: Candidates, log_weights: np.ndarray, left_out: int | None) -> Gaussians:
        weights, parts = softmax(log_weights), []
        kept = np.flatnonzero(weights > _FAINT)
        for fit in (self.fits[index] for index in kept):
            known = fit.posterior
            if left_out is not None:
                known = known.without_each(_Natural(*(each[left_out] for each in fit.sites)))
            parts.append(stone.places(*known.moments(), np.exp(fit.log_scale)))
        return _flat(parts, weights[kept] / weights[kept].sum())

    def places(self, stone: Candidates) -> Gaussians:
        """Where one more stone lies."""
        return self._mixed(stone, self.log_weights, None)

    def beliefs(
        self, sites: np.ndarray, sure: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, float]]:
        """For each guess that counts, what is known without each of these clues. -1 is none.

        That is the guess's log weight, the shared errors' mean and covariance, and its factor.
        `sure` is a blend of the errors that keeps its stated sigma, however wrong the scenario.
        """
        for index in np.flatnonzero(self.weights > _FAINT):
            fit, (kinds, which) = self.fits[index], np.unique(sites, return_inverse=True)
            own = kinds >= 0
            left_out = (
                fit.sites.precision[kinds] * own[:, None, None],
                fit.sites.pull[kinds] * own[:, None],
            )
            known = fit.posterior.without_each(_Natural(*left_out))
            regained = (
                fit.wide * (_STATED[0] ** -2 - _WIDE[0] ** -2) * outer(np.append(sure, [0, 0]))
            )
            errors, doubt = known._replace(precision=known.precision + regained).moments()
            log_weight = self.log_weights[index] - fit.log_density[kinds] * own
            yield log_weight[which], errors[which], doubt[which], float(np.exp(fit.log_scale))

    def places_from_the_others(self, find: int, stone: Candidates | None = None) -> Gaussians:
        """Where this find, or else that stone, would lie by all the other finds."""
        log_weights = self.log_weights - [fit.log_density[find] for fit in self.fits]
        stone = stone or self.groups[0].candidates.take(slice(find, find + 1))
        return self._mixed(stone, log_weights, find)
