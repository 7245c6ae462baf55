"""Puts the new files and the edited scenario in place together, or neither."""

import os
import shutil
from collections.abc import Callable
from itertools import count
from pathlib import Path

from strewn.engine.files import whole
from strewn.scenario.errors import InputError


def free_name(folder: Path, stem: str, suffix: str) -> str:
    """No file is ever replaced, not even a fetched one: another scenario may name it."""
    names = (f"{stem}{f'-{number}' * (number > 1)}{suffix}" for number in count(1))
    return next(name for name in names if not os.path.lexists(folder / name))


def refuse_unwritable(scenario: Path) -> None:
    """Known before anything is downloaded."""
    for path in (scenario, scenario.parent, scenario.resolve().parent):
        if not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot be written. Copy the scenario to a folder of yours")


def _holds(scenario: Path, content: bytes) -> bool:
    return scenario.is_file() and scenario.read_bytes() == content


def save(scenario: Path, before: bytes, after: bytes, files: dict[str, Path]) -> None:
    """`files` holds each download by its new name. A link to a scenario stays a link."""
    undo: list[Callable[[], None]] = []
    try:
        for name, download in files.items():
            (target := scenario.parent / name).touch(exist_ok=False)
            undo.append(target.unlink)
            with whole(target) as partial:
                shutil.copyfile(download, partial)
        with whole(scenario.resolve()) as partial:
            partial.write_bytes(after)
            if not _holds(scenario, before):
                problem = "changed during the download, so nothing was saved"
                raise InputError(f"{scenario}: {problem}. Fetch again")
            shutil.copymode(scenario, partial)
    except BaseException:
        if after == before or not _holds(scenario, after):  # Ctrl-C may come just too late.
            for step in undo:
                step()
        raise
