"""`python -m snakemake`, less the time that it loses as it starts and ends."""

import importlib.util
import signal
import sys
import threading
from importlib.machinery import ModuleSpec

from strewn.engine.collector import spare_collector

_find_spec = importlib.util.find_spec


def _all_but_pandas(name: str, package: str | None = None) -> ModuleSpec | None:
    """Snakemake would load it only to learn that no parameter is a table."""
    return None if name == "pandas" else _find_spec(name, package)


def _cancel_timers() -> None:
    """Its limit on jobs per second leaves timers behind, which hold up the exit for a second."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()


def main() -> None:
    sys.argv[0] = "snakemake"  # For its messages.
    spare_collector()
    importlib.util.find_spec = _all_but_pandas
    signal.signal(signal.SIGINT, signal.default_int_handler)  # Ignored in a shell's background.
    from snakemake import cli

    try:
        cli.main()
    finally:
        _cancel_timers()


if __name__ == "__main__":
    main()
