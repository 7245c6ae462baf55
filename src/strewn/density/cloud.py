"""The cloud of each size bin in flight: where it is, and how wide, at each snapshot time.

As stones settle into a vertical fall, their speeds and angles collapse onto values set by their
height, and no mixture over the whole state can follow. So the fit is over position alone. The
carried density is then the density in position times a concentration in the collapsed
coordinates, whose log is taken as linear in position across the cloud, and removed.
"""

from typing import Any

import numpy as np
import pandas as pd

from strewn.density.carried import fit_to_density, memberships
from strewn.density.gaussians import Gaussians, moments
from strewn.density.roles import Role

AXES = ["downrange_km", "crossrange_km", "altitude_km"]
_SPREADS = ["downrange_spread_km", "crossrange_spread_km", "altitude_spread_km"]
_KEYS = ["source", "bin", "after_s"]
_MEDIANS = ["time_s", "release_mass_kg", "speed_km_s"]
_COMPONENTS = 4


def _without_concentration(points: np.ndarray, log_density: np.ndarray) -> np.ndarray:
    """Tracers come in opposite pairs of equal first density, so any trend is concentration."""
    half = points.shape[1] // 2
    apart = points[:, :half] - points[:, half:]
    slope = np.linalg.pinv(apart) @ (log_density[:, :half] - log_density[:, half:])[..., None]
    return log_density - ((points - points.mean(1, keepdims=True)) @ slope)[..., 0]


def _first_shares(rows: pd.DataFrame, seed: int) -> np.ndarray:
    """For one source. Its bins' tracers have the same unit ejections, and so start alike."""
    first = (rows["bin"] == rows["bin"].iloc[0]) & (rows["after_s"] == rows["after_s"].iloc[0])
    points = rows.loc[first & (rows["role"] == Role.TRACER), AXES]
    return memberships(points.to_numpy(), _COMPONENTS, seed)


def _fit_bin(rows: dict[str, np.ndarray], shares: np.ndarray) -> tuple[dict, dict]:
    """The columns of both tables."""
    times = len(np.unique(rows["after_s"]))

    def of(role: Role, *names: str) -> np.ndarray:
        """(time, flight, name)"""
        own = np.column_stack([rows[name][rows["role"] == role] for name in names])
        return own.reshape(times, len(own) // times, len(names))

    points = of(Role.TRACER, *AXES)
    log_density = _without_concentration(points, of(Role.TRACER, "log_density")[..., 0])
    mixture, residual = fit_to_density(points, log_density, np.tile(shares, (times, 1, 1)))

    # Companions bring the spread of the uncertain inputs, the wind and the breakup point.
    if (weights := of(Role.COMPANION, "count").swapaxes(1, 2)).any():
        centre, spread = moments(weights, of(Role.COMPANION, *AXES))
        shift = centre - np.median(points, axis=1, keepdims=True)
        mixture = Gaussians(mixture.weight, mixture.mean + shift, mixture.covariance + spread)

    # The ejection law's long tail would rule a variance, so quantiles describe the cloud.
    low, centre, high = mixture.quantile(np.reshape([0.16, 0.5, 0.84], (3, 1, 1)))
    labels = {key: of(Role.TRACER, key)[:, 0, 0] for key in _KEYS}
    values = *np.median(of(Role.TRACER, *_MEDIANS), 1).T, *centre.T, *(high - low).T / 2, residual
    cloud = labels | dict(zip([*_MEDIANS, *AXES, *_SPREADS, "residual"], values, strict=True))
    repeated = {key: each.repeat(_COMPONENTS) for key, each in labels.items()}
    return cloud, repeated | mixture.columns(AXES, "weight")


def fit(snapshots: pd.DataFrame, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row per bin and snapshot, and one per component of their mixtures.

    A position is a median, and a spread is half the range that holds the middle 68%.
    `residual` is the RMS difference between the natural logs of mixture and carried density.
    """
    if snapshots.empty:
        columns = [*_KEYS, *_MEDIANS, *AXES, *_SPREADS, "residual"]
        return pd.DataFrame(columns=columns, dtype=float), pd.DataFrame()
    arrays = {name: column.to_numpy() for name, column in snapshots.items()}
    shares = {source: _first_shares(rows, seed) for source, rows in snapshots.groupby("source")}
    bins: dict[Any, Any] = snapshots.groupby(["source", "bin"]).indices
    fitted = [
        _fit_bin({name: array[rows] for name, array in arrays.items()}, shares[source])
        for (source, _), rows in bins.items()
    ]
    clouds, mixtures = (
        pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
        for parts in zip(*fitted, strict=True)
    )
    return clouds, mixtures
