"""Spares local jobs their imports, which take longer than most jobs do.

`strewn run` keeps one process that has the libraries and the kernel loaded. Each job that
Snakemake starts asks it, over a socket in a private folder, to fork and do the work. Snakemake
still decides what runs and when. Without that process a job does its own work.
"""

import gc
import json
import os
import select
import signal
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

_SOCKET = "STREWN_WARM_SOCKET"


def hand_over(log: Path, order: str) -> int | None:
    """The job's exit status, or None where there is no warm process to take it."""
    with socket.socket(socket.AF_UNIX) as line:
        try:
            line.connect(os.environ[_SOCKET])
        except (KeyError, OSError):
            return None
        line.sendall(json.dumps([str(log.absolute()), order]).encode() + b"\n")
        return int(line.recv(1) or 1)


def _work(line: socket.socket) -> None:
    from threading import Thread

    from strewn.engine.runner import run_logged

    def stop_with_the_job() -> None:
        with suppress(OSError):
            line.recv(1)
        os._exit(1)

    log, order = json.loads(line.makefile("rb").readline())
    Thread(target=stop_with_the_job, daemon=True).start()
    line.sendall(b"%d" % run_logged(Path(log), order))


def _load(modules: list[str], prepare: Callable[[], None]) -> Iterator[None]:
    """One step at a time, so that a waiting job is not held up by a later job's imports."""
    for module in ("strewn.engine.runner", *modules):
        with suppress(Exception):  # The job that needs it will meet the same error, and log it.
            import_module(module)
            prepare()
        yield


def _reap(*_: object) -> None:
    """Were the signal just ignored, finished jobs' CPU time and memory would count for nobody."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _serve(listener: socket.socket, owner: int, loading: Iterator[None]) -> None:
    """Until the pipe from the owner closes."""
    from strewn.engine.stopping import die_on_signals

    die_on_signals()
    signal.signal(signal.SIGCHLD, _reap)
    wait_s = 0
    while True:
        ready = select.select([listener.fileno(), owner], [], [], wait_s)[0]
        if owner in ready:
            return
        if not ready:
            wait_s = 3600 * (next(loading, "done") == "done")
            continue
        with listener.accept()[0] as line:
            gc.freeze()  # Or a job's collector would walk, and so copy, all that is loaded.
            if os.fork() == 0:
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                listener.close()
                return _work(line)


@contextmanager
def warm_process(modules: list[str], prepare: Callable[[], None]) -> Iterator[dict[str, str]]:
    """Loads these modules in turn, if any, and calls `prepare` after each.

    Yields the environment by which jobs find it.
    """
    from tempfile import TemporaryDirectory

    if not modules:
        yield {}
        return
    with TemporaryDirectory(prefix="strewn-") as folder, socket.socket(socket.AF_UNIX) as listener:
        path = f"{folder}/jobs"
        with suppress(OSError):  # Too long a path, say. Jobs then find nobody, and run themselves.
            listener.bind(path)
            listener.listen(1024)
        owner, keeps_alive = os.pipe()
        if os.fork() == 0:
            try:
                os.close(keeps_alive)
                _serve(listener, owner, _load(modules, prepare))
            finally:
                os._exit(0)
        listener.close()
        os.close(owner)
        try:
            yield {_SOCKET: path}
        finally:
            os.close(keeps_alive)
