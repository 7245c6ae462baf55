"""From a file or plain data to a checked scenario, or to a message that says what to mend."""

import re
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from strewn.scenario.base import Scenario
from strewn.scenario.document import Document
from strewn.scenario.errors import InputError
from strewn.scenario.fall import Fall
from strewn.scenario.orbital_breakup import OrbitalBreakup
from strewn.scenario.section import KeyProblem, nearest
from strewn.scenario.seen_fall import SeenFall
from strewn.scenario.trajectory import Trajectory

KINDS: dict[str, type[Scenario]] = {
    "fall": Fall,
    "trajectory": Trajectory,
    "orbital_breakup": OrbitalBreakup,
}
_MOST_PROBLEMS = 10


def _explained(error: ErrorDetails) -> tuple[str, str]:
    key = [str(part) for part in error["loc"]]
    context = error.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, KeyProblem):
        key.append(cause.key)
    if cause is not None:
        message = str(cause)
    elif error["type"] == "missing":
        message = "missing. Add it"
    elif error["type"] == "literal_error":
        word, choices = str(error["input"]), re.findall(r"'(\w+)'", context["expected"])
        message = f"{word!r:.40} is not known. {nearest(word, choices)}"
    elif error["type"] == "model_type":
        message = "write keys under it, as in {key: value}"
    elif error["type"] == "path_type":
        message = f"write the name of one file, not {error['input']!r:.40}"
    elif error["type"] == "list_type":
        message = "write a list, as in [a, b], or with a dash before each item"
    else:
        message = f"{error['msg'].removeprefix('Input ')}, not {error['input']!r:.40}"
    return ".".join(key), message


def from_data(
    data: dict[str, Any],
    folder: Path = Path(),
    where: Callable[[str], str] = lambda key: "scenario",
) -> Any:
    """Checks plain data. File paths are relative to `folder`; `where` locates a dotted key."""
    kind = data.get("kind") or "fall"
    if not isinstance(kind, str) or kind not in KINDS:
        mend = nearest(str(kind), list(KINDS))
        raise InputError(f"{where('kind')}: kind: {kind!r:.40} is not known. {mend}")
    return _checked(
        SeenFall if kind == "fall" and data.get("cameras") is not None else KINDS[kind],
        data,
        folder,
        where,
    )


def completed(scenario: SeenFall, found: dict[str, Any]) -> Fall:
    """With the `start`, and the keys of `body` and the `breakups`, that its cameras give."""
    data = scenario.as_written()
    data = found | data | {"body": found["body"] | data["body"]}
    return _checked(Fall, data, Path(), lambda key: "With the path that the cameras give")


def _checked(
    model: type[Scenario], data: dict[str, Any], folder: Path, where: Callable[[str], str]
) -> Any:
    try:
        return model.model_validate(data, context={"folder": folder})
    except ValidationError as invalid:
        problems = [_explained(error) for error in invalid.errors()[:_MOST_PROBLEMS]]
        lines = (f"{where(key)}: {key}: {message}" for key, message in problems)
        raise InputError("\n".join(lines)) from None


def load(path: str | PathLike[str]) -> Scenario:
    """Reads and checks a scenario file. Raises `InputError` with the key and the mend."""
    file = Path(path)
    document = Document(file)
    title = document.data.get("title") or file.stem
    return from_data(document.data | {"title": title}, file.parent, document.where)
