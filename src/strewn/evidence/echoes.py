"""Radar echoes as stones in the air.

For one release height, an echo's delay and height fix how fast the stone falls, and so the mass
that a stone of typical shape would have. Those are its *candidates*: one for each release height.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from pandas.util import hash_array
from scipy.interpolate import CubicSpline
from scipy.special import logsumexp, softmax

from strewn.breakup.ejection import nested_gaussians
from strewn.density.gaussians import Gaussians, outer
from strewn.evidence.candidates import Candidates
from strewn.evidence.learning import Clues, Lesson
from strewn.evidence.responses import Responses

# The axes of a candidate. Those of `Responses.aloft` have the time in place of the mass.
LANDING, PLACE, TIME, MASS = slice(0, 2), slice(2, 4), 4, 4
LIGHTEST_KG = 1e-5  # With room for shapes, stones are flown down to a milligram or less.
TIME_SIGMA_S = 5.0  # A sweep takes about 20 s, and a fireball's time is seldom better known.
# Birds, aircraft and clutter come in flocks, and do not gather at the predicted field. If they did,
# a flock far from it would pass for the stones, and the stones for birds.
_WRONG_ECHO, _WRONG_SPREAD_KM = 0.1, 5.0
_LEAST_SCALE = 1.0  # An echo is the middle of many stones, so it scatters less than they do.
EARLY, LATE, HIGH, FAR = "too early", "too late", "above the breakups", "far from the rest"
BURIED = "below the ground"
_BURIED_SIGMAS = 2.0

_LEVELS_M = [1_500.0 * step for step in range(15)]
_HIGHER_LEVELS_M = [23_000.0 + 2_000.0 * step for step in range(9)]
_FINER = 5  # Masses in each step of the responses.
_WIDEST_MASS = 0.7  # The sigma of its log, where time hardly tells one mass from another.
_HEAVIER, _FLATTER = 1.0, 0.2
_MOST_TEACHERS = 100  # More are pixels of the same cloud, whose errors are not their own.
_MOST_SCREENED = 500


def levels_for(altitudes_m: np.ndarray) -> list[float]:
    """They are the same for all echoes that radars usually see, so a wrong one changes nothing."""
    higher = _HIGHER_LEVELS_M * bool(altitudes_m.max() > _LEVELS_M[-1])
    return _LEVELS_M + higher


def _cells(position: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    cell = np.floor(position).astype(int).clip(0, size - 2)
    return cell, (position - cell).clip(0, 1)


def _bilinear(table: np.ndarray, level: np.ndarray, mass: np.ndarray) -> np.ndarray:
    """(echo, height, ...) from (level, mass, height, ...), at fractional indices."""
    (low, up), (light, more) = _cells(level[:, None], len(table)), _cells(mass, table.shape[1])
    height, spare = np.arange(table.shape[2]), (..., *[None] * (table.ndim - 3))
    return sum(
        (by_level * by_mass)[spare] * table[low + i, light + j, height]
        for i, by_level in enumerate((1 - up, up))
        for j, by_mass in enumerate((1 - more, more))
    )  # type: ignore[return-value]


def _commonness(responses: Responses, log_mass: np.ndarray) -> np.ndarray:
    """(mass, height): how likely a stone is to give an echo. 0 for one too heavy to be there.

    Radar sees the few heavy stones about as well as the many light, and it also sees grit below
    the scenario's least size. So this is nearly flat in the log of the mass.
    """
    log_count = responses.between(responses.log_count, log_mass)
    most = log_count.max(0)
    or_heavier = np.maximum.accumulate(log_count[::-1])[::-1] - most
    heaviest = np.where(or_heavier > np.log(1e-6), log_mass[:, None], -np.inf).max(0)
    return softmax(most) * np.exp(_FLATTER * or_heavier) * (log_mass[:, None] < heaviest + _HEAVIER)


class Stones(NamedTuple):
    """What each echo was, by all that is known."""

    landing_km: np.ndarray
    landing_sigma_km: np.ndarray  # On each axis.
    log_mass: np.ndarray  # (echo, 3): the median, and the ends of the 95% range.
    release_altitude_km: np.ndarray
    fits: np.ndarray  # False for one that is likelier no stone.


@dataclass(frozen=True)
class Echoes:
    responses: Responses
    candidates: Candidates  # Of the echoes that are `possible`.
    places_km: np.ndarray  # Likewise.
    reasons: np.ndarray  # Of every echo: why it can be no stone, or else empty.
    queue: np.ndarray  # The possible ones, in the order in which they are asked to teach.

    @staticmethod
    def of(
        responses: Responses,
        places_km: np.ndarray,
        altitude_m: np.ndarray,
        time_s: np.ndarray,
        sigma_m: np.ndarray,
        ground_m: np.ndarray,
    ) -> "Echoes":
        mean, shared, fixed, scatter = map(np.array, zip(*responses.aloft, strict=True))
        coarse, levels_m = responses.log_mass, responses.levels_m
        log_mass = np.linspace(coarse[0], coarse[-1], _FINER * (len(coarse) - 1) + 1)
        curve, common = CubicSpline(coarse, mean, axis=1), _commonness(responses, log_mass)
        level = np.interp(altitude_m, levels_m, np.arange(len(levels_m)))
        mass, early, late = _mass_by_time(curve(log_mass)[..., TIME], level, time_s)
        below = altitude_m[:, None] < 1e3 * np.minimum(
            responses.altitude_km, levels_m[-1] / 1e3 + 1e-6
        )
        weight = _bilinear(np.array([common] * 2), 0 * level, mass) * (below & ~early & ~late)
        verdicts = {
            BURIED: altitude_m + _BURIED_SIGMAS * sigma_m < ground_m,
            "": weight.any(1),
            HIGH: ~below.any(1) & (time_s > 0),
            LATE: (late | ~below).all(1) & below.any(1),
        }
        reasons = np.select(list(verdicts.values()), list(verdicts), EARLY)
        kept = reasons == ""
        level, mass, weight, sigma_km = level[kept], mass[kept], weight[kept], sigma_m[kept] / 1e3
        middle, by_mass, by_height = (
            _bilinear(table, level, mass)
            for table in (
                curve(log_mass),
                curve(log_mass, 1),
                np.gradient(curve(log_mass), levels_m / 1e3, axis=0),
            )
        )
        shared, fixed, scatter = (
            _bilinear(t, level, mass / _FINER) for t in (shared, fixed, scatter)
        )
        fixed += outer(by_height * sigma_km[:, None, None])
        fixed[..., PLACE, PLACE] += sigma_km[:, None, None, None] ** 2 * np.eye(2)
        fixed[..., TIME, TIME] += TIME_SIGMA_S**2
        # Whatever would make the stone later, it was heavier by enough to be there on time.
        sooner_s = np.maximum(-by_mass[..., TIME], np.sqrt(fixed[..., TIME, TIME]) / _WIDEST_MASS)
        middle[..., MASS], by_mass[..., MASS] = np.interp(mass, range(len(log_mass)), log_mass), 1
        on_time = np.zeros(fixed.shape) + np.eye(5)
        on_time[..., TIME] = by_mass / sooner_s[..., None]
        fixed = on_time @ fixed @ on_time.swapaxes(-1, -2)
        fixed[..., MASS, MASS] += responses.shape_sigma**2
        scatter = on_time[:, None] @ scatter.swapaxes(1, 2) @ on_time[:, None].swapaxes(-1, -2)
        shift = np.broadcast_to(
            np.vstack([np.eye(2), np.eye(2), np.zeros(2)]), (*weight.shape, 5, 2)
        )
        shared = np.concatenate([on_time @ shared.swapaxes(-1, -2), shift], -1)
        weight = weight / sooner_s
        weight = nested_gaussians(2)[0][:, None] * (weight / weight.sum(1, keepdims=True))[:, None]
        candidates = Candidates(np.log(weight + 1e-300), middle, shared, fixed, scatter)
        # By lot, and each draws its own, so that no other row of the file changes its turn.
        queue = hash_array((places_km.sum(1) + altitude_m + time_s)[kept]).argsort()
        return Echoes(responses, candidates, places_km[kept], reasons, queue)._screened()

    def _screened(self) -> "Echoes":
        """One that is far from the rest must not keep a stone from teaching."""
        if len(self.queue) <= _MOST_TEACHERS or (lesson := Lesson.of(*self.clues)).used.all():
            return self
        first, rest = np.split(self.queue, [_MOST_SCREENED])
        candidates, places_km = self.candidates.take(first), self.places_km[first]
        few = replace(self, candidates=candidates, places_km=places_km, queue=np.arange(len(first)))
        fits = few.stones(lesson).fits
        return replace(self, queue=np.concatenate([first[fits], first[~fits], rest]))

    @property
    def possible(self) -> np.ndarray:
        return self.reasons == ""

    @property
    def teachers(self) -> np.ndarray:
        """Among those that are possible."""
        return self.queue[:_MOST_TEACHERS]

    @cached_property
    def clues(self) -> list[Clues]:
        """One group, or none."""
        candidates = self.candidates.take(self.teachers).on(PLACE)
        places_km = self.places_km[self.teachers]
        clues = Clues(candidates, places_km, _WRONG_ECHO, _LEAST_SCALE, _WRONG_SPREAD_KM)
        return [clues] * bool(self.teachers.size)

    def _given_their_places(self, errors: np.ndarray, doubt: np.ndarray, scale: float) -> Gaussians:
        """For each echo and release height: what is then known, weighted by ln of its density."""
        before = self.candidates.places(errors, doubt, scale)
        aloft = Gaussians(
            before.weight, before.mean[..., PLACE], before.covariance[..., PLACE, PLACE]
        )
        log_density, inverse, pull = aloft.compared(self.places_km[:, None, None])
        log_density += self.candidates.log_weight
        tied = before.covariance[..., PLACE]
        after = Gaussians(
            softmax(log_density, 1),
            before.mean + (tied @ pull[..., None])[..., 0],
            before.covariance - tied @ inverse @ tied.swapaxes(-1, -2),
        )
        total = logsumexp(log_density, 1)
        return Gaussians(
            total, *Gaussians(*(np.moveaxis(a, 1, 2) for a in vars(after).values())).pooled()
        )

    def stones(self, lesson: Lesson) -> Stones:
        """`lesson` has `clues` as its last group."""
        sites = np.full(len(self.places_km), -1)
        sites[self.teachers] = np.arange(len(lesson.used))[-len(self.teachers) :]
        log_priors, parts = [], []
        # A path that is wrong makes no stone's shape less sure, nor therefore its mass.
        for log_prior, errors, doubt, scale in lesson.beliefs(sites, self.responses.typical_shape):
            log_priors.append(log_prior)
            parts.append(self._given_their_places(errors, doubt, max(scale, _LEAST_SCALE)))
        log_weight, mean, covariance = (
            np.stack([vars(part)[name] for part in parts], 2) for name in vars(parts[0])
        )
        log_weight += np.log(softmax(np.transpose(log_priors), 1) + 1e-300)[:, None]
        by_height = logsumexp(log_weight, 2)
        pooled = Gaussians(softmax(log_weight, 2), mean, covariance).pooled()
        stones = Gaussians(softmax(by_height, 1), *pooled)
        (place, spread), masses = stones.pooled(), stones.marginal([MASS])
        fits = self.clues[0].is_likelier_right(self.places_km, np.exp(logsumexp(by_height, 1)))
        fits[self.teachers] = lesson.used[sites[self.teachers]]
        return Stones(
            place[:, LANDING],
            np.sqrt(np.trace(spread[:, LANDING, LANDING], axis1=1, axis2=2) / 2),
            np.hstack([masses.quantile(share) for share in (0.5, 0.025, 0.975)]),
            stones.weight @ self.responses.altitude_km,
            fits,
        )


def _mass_by_time(
    times_s: np.ndarray, level: np.ndarray, time_s: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(echo, height): the fractional index of the mass that is on time.

    Also whether the echo is too early for any, or too late. `times_s` is (level, mass, height).
    """
    times_s = np.minimum.accumulate(times_s, 1)  # A heavier stone is never later.
    first, last = np.zeros((len(level), times_s.shape[2])), times_s.shape[1] - 1.0

    def is_later(mass: np.ndarray) -> np.ndarray:
        return _bilinear(times_s, level, mass) > time_s[:, None]

    low, high = first, first + last
    for _ in range(14):
        middle = (low + high) / 2
        later = is_later(middle)
        low, high = np.where(later, middle, low), np.where(later, high, middle)
    return (low + high) / 2, is_later(first + last), ~is_later(first)
