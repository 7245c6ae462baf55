"""Splits the variance of the landings among its causes, to show what is worth measuring better."""

from collections import defaultdict

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermevander

from strewn.breakup.fall.variables import ALTITUDE_ERROR, BREAKUP_POINT, DOWNRANGE_ERROR
from strewn.density.gaussians import moments
from strewn.density.ground import Flights, by_source
from strewn.density.roles import Role
from strewn.flight.variables import CAMERA_MODES, CAMERAS, LIFT, WIND_ERROR

SIZE, EJECTION, INTERACTIONS = "size", "ejection", "interactions"
COLUMNS = ["cause", "length_sigma_km", "width_sigma_km", "length_share", "width_share"]


def _variances(covariance: np.ndarray) -> np.ndarray:
    return np.diagonal(covariance, axis1=-2, axis2=-1)[..., :2]


def _first_order(inputs: pd.DataFrame, weights: np.ndarray, places: np.ndarray) -> dict:
    """The variance that each input explains alone, from an additive polynomial in one bin."""
    degree = int(np.clip(np.count_nonzero(weights) // (8 * inputs.shape[1]), 1, 5))
    terms = hermevander(inputs.to_numpy(), degree)[..., 1:]
    design = np.column_stack([np.ones(len(terms)), terms.reshape(len(terms), -1)])
    root = np.sqrt(weights)[:, None]
    fitted = np.linalg.lstsq(design * root, places * root, rcond=None)[0]
    effects = np.einsum("nid,idp->inp", terms, fitted[1:].reshape(inputs.shape[1], degree, 2))
    variances = _variances(moments(weights[None], effects)[1][:, 0])
    return dict(zip(inputs, variances, strict=True))


def _bins(flights: Flights, draws: pd.DataFrame) -> list[tuple[float, np.ndarray, dict]]:
    """For each bin: its count of landed stones, their mean place, and each cause's variance."""
    places, weights = flights.nodes()[..., :2], flights.nodes("count") * flights.nodes("landed")
    inputs = flights.inputs(draws)
    mean, spread = moments(weights[:, None], places)

    def gain2(role: Role) -> np.ndarray:
        return moments(weights[:, None], flights.gains(role)[..., None] ** 2)[0][:, 0]

    linear = {
        EJECTION: gain2(Role.SCATTER_GAUGE) * _variances(flights.ejected()[0].pooled()[1]),
        LIFT: gain2(Role.SCATTER_GAUGE) * _variances(flights.probed(Role.LIFT_PROBE)[1]),
        WIND_ERROR: gain2(Role.WIND_GAUGE) * _variances(flights.probed(Role.WIND_PROBE)[1]),
        BREAKUP_POINT: _variances(flights.probed(Role.POINT_PROBE)[1]),
    }
    found = []
    for at, width in enumerate(flights.widths()):
        parts = _first_order(inputs, weights[at], places[at]) if inputs.shape[1] else {}
        parts[INTERACTIONS] = np.maximum(_variances(spread[at, 0]) - sum(parts.values()), 0)
        point = sum(parts.pop(name, 0.0) for name in (ALTITUDE_ERROR, DOWNRANGE_ERROR))
        parts[CAMERAS] = sum((parts.pop(name, 0.0) for name in CAMERA_MODES), np.zeros(2))
        parts |= {cause: variance[at] for cause, variance in linear.items()}
        parts[BREAKUP_POINT] = parts[BREAKUP_POINT] + point
        found.append((width * weights[at].mean(), mean[at, 0], parts))
    return found


def causes(landings: pd.DataFrame, draws: pd.DataFrame) -> pd.DataFrame:
    """One row per cause, largest first. `size` covers both a stone's size and its breakup."""
    bins = [each for flights in by_source(landings) for each in _bins(flights, draws)]
    counts = np.array([count for count, _, _ in bins])
    if not counts.any():
        return pd.DataFrame(columns=COLUMNS)
    variances: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(2))
    variances[SIZE] = _variances(moments(counts[None], np.array([m for _, m, _ in bins]))[1][0])
    for count, _, parts in bins:
        for cause, variance in parts.items():
            variances[cause] = variances[cause] + count / counts.sum() * variance
    values = np.array(list(variances.values())).round(12)
    shares = values / np.maximum(values.sum(0), 1e-12)
    table = pd.DataFrame(np.hstack([np.sqrt(values), shares]), list(variances), COLUMNS[1:])
    table = table[values.max(1) > 1e-12].sort_values("length_share", ascending=False)
    return table.rename_axis("cause").reset_index()
