"""The Gaussian mixture of each size bin on the ground, from that bin's few flights.

Each component is one cluster of the uncertain inputs together with one component of the ejection
law. Both are the same in every bin, so components can be followed from size to size.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from strewn.density.gaussians import Gaussians, matrix_power, moments, outer
from strewn.density.roles import Role
from strewn.scenario.body import Stop

AXES = ["downrange_km", "crossrange_km", "log10_mass_kg", "log10_energy_j"]
_NODES_PER_CLUSTER, _MOST_CLUSTERS = 32, 24
_GAIN_STEP = 0.45  # A difference in ln gain that counts as much as one sigma of distance.
_FINEST = np.array([1e-3, 1e-3, 0.02, 0.02])  # Landings closer than this need not be told apart.
_FAINT = 0.2  # Of a cluster's variance.


@dataclass(frozen=True)
class Flights:
    """One source's landings as arrays over bin and flight."""

    table: pd.DataFrame

    @cached_property
    def bins(self) -> int:
        return self.table["bin"].nunique()

    @cached_property
    def _columns(self) -> dict[str, np.ndarray]:
        return {name: column.to_numpy(float) for name, column in self.table.items()}

    def of(self, role: Role, columns: str | list[str] = AXES) -> np.ndarray:
        own, rows = self._columns, np.flatnonzero(self._columns["role"] == role)
        if isinstance(columns, str):
            values = own[columns][rows]
        else:
            values = np.column_stack([own[name][rows] for name in columns])
        return values.reshape(self.bins, len(values) // self.bins, *values.shape[1:])

    def offsets(self, role: Role) -> tuple[np.ndarray, np.ndarray]:
        """Landings less the nominal one, and where both did land."""
        landed = self.of(role, "landed") * self.of(Role.NODE, "landed")[:, :1]
        return (self.of(role) - self.of(Role.NODE)[:, :1]) * landed[..., None], landed

    def nodes(self, columns: str | list[str] = AXES) -> np.ndarray:
        """The nodes that stand for the inputs: the nominal one only if there is no other."""
        values = self.of(Role.NODE, columns)
        return values[:, 1:] if values.shape[1] > 1 else values

    def inputs(self, draws: pd.DataFrame) -> pd.DataFrame:
        """The normal variables that differ from node to node."""
        inputs = draws.iloc[self.nodes("draw")[0].astype(int)]
        return inputs.loc[:, inputs.any()]

    def widths(self) -> np.ndarray:
        """The trapezoid rule's weight for each bin."""
        widths = np.convolve(np.ones(self.bins - 1), [1, 1]) if self.bins > 1 else np.ones(1)
        return widths / widths.sum()

    def slopes(self, role: Role) -> np.ndarray:
        """The landing's change for one sigma of each probed error: (bin, error, axis)."""
        offsets, _ = self.offsets(role)
        return (offsets[:, ::2] - offsets[:, 1::2]) / 2

    def probed(self, role: Role) -> tuple[np.ndarray, np.ndarray]:
        """The shift and covariance that a set of independent normal errors adds to each bin."""
        return self.offsets(role)[0].sum(1) / 2, outer(self.slopes(role)).sum(1)

    def ejected(self) -> tuple[Gaussians, np.ndarray]:
        """Offsets by ejection, and the share of each component that lands."""
        offsets, landed = self.offsets(Role.EJECTION)
        if not offsets.size:
            ones = np.ones((self.bins, 1))
            return Gaussians(
                ones, np.zeros((self.bins, 1, 4)), np.zeros((self.bins, 1, 4, 4))
            ), ones
        component = self.of(Role.EJECTION, "component")[0]
        weights = (np.unique(component)[:, None] == component) * self.of(Role.EJECTION, "weight")[0]
        whole = np.tile(weights.sum(1), (self.bins, 1))
        share = np.where(self.of(Role.NODE, "landed")[:, :1], landed @ weights.T / whole, 1.0)
        return Gaussians(whole, *moments(weights * landed[:, None], offsets)), share

    def gains(self, role: Role) -> np.ndarray:
        """How far a gauge moves each node's landing, over how far it moves the nominal one."""
        gauges, nodes = self.of(role), self.of(Role.NODE)
        if not gauges.size:
            return np.ones_like(self.nodes("landed"))
        moved = np.linalg.norm((gauges - nodes)[..., :2], axis=-1)
        known = (self.of(role, "landed") * self.of(Role.NODE, "landed") > 0) & (moved > 1e-6)
        return np.where(known & known[:, :1], moved / np.maximum(moved[:, :1], 1e-6), 1.0)[:, 1:]


def by_source(landings: pd.DataFrame) -> list[Flights]:
    return [Flights(rows) for _, rows in landings.groupby("source")]


def _clusters(
    points: np.ndarray, gains: np.ndarray, weights: np.ndarray, blur: np.ndarray, seed: int
) -> np.ndarray:
    """Each node's share in each cluster, from one mixture fitted to its landings in all bins.

    Distances are measured against each bin's whole spread, wind and ejection included, so that
    no cluster is spent on detail which those would smear out.
    Nodes whose `gains` differ severalfold are kept apart too.
    """
    used = weights.any(0)
    count = min(int(used.sum()) // _NODES_PER_CLUSTER, _MOST_CLUSTERS)
    if count < 2:
        return np.ones((1, weights.shape[1]))
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.mixture import GaussianMixture

    mean, spread = moments((weights > 0)[:, None] * 1.0, points)
    whitener = matrix_power(spread[:, 0] + blur + np.diag(_FINEST[:3] ** 2), -0.5, 1e-12)
    white = ((points - mean) * (weights > 0)[..., None]) @ whitener
    features = np.hstack(list(white)) / np.sqrt(len(white))
    features = np.hstack([features, np.log(gains.clip(1e-3)).mean(0) / _GAIN_STEP])
    features -= features[used].mean(0)
    features = features @ np.linalg.svd(features[used], full_matrices=False)[2][:3].T
    mixture = GaussianMixture(count, reg_covar=3e-3, max_iter=30, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return mixture.fit(features[used]).predict_proba(features).T  # Any shares keep the moments.


def _on_ground(gain: np.ndarray) -> np.ndarray:
    """A gain for each axis: it stretches distances and leaves mass and energy alone."""
    return np.where([True, True, False, False], gain[..., None], 1.0)


def _faint_as_one(
    ejected: Gaussians, share: np.ndarray, gain: np.ndarray, spread: np.ndarray
) -> tuple[Gaussians, np.ndarray]:
    """Joins the components of ejection that barely widen any cluster, and keeps their moments.

    Under a real wind's error that is most of them, and all later work goes by their number.
    """
    precision = np.linalg.inv(spread + np.diag(_FINEST**2)) * outer(gain)
    added = np.einsum("bcij,bkij->bck", precision, ejected.covariance + outer(ejected.mean))
    faint = (added < _FAINT).all((0, 1)) & np.isclose(share, 1).all(0)
    if faint.sum() < 2:
        return ejected, share
    weight, mean, covariance = (each[:, faint] for each in vars(ejected).values())
    one = weight.sum(1), *Gaussians(weight, mean, covariance).pooled(), np.ones(len(share))
    *joined, share = (
        np.concatenate([first[:, None], rest[:, ~faint]], 1)
        for first, rest in zip(one, (*vars(ejected).values(), share), strict=True)
    )
    return Gaussians(*joined), share


def _fit_source(flights: Flights, seed: int) -> pd.DataFrame:
    """One row per bin and component.

    `count` is the number of stones per unit of size fraction, `landed_share` the share of them
    that lands, and `lost_kg` the mass per stone that is still aloft when its flight is given up.
    """
    nodes, landed = flights.nodes(), flights.nodes("landed")
    counts = flights.nodes("count") / nodes.shape[1]
    wind_shift, wind = flights.probed(Role.WIND_PROBE)
    point_shift, point = flights.probed(Role.POINT_PROBE)
    lift_shift, lift = flights.probed(Role.LIFT_PROBE)
    ejected, ejected_share = flights.ejected()

    both = np.stack([flights.gains(Role.SCATTER_GAUGE), flights.gains(Role.WIND_GAUGE)], -1)
    blur = (wind + point + lift + ejected.covariance[:, 0])[:, :3, :3]
    member = _clusters(nodes[..., :3], both, counts * landed, blur, seed) * counts[:, None]
    weights = member * landed[:, None]
    mean, spread = moments(weights, nodes)
    gain, gain_spread = moments(weights, both)
    gain_sigma = np.sqrt(np.diagonal(gain_spread, axis1=-2, axis2=-1))
    scatter_rms, wind_rms = np.moveaxis(_on_ground(np.hypot(gain, gain_sigma)), -2, 0)

    mean = mean + (wind_shift + point_shift + lift_shift)[:, None]
    spread = spread + outer(wind_rms) * wind[:, None] + point[:, None]
    ejected, ejected_share = _faint_as_one(ejected, ejected_share, scatter_rms, spread)

    # From here on the axes are bin, cluster and ejection component.
    offset = ejected.mean[:, None]
    mixture = Gaussians(
        member.sum(-1)[..., None] * ejected.weight[:, None],
        mean[:, :, None] + _on_ground(gain[..., :1]) * offset,
        spread[:, :, None]
        + outer(scatter_rms)[:, :, None] * (ejected.covariance + lift[:, None])[:, None]
        + outer(gain_sigma[..., :1, None] * offset * [1, 1, 0, 0]),
    )
    total = np.maximum(member.sum(-1), 1e-300)
    lost_kg = ((member - weights) * 10 ** nodes[:, None, :, 2]).sum(-1) / total
    share = (weights.sum(-1) / total)[..., None]
    lost_kg = lost_kg[..., None] + share * (1 - ejected_share[:, None]) * 10 ** mixture.mean[..., 2]
    components = mixture.weight[0].size
    return pd.DataFrame(
        {
            "source": flights.table["source"].iloc[0],
            "size_fraction": flights.of(Role.NODE, "size_fraction")[:, 0].repeat(components),
            "component": np.tile(np.arange(components), flights.bins),
            "landed_share": (share * ejected_share[:, None]).ravel(),
            "lost_kg": lost_kg.ravel(),
        }
        | mixture.columns(AXES, "count")
    )


def fit(landings: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The mixtures of all sources. No stones give an empty table."""
    if landings.empty:
        return pd.DataFrame()
    tables = [_fit_source(flights, seed) for flights in by_source(landings)]
    return pd.concat(tables, ignore_index=True)


def has_an_edge(mixture: pd.DataFrame, stop: Stop) -> bool:
    """Whether the share that lands jumps between two bins, other than by ablating away."""
    if mixture.empty:
        return False
    counts = mixture["lost_kg"] > (stop.min_mass_kg or 1e-6)
    aloft = mixture["count"] * (1 - mixture["landed_share"]) * counts
    sums = (
        mixture[["count"]]
        .assign(aloft=aloft)
        .groupby([mixture["source"], mixture["size_fraction"]])
        .sum()
    )
    return bool((sums["aloft"] / sums["count"]).groupby("source").diff().abs().max() > 0.2)
