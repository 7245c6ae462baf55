"""Uncertain inputs as standard normal variables, and a scenario at given values of them.

A table of draws has one row per draw and one column per variable. A missing column is zero,
which is the nominal value.
"""

from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from strewn.scenario.base import Scenario, leaves, replaced
from strewn.scenario.quantities import Distribution
from strewn.scenario.start import Covariance

_S = TypeVar("_S", bound=Scenario)

NOMINAL = pd.DataFrame(index=range(1))


class _Uncertain(NamedTuple):
    values: dict[str, Any]  # Every leaf.
    distributions: dict[str, Distribution]
    covariances: dict[str, Covariance]  # By the dotted key of its start section.


_RECENT: dict[int, tuple[Scenario, _Uncertain]] = {}  # By identity, since lists have no hash.
_MOST_RECENT = 16


def _uncertain(scenario: Scenario) -> _Uncertain:
    """Walking a scenario takes as long as a thousand flights, so the last few are kept."""
    if known := _RECENT.get(id(scenario)):
        return known[1]
    values = dict(leaves(scenario))
    found = _Uncertain(values, {k: v for k, v in values.items() if isinstance(v, Distribution)}, {})
    for key in values:
        if key.endswith(".covariance.keys.0"):
            start = key.removesuffix(".covariance.keys.0")
            found.covariances[start] = attrgetter(f"{start}.covariance")(scenario)
    if len(_RECENT) >= _MOST_RECENT:
        _RECENT.clear()
    _RECENT[id(scenario)] = scenario, found
    return found


def uncertain_keys(scenario: Scenario) -> list[str]:
    """The dotted keys that hold a distribution or belong to a covariance."""
    _, distributions, covariances = _uncertain(scenario)
    tied = (f"{start}.{key}" for start, each in covariances.items() for key in each.keys)
    return [*distributions, *tied]


def normal(draws: pd.DataFrame, name: str) -> Any:
    return draws[name].to_numpy() if name in draws else 0.0


def _correlated_errors(covariance: Covariance, normals: list[Any]) -> list[Any]:
    """By the symmetric root of the correlation, which keeps each variable closest to its key."""
    matrix = np.array(covariance.matrix)
    sigma = np.sqrt(matrix.diagonal())
    values, vectors = np.linalg.eigh(matrix / np.outer(sigma, sigma))
    root = sigma[:, None] * (vectors * np.sqrt(values.clip(0)) @ vectors.T)
    return [sum(factor * z for factor, z in zip(row, normals, strict=True)) for row in root]


def realised(scenario: _S, draws: pd.DataFrame = NOMINAL) -> _S:
    """The scenario with each uncertain number replaced by an array of draws, or by its median."""
    values, distributions, covariances = _uncertain(scenario)
    changes = {
        key: value.at(normal(draws, key)) if key in draws else value.median
        for key, value in distributions.items()
    }
    for start, covariance in covariances.items():
        keys = [f"{start}.{key}" for key in covariance.keys]
        errors = _correlated_errors(covariance, [normal(draws, key) for key in keys])
        changes |= {key: values[key] + error for key, error in zip(keys, errors, strict=True)}
    return replaced(scenario, changes)


def random_draws(names: list[str], count: int, rng: np.random.Generator) -> pd.DataFrame:
    return pd.DataFrame(rng.standard_normal((len(names), count)).T, columns=names, copy=False)


def quick_normals(rows: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """In single precision, by Box and Muller's method, which NumPy does in vector instructions."""
    normals = np.empty((-(-rows // 2), 2, count), np.float32)
    for pair in normals:  # One at a time, to stay in the processor's cache.
        bits = rng.bit_generator.random_raw(count).view(np.uint32).reshape(2, count)
        share, turn = (bits.astype(np.float32) + 0.5) * 2.0**-32
        radius, angle = np.sqrt(-2 * np.log(share)), 2 * np.pi * turn
        pair[0], pair[1] = radius * np.cos(angle), radius * np.sin(angle)
    return normals.reshape(2 * len(normals), count)[:rows]


def quick_draws(names: list[str], count: int, rng: np.random.Generator) -> pd.DataFrame:
    return pd.DataFrame(quick_normals(len(names), count, rng).T, columns=names, copy=False)


def even_draws(names: list[str], count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Scrambled Sobol points, which cover the inputs more evenly than random ones."""
    if not names:
        return pd.DataFrame(index=range(count))
    from scipy.special import ndtri
    from scipy.stats.qmc import Sobol

    shares = Sobol(len(names), rng=rng).random_base2((count - 1).bit_length())[:count]
    return pd.DataFrame(ndtri(shares + 2.0**-31), columns=names)
