"""The garbage collector's settings, for processes that are Strewn's own."""

import atexit
import gc


def spare_collector() -> None:
    """From its walks over the libraries: a tenth of their import time, and more at the exit."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
