"""`strewn run` and `strewn fetch` themselves, one at a time, in a process that can be stopped."""

import os
import re
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from strewn.app.drafts import Draft
from strewn.engine.files import checksum
from strewn.engine.jobs import input_files
from strewn.engine.publish import REPORT
from strewn.scenario.editing import edited
from strewn.stages import kinds

_FINISHED_JOB = re.compile(r"\[\d+/\d+\] (\w+)")
_PATIENCE_S = 2.0
# The commands' advice, in the terms of the page.
_ADVICE = {
    r"For a download in its place, add --\w+ \w+": "For a download, remove it and fetch again",
    r"fetch the winds alone with --terrain none": "fetch the winds alone",
    r",? or choose another( folder)? with --out": ", or save the scenario under another name",
    r" Next: strewn run .*": "",
}


class Command:
    """Its `state` goes from `working` to `done`, `failed` or `cancelled`."""

    action = ""

    def __init__(self, draft: Draft, *arguments: str | Path) -> None:
        self.draft, self.state, self._is_cancelled = draft, "working", False
        self.lines: list[str] = []
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "strewn.cli", self.action, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {"PYTHONIOENCODING": "utf-8", "TTY_COMPATIBLE": "0"},
            start_new_session=True,
        )
        self._follower = threading.Thread(target=self._follow, daemon=True)
        self._follower.start()

    def _hear(self, line: str) -> None:
        for advice, instead in _ADVICE.items():
            line = re.sub(advice, instead, line)
        self.lines.append(self.draft.folder.short(line))

    def _tidy(self) -> None:
        """Once the process has ended."""

    def _follow(self) -> None:
        with self._process as process:
            for line in process.stdout or ():
                self._hear(line.rstrip())
        self._tidy()
        ended = "cancelled" if self._is_cancelled else "failed"
        self.state = ended if process.returncode else "done"

    def cancel(self) -> None:
        """It is asked first, so that it can clear up. Then all that it started is killed."""
        if self.state != "working":
            return
        self._is_cancelled, family = True, []
        with suppress(psutil.Error):
            family = psutil.Process(self._process.pid).children(recursive=True)
        self._process.terminate()
        self._follower.join(_PATIENCE_S)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        self._follower.join(_PATIENCE_S)

    def progress(self) -> dict[str, Any]:
        facts = {"action": self.action, "name": self.draft.name, "state": self.state}
        return facts | {"lines": list(self.lines)}


class Fetch(Command):
    action = "fetch"

    def __init__(self, draft: Draft, winds_only: bool) -> None:
        super().__init__(draft, draft.path, *("--terrain", "none") * winds_only)


class Run(Command):
    """It reads a copy of the saved file, so that saving again cannot disturb it."""

    action = "run"

    def __init__(self, draft: Draft) -> None:
        scenario = draft.scenario()
        plan, self.out = kinds.plan(scenario), draft.folder.results(draft.name)
        self.published = list(plan.published)
        self._read = {path: checksum(path) for path in input_files(scenario).values()}
        self._rules = [job.stage.name for job in plan.jobs.values()]
        self._waiting = [job.stage.name for job in plan.pending(self.out)]
        self._copy = draft.path.with_name(f".running.{os.getpid()}.{draft.name}")
        untitled = {} if draft.data.get("title") else {"title": scenario.title}
        with self._copy.open("xb") as file:
            file.write(edited(draft.raw, untitled, draft.path))  # type: ignore[arg-type]
        super().__init__(draft, self._copy, "--out", self.out)

    def _hear(self, line: str) -> None:
        if (job := _FINISHED_JOB.fullmatch(line)) and job[1] in self._waiting:
            self._waiting.remove(job[1])
        elif not job:
            super()._hear(line.replace(self._copy.name, self.draft.name))

    def _tidy(self) -> None:
        self._copy.unlink(missing_ok=True)

    def progress(self) -> dict[str, Any]:
        facts = super().progress()
        rules = [{"name": n, "done": n not in self._waiting} for n in dict.fromkeys(self._rules)]
        return facts | {"rules": rules}

    def report(self, now: Draft) -> dict[str, Any]:
        """What it published, and what has changed since it began."""
        changed = [path.name for path, read in self._read.items() if checksum(path) != read]
        if now.data != self.draft.data:
            changed = ["The form"]
        files = sorted(self.published, key=lambda name: name != REPORT)
        facts = {"id": id(self), "files": files, "folder": self.out.name}
        return facts | {"changed": next(iter(changed), None)}
