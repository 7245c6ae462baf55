"""The command and its jobs without their imports, which take longer than a small run does."""

import os
import signal
import subprocess
import sys
import traceback
from functools import cache
from importlib import import_module
from tempfile import TemporaryFile

from strewn.cli import main
from strewn.engine.warm import warm_process
from strewn.flight.propagate import load_kernel
from strewn.scenario.loading import KINDS


@cache
def _loaded_modules():
    """Those of every rule."""
    plans = (import_module(f"strewn.stages.{kind}.plan") for kind in KINDS)
    load_kernel()
    return [import_module(stage.module).__name__ for plan in plans for stage in plan.STAGES]


def _be_the_command(arguments, files, before):
    status = 1
    try:
        signal.alarm(600)
        for number, file in enumerate(files, 1):
            os.dup2(file.fileno(), number)
        sys.stdout, sys.stderr = (os.fdopen(number, "w", 1, "utf-8") for number in (1, 2))
        before()
        main(arguments)
    except SystemExit as leaving:
        status = leaving.code or 0
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)


def forked_strewn(*arguments, before=lambda: None):
    """As `builders.strewn`, Snakemake and all, in a fork of this process, which calls `before`.

    What is read once in a process, such as the source and the cache folder, is as it is here.
    """
    _loaded_modules()
    words = list(map(str, arguments))
    with TemporaryFile() as out, TemporaryFile() as errors:
        if not (child := os.fork()):
            _be_the_command(words, (out, errors), before)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        for file in (out, errors):
            file.seek(0)
        return subprocess.CompletedProcess(
            words, status, out.read().decode(), errors.read().decode()
        )


def warm_jobs():
    """A context, which yields the environment in which plain Snakemake's jobs fork from here."""
    return warm_process(_loaded_modules(), lambda: None)
