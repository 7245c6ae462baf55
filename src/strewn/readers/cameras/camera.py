"""What one camera saw, whatever its file's format."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np

FEWEST_SIGHTINGS = 4


@dataclass(frozen=True)
class Camera:
    """Its arrays run over sightings of the leading piece, by rising time and with no gaps."""

    name: str  # No two cameras of a fireball share one.
    path: Path
    latitude_deg: float
    longitude_deg: float
    elevation_m: float  # Above sea level.
    first_utc: datetime  # By its own clock.
    time_s: np.ndarray  # After that.
    azimuth_deg: np.ndarray  # From north through east, and of the date.
    altitude_deg: np.ndarray  # Without refraction.
    magnitude: np.ndarray  # On any zero point, and less for brighter. NaN where it is not known.
    warnings: list[str] = field(default_factory=list)

    @property
    def label(self) -> str:
        """For messages."""
        return f"{self.name} ({self.path.name})"
