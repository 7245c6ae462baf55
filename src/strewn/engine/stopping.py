"""Stops a command and every process that it started, on SIGTERM as on Ctrl-C."""

import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

_SIGNALS = signal.SIGINT, signal.SIGTERM
_PATIENCE_S = 60.0  # For Snakemake to cancel jobs on a cluster.
_SNAKEMAKE, _JOB = "-m strewn.scheduler", "-m strewn.engine"


class Stopped(BaseException):
    """Like `KeyboardInterrupt`, no ordinary handler catches it."""

    def __init__(self, number: int) -> None:
        self.status = 128 + number


def _signal_descendants(choose: Callable[[str], int | None]) -> None:
    """`choose` gives the signal, if any, for a command line."""
    import psutil

    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if number := choose(" ".join(process.cmdline())):
                process.send_signal(number)


def _stop(number: int, _: Any) -> None:
    """Snakemake is asked, so that it can cancel a cluster's jobs. A job can be killed safely."""
    for each in _SIGNALS:
        signal.signal(each, signal.SIG_IGN)
    _signal_descendants(lambda line: signal.SIGINT if _SNAKEMAKE in line else signal.SIGKILL)
    raise Stopped(number)


@contextmanager
def stoppable() -> Iterator[None]:
    """Raises `Stopped` within. A signal that the caller ignores stays ignored."""
    before = {each: signal.getsignal(each) for each in _SIGNALS}
    for each in (each for each in _SIGNALS if before[each] is not signal.SIG_IGN):
        signal.signal(each, _stop)
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)


def die_on_signals() -> None:
    """For a forked process, which must not act as the command does."""
    for each in _SIGNALS:
        signal.signal(each, signal.SIG_DFL)


def wind_down(snakemake: subprocess.Popen) -> None:
    """Waits for an interrupted Snakemake, and kills the jobs that it still starts."""
    deadline = time.monotonic() + _PATIENCE_S
    while snakemake.poll() is None and time.monotonic() < deadline:
        _signal_descendants(lambda line: signal.SIGKILL if _JOB in line else None)
        time.sleep(0.05)
    _signal_descendants(lambda _: signal.SIGKILL)
