"""Puts dropped files in the folder, and says which keys are to name them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from werkzeug.datastructures import FileStorage

from strewn.app.checking import READING
from strewn.app.drafts import Draft, Drafts
from strewn.app.folder import SUFFIXES, Folder, is_plain_name
from strewn.app.recognise import UNREAD, Setting, camera_or_event, recognise
from strewn.fetch import keys
from strewn.flight.start import site_of, time_of
from strewn.readers.events.dfn import is_dfn
from strewn.readers.events.file import EventFile
from strewn.readers.events.recognise import scenario_text
from strewn.scenario.base import Flown
from strewn.scenario.editing import changed
from strewn.scenario.errors import InputError
from strewn.scenario.seen_fall import SeenFall
from strewn.stages.fall.sightings import roughly

MAX_UPLOAD_BYTES = 200_000_000
MAX_FILES = 100

_SECTIONS = {"winds": "atmosphere", "terrain": "ground", "finds": "finds", "echoes": "radar.echoes"}
_KINDS = {"echoes": ("fall",), "camera": ("fall",)}  # The others serve a trajectory too.
_NAMED_WINDS = re.compile(r"(?i)atmosprofile[ \t]*[=:](.*)")
_OF_CAMERAS = "# A fall from camera files. What is left out is fitted or assumed.\nkind: fall\n"


@contextmanager
def _received(upload: FileStorage) -> Iterator[Path]:
    """Apart from the folder, until it is known to be wanted."""
    name = re.split(r"[/\\]", upload.filename or "")[-1]
    if not is_plain_name(name):
        raise InputError(f"{name!r:.60} cannot name a file here. Rename it")
    if name.lower().endswith(SUFFIXES):
        raise InputError(f"{name}: a scenario is not added. Copy it to this folder, and use Open")
    with TemporaryDirectory(prefix="strewn-") as scratch:
        upload.stream.seek(0)
        upload.save(path := Path(scratch).resolve() / name)
        try:
            yield path
        except InputError as error:
            raise InputError(str(error).replace(f"{path.parent}/", "")) from None


@contextmanager
def _kept_within(folder: Folder, path: Path) -> Iterator[None]:
    """A DFN file names its winds by a path, which may lead anywhere. They are sought here alone."""

    def here(line: str) -> str:
        if not (found := _NAMED_WINDS.match(line.strip())):
            return line
        name = re.split(r"[/\\]", re.split(r"\s[#;]", found[1])[0].strip().strip("\"'"))[-1]
        is_here = name and not folder.is_stranger(name, ()) and (folder.path / name).is_file()
        return f"atmosprofile = {folder.path / name if is_here else name}"

    if not is_dfn(file := EventFile(path)):
        yield
        return
    text, original = "\n".join(map(here, file.lines)), path.read_bytes()
    path.write_text(text, encoding="utf-8")
    yield
    path.write_bytes(original)


def copied(folder: Folder, upload: FileStorage) -> str:
    """For a field that the user chose, whose check will read it."""
    with _received(upload) as path:
        return folder.add(path)


def _setting(draft: Draft) -> Setting:
    """From the start or the cameras alone, so that a mistake elsewhere does not hide it."""
    needed = {key: draft.data.get(key) for key in ("kind", "body", "start", "cameras", "planet")}
    with suppress(InputError):
        scenario = replace(draft, data=needed).scenario()
        scenario = roughly(scenario)[0] if isinstance(scenario, SeenFall) else scenario
        if isinstance(scenario, Flown):
            return Setting(time_of(scenario.start), site_of(scenario))
    return Setting()


def _with_camera(data: dict[str, Any], name: str) -> tuple[dict[str, Any], str]:
    listed = keys.section_of(data, "cameras").get("files")
    names = [each for each in listed if each != name] if isinstance(listed, list) else []
    changes: keys.Changes = {"cameras.files": [*names, name], "start": None}
    stale = [key for key in keys.section_of(data, "assumed") if key.startswith("start")]
    note = " It replaces the start. Clear the body's size and the breakups to have them fitted."
    changes |= dict.fromkeys(("assumed", key) for key in stale)
    return changed(data, changes), note * ("start" in data)


def _with_file(data: dict[str, Any], what: str, name: str, joins: bool) -> tuple[Any, str]:
    """Winds or tiles that are dropped together make a list."""
    section = _SECTIONS[what]
    if what in ("finds", "echoes"):
        before = keys.section_of(data, "radar") if what == "echoes" else data
        old = keys.section_of(before, what).get("file", name)
        note = f" It replaces {old}, so it must hold all the {what}." * (old != name)
        return changed(data, {f"{section}.file": name, f"{section}.read_as": None}), note
    if joins:
        listed = data[section]["file"]
        names = dict.fromkeys([*(listed if isinstance(listed, list) else [listed]), name])
        return changed(data, {f"{section}.file": list(names)}), " It joins the one before."
    old = ", ".join(keys.superseded(data, section, name))
    return changed(data, keys.pointed_at(data, {section: name})), old and f" It replaces {old}."


def _turn(upload: FileStorage) -> int:
    """An event goes first, and then cameras, since they make the scenario that the others join."""
    reading = None
    with suppress(InputError), _received(upload) as path:
        reading = camera_or_event(path)
    return ("event", "camera").index(reading.what) if reading else 2


class Drop:
    """Files that come together. `sent` is the page's draft, which they change or replace."""

    def __init__(self, drafts: Drafts, sent: dict[str, Any] | None, choice: str) -> None:
        self.drafts, self.sent, self.choice = drafts, sent, choice.strip()
        self._taken: set[str] = set()

    def _event(self, path: Path) -> str:
        row = int(self.choice) if re.fullmatch(r"[0-9]{1,7}", self.choice) else None
        time = self.choice if self.choice and row is None else None
        with _kept_within(self.drafts.folder, path):
            text = scenario_text(path, self.drafts.folder.path, row, time)
        self.drafts.folder.add(path)
        self.sent = self.drafts.new(text, path.stem[:100])
        return f" A new scenario is made from it: {self.sent['data']['title']}."

    def _take(self, path: Path) -> str:
        draft = self.drafts.draft(self.sent) if self.sent else None
        what, text = recognise(path, _setting(draft) if draft else Setting())
        if what == "event":
            return text + self._event(path)
        kind = draft and (draft.data.get("kind") or "fall")
        fits = kind in _KINDS.get(what, ("fall", "trajectory"))
        is_example = draft and not draft.origin.is_saved and draft.raw == draft.origin.raw
        if what == "camera" and (is_example or not fits):
            self.sent = self.drafts.new(_OF_CAMERAS, "fall")
        elif not fits:
            raise InputError(f"{path.name}: {text} Open a fall, or start one, and add it again")
        assert self.sent
        name, data = self.drafts.folder.add(path), self.sent["data"]
        if what == "camera":
            data, note = _with_camera(data, name)
        else:
            data, note = _with_file(data, what, name, what in self._taken)
        self.sent = self.sent | {"data": data, "unsaved": True}
        self._taken.add(what)
        return text + note + f" It is saved as {name}." * (name != path.name)

    def take(self, uploads: Iterable[FileStorage]) -> list[dict[str, Any]]:
        """What was read from each, or why not."""
        said = []
        for upload in sorted(uploads, key=_turn):
            try:
                with READING, _received(upload) as path:
                    text, is_read = self._take(path), True
            except InputError as error:
                text, is_read = self.drafts.folder.short(str(error)), False
            look = "error" if not is_read else "doubt" if UNREAD in text else "fine"
            said.append({"name": upload.filename, "text": text, "read": is_read, "look": look})
        return said
