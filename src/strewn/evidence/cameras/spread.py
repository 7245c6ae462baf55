"""A fit's flight and its whole covariance, as a table with a few modes."""

import numpy as np

from strewn.evidence.cameras import model
from strewn.evidence.cameras.fit import Fit
from strewn.flight.variables import CAMERA_MODES

NODES = 81
# An error of this size in each of `seen.QUANTITIES` moves a landing by about 100 m.
_MATTERS = np.array([0.3, 100, 100, 100, 50, 50, 50, 0.05, 0.5, 0.3])


def _tables(fit: Fit, flights: np.ndarray, own: np.ndarray) -> np.ndarray:
    """(column, node, quantity), between each column's own times of the first and last sighting."""
    used = np.concatenate(fit.noise.each)
    ends = used[[fit.times_s[used].argmin(), fit.times_s[used].argmax()]]
    first_s, last_s = fit.problem.times_s(own)[:, ends].T
    times_s = np.linspace(first_s, last_s, NODES, axis=1)
    states = fit.problem.model.states(flights, times_s)
    ablation = np.broadcast_to(flights[model.LOG_ABLATION, :, None], times_s.shape)
    mass, lost = states[..., -2], states[..., -1]
    return np.dstack([times_s, states[..., :-1], mass + lost - lost[:, :1], ablation])


def table_and_modes(fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """As `Seen` holds them. The first modes hold all the covariance of the last node."""
    free, root = len(fit.free), fit.root()
    clocks = free + np.flatnonzero(np.arange(fit.own.size) % fit.own.shape[1] < 2)
    own = np.tile(fit.own, (1 + free + len(clocks), 1, 1))
    own.reshape(len(own), -1)[1 + free + np.arange(len(clocks)), clocks - free] += 1e-3
    flights = np.hstack([fit.nudged(), np.tile(fit.flight[:, None], len(clocks))])
    tables = _tables(fit, flights, own)
    slopes = (tables[1:] - tables[0]).T / np.append(fit.nudges, np.full(len(clocks), 1e-3))
    errors = (slopes @ root[np.append(np.arange(free), clocks)]).T  # (normal, node, quantity)
    last = np.linalg.svd(errors[:, -1] / _MATTERS, full_matrices=False)[0]
    rest = (errors / _MATTERS).reshape(len(errors), -1)
    others = np.linalg.svd(rest - last @ (last.T @ rest), full_matrices=False)[0]
    blends = np.hstack([last, others])[:, : len(CAMERA_MODES)]
    return tables[0], np.tensordot(blends.T, errors, 1)
