"""What the page can ask for. Each takes plain data, and answers with it."""

import threading
from pathlib import Path
from typing import Any

from strewn.app.background import Command, Fetch, Run
from strewn.app.checking import verdict
from strewn.app.drafts import Drafts
from strewn.app.folder import Folder
from strewn.app.sketch import sketch
from strewn.app.uploads import MAX_FILES, MAX_UPLOAD_BYTES
from strewn.scenario.errors import InputError
from strewn.scenario.fall import Fall

Plain = dict[str, Any]

NAMES = ("begin", "listing", "open", "check", "line", "save", "run", "fetch", "cancel", "progress")


class Actions:
    def __init__(self, given: Path) -> None:
        self.folder = Folder(given)
        self.drafts = Drafts(self.folder)
        self.command: Command | None = None
        self.runs: list[Run] = []
        self._starting = threading.Lock()

    def begin(self, _: Plain) -> Plain:
        """A page goes on with unsaved edits, or else reads the file anew."""
        draft, problem = self.drafts.latest, None
        name = draft["name"] if draft else self.folder.given
        if not (draft and draft.get("unsaved")):
            try:
                is_there = name and self.folder.scenario(name).exists()
                draft = self.drafts.open(name) if name and is_there else None
            except InputError as error:
                draft, problem = None, self.folder.short(str(error))
        limits = {"bytes": MAX_UPLOAD_BYTES, "files": MAX_FILES}
        about = {"folder": str(self.folder.path), "forms": self.folder.forms, "limits": limits}
        return about | {"draft": draft, "problem": problem}

    def listing(self, _: Plain) -> Plain:
        return self.folder.listing()

    def open(self, asked: Plain) -> Plain:
        if "example" in asked:
            return self.drafts.example(str(asked["example"]))
        edits = self.drafts.draft(asked["edits"]) if "edits" in asked else None
        return self.drafts.open(str(asked.get("name")), edits)

    def check(self, sent: Plain) -> Plain:
        draft = self.drafts.draft(sent)
        self.drafts.latest = sent
        run = self._finished(Path(draft.name).stem)
        report = run.report(draft) if run else None
        return verdict(draft) | {"report": report, "changedOutside": draft.is_changed_outside()}

    def line(self, sent: Plain) -> Plain:
        if not isinstance(scenario := self.drafts.draft(sent).scenario(), Fall):
            raise InputError("only a fall has a fall line")
        return sketch(scenario)

    def save(self, sent: Plain) -> Plain:
        return self.drafts.save(self.drafts.draft(sent))

    def _start(self, sent: Plain, is_run: bool) -> Plain:
        """Saves first, so that what is run is what the file holds."""
        with self._starting:
            if self.command and self.command.state == "working":
                raise InputError(f"a {self.command.action} is under way. Wait, or press Cancel")
            draft = self.drafts.draft(sent)
            if is_run:
                draft.scenario()
                self.folder.results(draft.name)
            draft = self.drafts.draft(saved := self.drafts.save(draft))
            self.command = Run(draft) if is_run else Fetch(draft, bool(sent.get("windsOnly")))
            if isinstance(self.command, Run):
                self.runs.append(self.command)
        return saved

    def run(self, sent: Plain) -> Plain:
        return self._start(sent, True)

    def fetch(self, sent: Plain) -> Plain:
        return self._start(sent, False)

    def cancel(self, _: Plain) -> Plain:
        if self.command:
            self.command.cancel()
        return {}

    def progress(self, _: Plain) -> Plain:
        return self.command.progress() if self.command else {}

    def _finished(self, folder: str) -> Run | None:
        """The latest run that published into this results folder."""
        done = (run for run in reversed(self.runs) if run.state == "done")
        return next((run for run in done if run.out.name == folder), None)

    def result(self, folder: str, name: str) -> Path | None:
        """Only what a run from this app has published."""
        run = self._finished(folder)
        if run and name in run.published and self.folder.holds(path := run.out / name):
            return path if path.is_file() else None
        return None
