"""Carries out one job, in this process."""

import json
import time
from importlib import import_module
from pathlib import Path
from typing import Any

from strewn.engine.failure import write_log
from strewn.engine.store import DONE, claim, job_folder
from strewn.engine.task import Task
from strewn.scenario.loading import completed, from_data


def run_job(store: Path, name: str, order: dict[str, Any]) -> None:
    task = Task(store, name, order["needs"], order["options"], order["checksums"])
    scenario = task.given = from_data(order["scenario"])
    if filler := order["filler"]:
        scenario = completed(scenario, task.facts_of(filler)["found"])
    import_module(order["module"]).run(scenario, task)
    task.finish()


def run_logged(log: Path, order: str) -> int:
    """Runs the job that `log` is named for, and returns its exit status."""

    def work() -> str:
        began, store = time.perf_counter(), log.parent.parent
        claim(job_folder(store, log.stem), {})  # Which shows that its log is Strewn's too.
        run_job(store, log.stem, json.loads(order))
        return DONE.format(time.perf_counter() - began)

    return write_log(log, work)[0]
