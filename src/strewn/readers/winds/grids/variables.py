"""The variables of a NetCDF file, whichever model wrote it."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from strewn.scenario.errors import InputError

MAX_AXIS_LENGTH = 1_000_000
MAX_CHUNK_VALUES = 64_000_000


def stored(variable: Any, path: Path) -> Any:
    """The variable, unless reading any of it would unpack too much."""
    if isinstance(chunk := variable.chunking(), list) and math.prod(chunk) > MAX_CHUNK_VALUES:
        problem = f"stored in pieces of over {MAX_CHUNK_VALUES:,} values"
        raise InputError(f"{path}: {problem}. Download a smaller area")
    return variable


def filled(values: Any) -> np.ndarray:
    """Floats, with NaN for what is missing."""
    return np.ma.filled(np.ma.atleast_1d(values).astype(float), np.nan)
