"""Where a grid of winds is sampled for a scenario, and the curtain that is made of the samples."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from strewn.constants import STANDARD_GRAVITY_M_S2
from strewn.flight.start import place_of, planet_of, site_of, start_ecef, track_of
from strewn.physics import air, geodesy
from strewn.physics.curtain import ACROSS_M, HEIGHTS_M, LATER_S, Curtain
from strewn.readers.winds.levels import SCALE_HEIGHT_M_K, Columns, Places
from strewn.scenario.base import Flown
from strewn.scenario.draws import realised

LONGEST_M = 3_000_000.0
_MARGIN_M, _FINEST_M, _MOST_CELLS = 60_000.0, 2_500.0, 160


def span_m(scenario: Flown) -> tuple[float, float]:
    """Downrange distances between which the path, with no air, lies below the curtain's top.

    The second is infinite if that path does not come down within `LONGEST_M`.
    """
    place, start = place_of(scenario), realised(scenario).start
    speed_m_s = np.linalg.norm(start_ecef(start, planet_of(scenario.planet))[1])
    angle = np.radians(np.clip(place.flight_path_angle_deg, -89.9, 89.9))
    bend = 1 / track_of(scenario).radius_m
    bend -= STANDARD_GRAVITY_M_S2 / max(speed_m_s * np.cos(angle), 1.0) ** 2
    at_m = np.arange(-LONGEST_M * (start.entry_speed_km_s is not None), LONGEST_M, _FINEST_M)
    height_m = 1e3 * place.altitude_km + at_m * np.tan(angle) + bend / 2 * at_m**2
    # Traced far back, a steep or slow path comes down again: that side of the arc is never flown.
    below = (height_m < HEIGHTS_M[-1]) & (
        at_m >= at_m[np.where(at_m > 0, -np.inf, height_m).argmax()]
    )
    near_m = at_m[below.argmax()]
    return float(near_m), float(at_m[(at_m > 0) & (height_m < 0)].min(initial=np.inf))


@dataclass(frozen=True)
class Layout:
    """The columns' places, as surface normals evenly spaced in the sine of their angle."""

    axes: np.ndarray  # Rows: up, along and right, in the middle.
    step: float
    cells: int
    radius_m: float
    site_deg: tuple[float, float]

    @staticmethod
    def of(scenario: Flown) -> "Layout":
        track, (near_m, far_m) = track_of(scenario), span_m(scenario)
        ends_km = np.array([near_m - _MARGIN_M, min(far_m, LONGEST_M) + _MARGIN_M]) / 1e3
        ends = geodesy.local_axes(*np.radians(track.place_deg(ends_km, 0.0)))[2]
        up, chord = geodesy.unit(ends.sum(1)), ends[:, 1] - ends[:, 0]
        along, length = geodesy.unit(chord), float(np.linalg.norm(chord))
        cells = min(int(length * track.radius_m / _FINEST_M), _MOST_CELLS)
        axes = np.stack([up, along, np.cross(along, up)])
        return Layout(axes, length / cells, cells, track.radius_m, site_of(scenario))

    def places(self) -> Places:
        """Each column; the same to the left, to the right and later; and last, the site."""
        along = np.tile(self.step * (np.arange(self.cells + 1) - self.cells / 2), 4)
        right = np.repeat([0, -1, 1, 0], self.cells + 1) * ACROSS_M / self.radius_m
        x, y, z = self.axes.T @ np.stack([np.sqrt(1 - along**2 - right**2), along, right])
        return Places(
            np.append(np.degrees(np.arctan2(z, np.hypot(x, y))), self.site_deg[0]),
            np.append(np.degrees(np.arctan2(y, x)), self.site_deg[1]),
            np.append(np.repeat([0, 0, 0, LATER_S], self.cells + 1), 0.0),
        )

    def curtain(self, nodes: np.ndarray) -> Curtain:
        along, across = self.axes[1] / self.step, self.axes[2] * self.radius_m / ACROSS_M
        return Curtain._make(
            [np.ravel(nodes), float(self.cells), tuple(along.tolist()), tuple(across.tolist())]
        )


def _departures(
    height_m: np.ndarray, values: np.ndarray, fade_m: float, per_m: np.ndarray | float = 0.0
) -> np.ndarray:
    """Of each place from the last, on `HEIGHTS_M`, or NaN for a place that has no values.

    Below its own lowest level, which may be on a mountain, each goes on by `per_m` a metre down.
    """
    known, slopes = np.isfinite(height_m + values), np.broadcast_to(per_m, values.shape)
    if not known[-1].any():
        return np.zeros((len(values), len(HEIGHTS_M)))

    def column(place: int, at_m: np.ndarray) -> np.ndarray:
        own_m, own, slope = (each[place, known[place]] for each in (height_m, values, slopes))
        return np.interp(at_m, own_m, own) + slope[0] * np.maximum(own_m[0] - at_m, 0)

    found = np.full((len(values), len(HEIGHTS_M)), np.nan)
    for place in np.flatnonzero(known.any(1)).tolist():
        top_m = min(height_m[each, known[each]][-1] for each in (place, -1))
        at_m = np.minimum(HEIGHTS_M, top_m)
        apart = column(place, at_m) - column(-1, at_m)
        found[place] = apart * air.share_kept(top_m, fade_m, HEIGHTS_M)
    return found


def _bridged(row: np.ndarray) -> np.ndarray:
    """Columns with no data are interpolated across, and at the ends the last with data is held."""
    flat = pd.DataFrame(row.reshape(len(row), -1)).interpolate(limit_direction="both")
    return flat.fillna(0).to_numpy().reshape(row.shape)


def nodes_of(columns: Columns) -> np.ndarray:
    """(column, height, value) from a grid's columns at `Layout.places`."""
    kelvin = columns.temperature_k
    with np.errstate(invalid="ignore", divide="ignore"):
        denser_per_m = 1 / (SCALE_HEIGHT_M_K * kelvin)
        quantities = (
            (np.log(columns.pressure_pa / kelvin), air.DENSITY_FADE_M, denser_per_m),
            (-0.5 * np.log(kelvin), air.TEMPERATURE_FADE_M, 0.0),
            (columns.east_m_s, air.WIND_FADE_M, 0.0),
            (columns.north_m_s, air.WIND_FADE_M, 0.0),
        )
    apart = np.stack([_departures(columns.height_m, *each) for each in quantities], -1)
    middle, *others = np.split(apart[:-1], 4)
    left, right, later = (np.nan_to_num(each - middle)[..., 2:] for each in others)
    return np.concatenate([_bridged(middle), (right - left) / 2, later], -1)


def outside_km(layout: Layout, columns: Columns) -> np.ndarray:
    """How far each column of the curtain lies outside the part of the grid that has winds."""
    edge_km = np.split(columns.outside_km[:-1], 4)[0]
    has_wind = np.isfinite(columns.height_m + columns.east_m_s).any(1)[: len(edge_km)]
    steps = np.abs(np.arange(len(edge_km))[:, None] - np.flatnonzero(has_wind))
    gap_km = steps.min(1, initial=layout.cells) * layout.step * layout.radius_m / 1e3
    return np.maximum(edge_km, gap_km)
