"""Rectangles of a map's frame, and how much of one an image covers."""

from dataclasses import dataclass, replace

import numpy as np

from strewn.physics.geodesy import Track
from strewn.readers.places.images import Picture

_PROBES = 96  # On each side.


@dataclass(frozen=True)
class Patch:
    local: Track
    box_km: np.ndarray  # The ranges (east, north).

    @property
    def sides_km(self) -> np.ndarray:
        return np.ptp(self.box_km, axis=1)

    def shape(self, pixels: float, finest_km: float = 0.0) -> tuple[int, int]:
        """Rows and columns of at most about this many square pixels."""
        step_km = max(np.sqrt(self.sides_km.prod() / pixels), finest_km)
        columns, rows = np.ceil(self.sides_km / step_km).clip(8, 8_000).astype(int).tolist()
        return rows, columns

    def _centres_km(self, rows: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
        (west, east), (south, north) = self.box_km
        across, down = ((np.arange(count) + 0.5) / count for count in (columns, rows))
        return west + across * (east - west), north - down * (north - south)

    def places_deg(self, rows: int = _PROBES, columns: int = _PROBES) -> np.ndarray:
        """Latitudes and longitudes of the pixels' centres, from the north-west."""
        east, north = self._centres_km(rows, columns)
        strips = np.array_split(north, 1 + rows * columns // 50_000)  # Small arrays are quicker.
        return np.hstack([self.local.place_deg(*np.meshgrid(east, s)[::-1]) for s in strips])

    def cropped(self, known: np.ndarray, also_km: np.ndarray | None = None) -> "Patch | None":
        """To the pixels that are `known`, and any further points within it, if any."""
        at = np.array(np.meshgrid(*self._centres_km(*known.shape)))[:, known]
        step = self.sides_km / known.shape[::-1]
        low, high = self.box_km.T
        if also_km is not None:
            within = ((low <= also_km.T) & (high >= also_km.T)).all(1)
            if within.all() and within.any():
                at, step = also_km, 0.01 * np.ptp(also_km, axis=1) + 1e-4
            else:
                at = np.hstack([at, also_km[:, within]])
        if not at.size:
            return None
        box = np.maximum(at.min(1) - step, low), np.minimum(at.max(1) + step, high)
        return replace(self, box_km=np.column_stack(box).round(5))

    def under(self, picture: Picture) -> "Patch | None":
        """The part that the image covers, however small or large that is."""
        known = ~np.isnan(picture.pixels(*self.places_deg())[0]).reshape(_PROBES, _PROBES)
        marks_km = np.array(self.local.ranges_of_place_km(*picture.marks_deg().T)[::-1])
        return self.cropped(known, marks_km)
