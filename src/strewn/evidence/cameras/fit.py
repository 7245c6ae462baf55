"""One least-squares fit of the flight, the clocks and the cameras' errors to all lines of sight."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from strewn.evidence.cameras import model
from strewn.evidence.cameras.model import Model
from strewn.evidence.cameras.noise import WAVES, WAVES_OF, Noise, waves
from strewn.evidence.cameras.rays import Rays
from strewn.physics.geodesy import unit

# A camera's own values: how far its clock is ahead, by what share it runs fast, and its waves.
OFFSET, PACE, OWN = 0, 1, 2 + 2 * WAVES
_NODES = 48
_NUDGES = [10.0] * 3 + [3.0] * 3 + [0.02, 0.02], [0.02, 0.02]  # Of the flight, and of each step.
_DAMPINGS = np.array([0, 0.5, 3, 20, 200, 5e3])
_MOST_ROUNDS, _SETTLED = 25, 0.15


@dataclass(frozen=True)
class Problem:
    rays: Rays
    model: Model
    heading: np.ndarray  # The rough direction of flight, which sets each sighting's axes.
    clock_sigma_s: np.ndarray  # One camera's is tiny: it sets the time.
    first_offsets_s: np.ndarray

    @cached_property
    def axes(self) -> np.ndarray:
        """(across or along, sighting, xyz), at right angles to each line of sight."""
        rays = self.rays
        # One normal for each camera, so that an error of its pointing stays on the same axes.
        middles = np.transpose([rays.medians(each) for each in rays.direction])
        normals = np.cross(self.heading, middles)[rays.camera].T
        across = unit(normals - (normals * rays.direction).sum(0) * rays.direction + 1e-12).T
        return np.stack([across, np.cross(self.rays.direction.T, across)])

    @cached_property
    def waves(self) -> np.ndarray:
        return waves(self.rays)

    @cached_property
    def since_s(self) -> np.ndarray:
        """Of each sighting, from the middle of its camera's."""
        return self.rays.time_s - self.rays.medians(self.rays.time_s)[self.rays.camera]

    def times_s(self, own: np.ndarray) -> np.ndarray:
        """When each sighting was truly made. `own` is (..., camera, value)."""
        clock = own[..., self.rays.camera, :2]
        return self.rays.time_s - clock[..., OFFSET] - clock[..., PACE] * self.since_s

    def paths(self, flights: np.ndarray, times_s: np.ndarray) -> CubicHermiteSpline:
        """Gives (time, column, xyz)."""
        nodes_s = np.linspace(times_s.min(), times_s.max(), _NODES)
        states = self.model.states(flights, nodes_s).swapaxes(0, 1)
        return CubicHermiteSpline(nodes_s, states[..., model.POSITION], states[..., model.VELOCITY])

    def angles(self, positions_m: np.ndarray) -> np.ndarray:
        """(axis, sighting, column): how far each sighting lies from these positions."""
        toward = positions_m - self.rays.origin_m.T[:, None]
        toward /= np.linalg.norm(toward, axis=-1, keepdims=True)
        return -np.einsum("ank,nck->anc", self.axes, toward)

    def shared(self, own: np.ndarray) -> np.ndarray:
        """(axis, sighting): the part of that which the cameras' waves explain."""
        sizes = own[self.rays.camera, 2:].reshape(-1, 2, WAVES)
        return np.einsum("naw,nw->an", sizes, self.waves)


@dataclass(frozen=True)
class Fit:
    """Values of the flight and of each camera. Each has a normal prior; a sigma of 0 fixes it."""

    problem: Problem
    flight: np.ndarray
    mean: np.ndarray
    sigma: np.ndarray
    least: np.ndarray
    own: np.ndarray
    noise: Noise

    @cached_property
    def free(self) -> np.ndarray:
        return np.flatnonzero(self.sigma)

    @cached_property
    def times_s(self) -> np.ndarray:
        return self.problem.times_s(self.own)

    @cached_property
    def nudges(self) -> np.ndarray:
        steps = (len(self.flight) - model.STEPS) // 2
        return np.array(_NUDGES[0] + _NUDGES[1] * steps)[self.free]

    def nudged(self) -> np.ndarray:
        """The flight, and then the same with each free value nudged."""
        flights = np.tile(self.flight[:, None], len(self.free) + 1)
        flights[self.free, 1 + np.arange(len(self.free))] += self.nudges
        return flights

    @cached_property
    def linear(self) -> np.ndarray:
        """(axis, sighting, column): slopes against the free and own values, and last the misses."""
        problem = self.problem
        paths = problem.paths(self.nudged(), self.times_s)
        positions = paths(self.times_s)
        earlier = positions[:, :1] - 1e-3 * paths(self.times_s, 1)[:, :1]
        angles = problem.angles(np.hstack([positions, earlier]))
        slopes = (angles[..., 1:] - angles[..., :1]) / np.append(self.nudges, 1e-3)
        by_waves = -np.kron(np.eye(2)[:, None], problem.waves)
        misses = angles[..., 0] - problem.shared(self.own)
        return np.dstack([slopes, slopes[..., -1] * problem.since_s, by_waves, misses])

    @property
    def misses_rad(self) -> np.ndarray:
        """With each camera's shared errors taken out."""
        return self.linear[..., -1]

    def with_noise(self, noise: Noise) -> "Fit":
        """Nothing is flown again."""
        changed = replace(self, noise=noise)
        vars(changed)["linear"] = self.linear
        return changed

    @cached_property
    def prior_sigmas(self) -> np.ndarray:
        waves = self.noise.shared_rad.T.repeat(WAVES_OF, 1)
        own = np.column_stack([self.problem.clock_sigma_s, self.noise.pace, waves])
        return np.append(self.sigma[self.free], own)

    def from_the_prior(self, flight: np.ndarray, own: np.ndarray) -> np.ndarray:
        """In sigmas."""
        own = own - np.outer(self.problem.first_offsets_s, np.arange(OWN) == OFFSET)
        return np.append((flight - self.mean)[self.free], own) / self.prior_sigmas

    def _columns(self, camera: int) -> np.ndarray:
        return np.append(np.arange(len(self.free)), len(self.free) + OWN * camera + np.arange(OWN))

    @cached_property
    def _rows(self) -> list[np.ndarray]:
        """Each camera's whitened slopes, for values that are counted in their priors' sigmas."""
        return [
            self.noise.whitened(c, self.linear[..., :-1]) * self.prior_sigmas[self._columns(c)]
            for c in range(len(self.own))
        ]

    @cached_property
    def precision(self) -> np.ndarray:
        total = np.eye(len(self.prior_sigmas))
        for camera, rows in enumerate(self._rows):
            total[np.ix_(*[self._columns(camera)] * 2)] += rows.T @ rows
        return total

    def projected(self, misses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For (axis, sighting, column): each column's products with the slopes, and its square."""
        products, squares = np.zeros((len(self.prior_sigmas), misses.shape[-1])), 0.0
        for camera, rows in enumerate(self._rows):
            white = self.noise.whitened(camera, misses)
            products[self._columns(camera)] += rows.T @ white
            squares = squares + (white**2).sum(0)
        return products, np.asarray(squares)

    def pulls(self, misses: np.ndarray, priors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The downhill gradient and the cost, for each column."""
        products, squares = self.projected(misses)
        return -products - priors, (squares + (priors**2).sum(0)) / 2

    @cached_property
    def here(self) -> tuple[np.ndarray, np.ndarray]:
        return self.pulls(
            self.linear[..., -1:], self.from_the_prior(self.flight, self.own)[:, None]
        )

    @property
    def evidence(self) -> float:
        """ln of the chance of the sightings under this model, by Laplace's approximation."""
        volume = np.linalg.slogdet(self.precision)[1] / 2
        return float(-self.here[1][0] - volume - self.noise.cost())

    def root(self) -> np.ndarray:
        """Times standard normals, it gives errors of the free values and then the own ones."""
        return self.prior_sigmas[:, None] * np.linalg.inv(np.linalg.cholesky(self.precision)).T

    def moved(self, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Flights (value, column) and own values (column, camera, value) after these steps."""
        steps, flights = (
            steps * self.prior_sigmas[:, None],
            np.tile(self.flight[:, None], steps.shape[1]),
        )
        flights[self.free] += steps[: len(self.free)]
        own = self.own + steps[len(self.free) :].T.reshape(-1, *self.own.shape)
        return np.maximum(flights, self.least[:, None]), own

    def tried(self, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`pulls`, after each of these steps."""
        problem, (flights, own) = self.problem, self.moved(steps)
        paths = problem.paths(flights, self.times_s)
        places = [paths(times_s)[:, column] for column, times_s in enumerate(problem.times_s(own))]
        misses = problem.angles(np.stack(places, 1)) - np.dstack([problem.shared(o) for o in own])
        priors = [self.from_the_prior(*each) for each in zip(flights.T, own, strict=True)]
        return self.pulls(np.nan_to_num(misses, nan=1.0), np.transpose(priors))

    def relearned(self) -> "Fit":
        """With the noise that a full step would leave."""
        covariance, free = np.linalg.inv(self.precision), len(self.free)
        step = covariance @ self.here[0][:, 0] * self.prior_sigmas
        own_step = step[free:].reshape(self.own.shape)
        misses = self.misses_rad + self.linear[..., :free] @ step[:free]
        misses += (self.linear[..., free:-1] * own_step[self.problem.rays.camera]).sum(-1)
        variances = (covariance.diagonal() * self.prior_sigmas**2)[free:].reshape(self.own.shape)
        squares = (self.own + own_step) ** 2 + variances
        shared2 = np.add.reduceat(squares[:, 2:], [0, WAVES_OF[0]], 1).T
        return self.with_noise(self.noise.learned(misses, shared2, squares[:, PACE]))


def _stepped(fit: Fit) -> tuple[Fit, float]:
    """The best of several damped steps, each corrected once for the valley's bend, and its gain."""
    bends = np.append(fit.free >= model.LOG_MASS, np.zeros(fit.own.size))
    # A value that presses on its bound stays there.
    held = (fit.flight <= fit.least)[fit.free] & (fit.here[0][: len(fit.free), 0] < 0)
    stiff = 1e12 * np.append(held, np.zeros(fit.own.size))
    damped = np.array([fit.precision + np.diag(each * bends + stiff) for each in _DAMPINGS])
    first = np.linalg.solve(damped, fit.here[0])[..., 0].T
    pulls, costs = fit.tried(first)
    pulls -= _DAMPINGS * bends[:, None] * first
    second = first + np.linalg.solve(damped, pulls.T[..., None])[..., 0].T
    steps, costs = np.hstack([first, second]), np.append(costs, fit.tried(second)[1])
    if (gain := fit.here[1][0] - costs.min()) <= 0:
        return fit, 0.0
    flights, own = fit.moved(steps[:, [costs.argmin()]])
    return replace(fit, flight=flights[:, 0], own=own[0]), float(gain)


def settled(fit: Fit, learns: bool = True) -> Fit:
    """Steps until neither the values nor the noise change much."""
    for _ in range(_MOST_ROUNDS):
        fit, gain = _stepped(fit)
        before = fit.evidence
        if learns:
            fit = fit.relearned().relearned()
        if gain < _SETTLED and abs(fit.evidence - before) < 3 * _SETTLED:
            break
    return fit
