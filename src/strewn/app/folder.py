"""The one folder that the app may read and write."""

import os
import re
import shutil
from collections.abc import Collection
from filecmp import cmp
from pathlib import Path
from typing import Any
from unicodedata import normalize

from strewn.app.form import file_keys, forms
from strewn.engine.files import PRIVATE
from strewn.fetch.saving import free_name
from strewn.scenario.errors import InputError

SUFFIXES = (".yaml", ".yml")
_NAME = re.compile(r"[^./\\\x00-\x1f][^/\\\x00-\x1f]*")
_LONGEST_NAME = 200  # In bytes, which leaves room for a number and a prefix.
_MOST_LISTED = 500
_ELSEWHERE = (
    "lies outside the scenario's folder, where the app does not look. "
    "Add it with Choose, which copies it here"
)


def is_plain_name(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) and name.isprintable() and len(name.encode()) < _LONGEST_NAME


class Folder:
    def __init__(self, given: Path) -> None:
        """`given` is the folder, or a scenario in it. Only that one may be a link to elsewhere."""
        self.given = None if given.is_dir() else given.name
        self.path = (given.parent if self.given else given).resolve()
        if not self.path.is_dir():
            raise InputError(f"{given.parent}: there is no such folder. Make it first")
        self.forms = forms()

    def holds(self, path: Path) -> bool:
        """What is plainly elsewhere is not looked at. Links within are followed."""
        if ".." in path.parts or "\0" in str(path) or not path.is_relative_to(self.path):
            return False
        return Path(os.path.realpath(path)).is_relative_to(self.path)

    def scenario(self, name: str) -> Path:
        path = self.path / name
        if name == self.given:
            return path
        if not is_plain_name(name) or path.suffix.lower() not in SUFFIXES:
            raise InputError(f"{name!r:.60} is no name for a scenario. Write one such as fall.yaml")
        if not self.holds(path):
            raise InputError(f"{name} is a link to another folder. Start `strewn app` there")
        return path

    def results(self, name: str) -> Path:
        """Where `strewn run` would write, if it were called in this folder."""
        out = self.path / "results" / Path(name).stem
        for part in ("", "stages", "logs", PRIVATE, ".snakemake"):
            if not self.holds(out / part):
                raise InputError(f"{out / part} leads to another folder. Use `strewn run` for that")
        return out

    def listing(self) -> dict[str, list[str]]:
        paths = (path for path in sorted(self.path.iterdir()) if is_plain_name(path.name))
        names = [path.name for path in paths if self.holds(path) and path.is_file()]
        scenarios = [name for name in names if name.lower().endswith(SUFFIXES)]
        others = [name for name in names if not name.lower().endswith(SUFFIXES)]
        return {"scenarios": scenarios[:_MOST_LISTED], "files": others[:_MOST_LISTED]}

    def named_files(self, data: dict[str, Any]) -> dict[str, str]:
        """By dotted key, whatever the kind."""
        return {key: name for form in self.forms.values() for key, name in file_keys(form, data)}

    def is_stranger(self, typed: str, trusted: Collection[str]) -> bool:
        """Every spelling that the scenario model would try must lie here."""
        forward = typed.replace("\\", "/")
        paths = map(Path, (typed, forward, normalize("NFC", forward), normalize("NFD", forward)))
        is_here = (str(each)[0] != "~" and self.holds(self.path / each) for each in paths)
        return typed not in trusted and not all(is_here)

    def refuse_strangers(self, data: dict[str, Any], trusted: Collection[str]) -> None:
        named = self.named_files(data).items()
        strangers = [key for key, name in named if self.is_stranger(name, trusted)]
        if strangers:
            raise InputError("\n".join(f"{key}: this {_ELSEWHERE}" for key in strangers))

    def refuse_links(self, files: dict[str, Path]) -> None:
        """Named files arrive resolved. Those that the model finds beside them may be links."""
        for key, path in files.items():
            if path.is_relative_to(self.path) and not self.holds(path):
                raise InputError(f"{key}: this {_ELSEWHERE}")

    def add(self, file: Path) -> str:
        """Copies it in, under a name that is free unless the same file is there already."""
        same = self.path / file.name
        if self.holds(same) and same.is_file() and cmp(file, same, shallow=False):
            return file.name
        name = free_name(self.path, file.stem, file.suffix)
        with file.open("rb") as source, (self.path / name).open("xb") as target:
            try:
                shutil.copyfileobj(source, target)
                target.flush()
            except OSError:
                (self.path / name).unlink()
                raise
        return name

    def short(self, text: str) -> str:
        """A message with this folder left out of its paths."""
        return text.replace(f"{self.path}{os.sep}", "") if self.path.name else text
