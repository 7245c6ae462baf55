"""PLACEHOLDER, to be replaced by the real reader."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from strewn.readers.cameras.camera import Camera


def _camera(path: Path) -> Camera:
    meta = dict(re.findall(r"# - \{(\w+): ([^}]*)\}", path.read_text()))
    t = pd.read_csv(path, comment="#")
    time = pd.to_datetime(t["datetime"], utc=True)
    mag = t["mag"].to_numpy() if "mag" in t else np.full(len(t), np.nan)
    mag = -2.5 * np.log10(t["FLUX_AUTO"].to_numpy()) if "FLUX_AUTO" in t else mag
    return Camera(
        meta.get("camera_id") or meta["telescope"],
        path,
        float(meta["obs_latitude"]),
        float(meta["obs_longitude"]),
        float(meta["obs_elevation"]),
        time[0].to_pydatetime(),
        (time - time[0]).dt.total_seconds().to_numpy(),
        t["azimuth"].to_numpy(),
        t["altitude"].to_numpy(),
        mag,
    )


def read_cameras(paths: Sequence[Path]) -> list[Camera]:
    return [_camera(path) for path in paths]
