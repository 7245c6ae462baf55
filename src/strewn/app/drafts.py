"""Scenarios being edited: the text that each began from, and the YAML that it now makes."""

import json
import os
import secrets
import shutil
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import Any

from strewn.app.folder import Folder
from strewn.engine.files import whole
from strewn.engine.jobs import input_files
from strewn.fetch.saving import free_name
from strewn.scenario.differences import differences
from strewn.scenario.document import MAX_BYTES, Document
from strewn.scenario.editing import changed, edited
from strewn.scenario.encodings import decode
from strewn.scenario.errors import InputError
from strewn.scenario.loading import KINDS, from_data


class Conflict(InputError):
    """Saving would overwrite something that the page has not seen."""


def data_of(raw: bytes, path: Path) -> dict[str, Any]:
    """A number too large for JSON becomes a word, which is refused as it would have been."""
    data = Document(path, decode(raw, path).replace("\xa0", " ")).data
    return json.loads(json.dumps(data), parse_constant=str)


def _read(path: Path) -> bytes | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return file.read(MAX_BYTES + 1)


@dataclass(frozen=True)
class Origin:
    """What a draft began from."""

    name: str
    raw: bytes
    is_saved: bool = False
    trusted: frozenset[str] = frozenset()  # The files that it named on disk, wherever they lie.


@dataclass(frozen=True)
class Draft:
    folder: Folder
    origin: Origin
    name: str
    data: dict[str, Any]

    @property
    def path(self) -> Path:
        return self.folder.scenario(self.name)

    @cached_property
    def raw(self) -> bytes:
        """The origin's text with only the changed keys rewritten."""
        raw, path = self.origin.raw, Path(self.origin.name)
        for key, value in differences(data_of(raw, path), self.data):
            raw = edited(raw, {key: value}, path)
        if len(raw) > MAX_BYTES:
            raise InputError(f"the scenario is over {MAX_BYTES:,} bytes. Shorten its lists")
        return raw

    def is_changed_outside(self) -> bool:
        """Whether the file that it came from now holds something else."""
        origin = self.origin
        with suppress(InputError, OSError):
            now = _read(self.folder.scenario(origin.name)) if origin.is_saved else None
            return now not in (None, origin.raw)
        return False

    def scenario(self) -> Any:
        """As `strewn check` would load it, once saved."""
        data = data_of(self.raw, Path(self.name))
        self.folder.refuse_strangers(data, self.origin.trusted)
        title = data.get("title") or Path(self.name).stem
        try:
            scenario = from_data(data | {"title": title}, self.folder.path, lambda key: "\0")
        except InputError as error:
            raise InputError(str(error).replace("\0: ", "")) from None
        self.folder.refuse_links(input_files(scenario))
        return scenario


class Drafts:
    """A page holds its own data and the id of its origin, so two pages cannot mix their edits."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.latest: dict[str, Any] | None = None  # What a page that is opened anew goes on from.
        self._origins: dict[str, Origin] = {}
        self._saving = threading.Lock()

    def _begun(self, origin: Origin) -> dict[str, Any]:
        data, number = data_of(origin.raw, Path(origin.name)), secrets.token_hex(8)
        self._origins[number] = origin
        return {"origin": number, "name": origin.name, "data": data, "unsaved": not origin.is_saved}

    def draft(self, sent: Any) -> Draft:
        match sent:
            case {"origin": str(key), "name": str(name), "data": dict(data)} if (
                key in self._origins
            ):
                return Draft(self.folder, self._origins[key], name, data)
        raise InputError("this is no scenario that was opened here. Load the page again")

    def open(self, name: str, edits: Draft | None = None) -> dict[str, Any]:
        """`edits` are made again, on top of what the file now holds."""
        path = self.folder.scenario(name)
        if (raw := _read(path)) is None:
            raise InputError(f"{name}: there is no such file in this folder")
        trusted = frozenset(self.folder.named_files(Document(path).data).values())
        opened = self._begun(Origin(name, raw, True, trusted))
        for key, value in differences(data_of(edits.origin.raw, path), edits.data) if edits else ():
            opened |= {"data": changed(opened["data"], {key: value}), "unsaved": True}
        return opened

    def new(self, text: str, stem: str) -> dict[str, Any]:
        """Nothing is written until it is saved."""
        name = self.folder.given
        if name is None or os.path.lexists(self.folder.path / name):
            name = free_name(self.folder.path, stem, ".yaml")
        return self._begun(Origin(name, text.encode()))

    def example(self, kind: str) -> dict[str, Any]:
        """That of `strewn init`."""
        if kind not in KINDS:
            raise InputError(f"{kind!r:.40} is not known. Use one of: {', '.join(KINDS)}")
        return self.new((files("strewn") / f"cli/examples/{kind}.yaml").read_text("utf-8"), kind)

    def save(self, draft: Draft) -> dict[str, Any]:
        """Mistakes are saved too, but no path to elsewhere: opening it would then trust that."""
        origin, path = draft.origin, draft.path
        self.folder.refuse_strangers(data_of(draft.raw, path), origin.trusted)
        expected = origin.raw if origin.is_saved and origin.name == draft.name else None
        with self._saving:
            if _read(path) != draft.raw:
                self._write(path, draft.raw, expected)
        self.latest = self._begun(replace(origin, name=draft.name, raw=draft.raw, is_saved=True))
        return self.latest

    def _write(self, path: Path, raw: bytes, expected: bytes | None) -> None:
        if path.is_file() and not os.access(path, os.W_OK):
            raise Conflict(f"{path.name} is read-only, so nothing was saved")
        with whole(path.resolve()) as partial:
            with partial.open("xb") as file:
                file.write(raw)
                file.flush()
                os.fsync(file.fileno())
            if not os.path.lexists(path):
                return
            if expected is None:
                raise Conflict(f"{path.name} is already there, so nothing was saved")
            if _read(path) != expected:
                raise Conflict(f"{path.name} was changed outside the app, so nothing was saved")
            shutil.copymode(path, partial)

    def rescue(self) -> Path | None:
        """Saves the latest edits, if they are in no file, under a name of their own."""
        if self.latest is None:
            return None
        draft = self.draft(self.latest)
        origin, data = draft.origin, draft.data
        if data == data_of(origin.raw, Path(origin.name)):
            return None
        for key, name in reversed(self.folder.named_files(data).items()):
            if self.folder.is_stranger(name, origin.trusted):
                data = changed(data, {key: None})
        name = free_name(self.folder.path, f"{Path(origin.name).stem}-unsaved", ".yaml")
        for raw in (origin.raw, b"kind: fall\n"):  # Anchors may keep the first from being edited.
            with suppress(InputError):
                self.save(Draft(self.folder, replace(origin, raw=raw), name, data))
                return self.folder.path / name
        return None
