"""A YAML file as plain data, with the line of every key."""

import re
from pathlib import Path
from typing import Any

import yaml

from strewn.scenario.encodings import decode, looks_western, marked_encoding
from strewn.scenario.errors import InputError

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 20_000
MAX_LENGTH = 5_000  # Of one key or value.

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: larger than {MAX_BYTES:,} bytes. Is it a scenario?")
    text = decode(raw, path)
    for line, content in enumerate(text.split("\n") if marked_encoding(raw) is None else (), 1):
        if not looks_western(content.partition(" #")[0]) and not content.startswith("#"):
            raise InputError(f"{path}, line {line}: not UTF-8 text. Save it as UTF-8")
    return text.replace("\xa0", " ")  # Web pages indent with no-break spaces.


def _too_much(path: Path) -> InputError:
    limit = f"{MAX_DEPTH} levels or {MAX_VALUES:,} values, aliases expanded"
    return InputError(f"{path}: more than {limit}. Is it a scenario?")


def _composed(text: str, path: Path) -> yaml.Node | None:
    """Stops at the first value past a limit, before the rest is parsed."""
    count = 0

    class Loader(yaml.BaseLoader):
        def compose_node(self, parent: Any, index: Any) -> Any:
            nonlocal count
            if (count := count + 1) > 2 * MAX_VALUES:  # Keys are nodes too.
                raise _too_much(path)
            node = super().compose_node(parent, index)
            if isinstance(node, yaml.ScalarNode):
                where = f"{path}, line {node.start_mark.line + 1}"
                if len(node.value) > MAX_LENGTH:
                    problem = f"a value of over {MAX_LENGTH:,} characters"
                    raise InputError(f"{where}: {problem}. Is it a scenario?")
                node.value = node.value.encode("utf-16", "surrogatepass").decode("utf-16")
            return node

    return yaml.compose(text, Loader=Loader)


def _scalar(node: yaml.ScalarNode) -> Any:
    """YAML 1.2's reading, in which 1e6 is a number and 045 is not octal."""
    if node.style:
        return node.value
    if _NUMBER.fullmatch(node.value):
        whole = node.value.lstrip("+-").isdigit() and len(node.value) < 19
        return int(node.value) if whole else float(node.value)
    return _WORDS.get(node.value.lower(), node.value)


class Document:
    """`data`, and `where(key)` to begin a message about one of its dotted keys."""

    def __init__(self, path: Path, text: str | None = None) -> None:
        self.path = path
        self._lines: dict[str, int] = {}
        self._values = 0
        try:
            root = _composed(_text(path) if text is None else text, path)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            mend = "Check brackets and indents, and quote text that holds a colon"
            if "'\\t'" in str(error.problem):
                mend = "Use spaces in place of tabs"
            elif "double-quoted" in str(error.context):
                mend = "Close the quotes, and put a path with backslashes in 'single' ones"
            raise InputError(f"{path}, line {line}: {error.problem}. {mend}") from None
        except InputError:
            raise
        except (yaml.YAMLError, ValueError, OverflowError):
            raise InputError(f"{path}: holds control characters. Save it as plain text") from None
        except RecursionError:
            raise InputError(f"{path}: nested more than {MAX_DEPTH} deep. Flatten it") from None
        if not isinstance(root, yaml.MappingNode):
            raise InputError(f"{path}: holds no keys. `strewn init` writes a scenario to edit")
        self.data: dict[str, Any] = self._build(root, ())

    def where(self, key: str) -> str:
        while key and key not in self._lines:
            key = key.rpartition(".")[0]
        return f"{self.path}, line {self._lines[key]}" if key else str(self.path)

    def _build(self, node: yaml.Node, path: tuple[str, ...]) -> Any:
        self._values += 1
        if len(path) > MAX_DEPTH or self._values > MAX_VALUES:
            raise _too_much(self.path)
        self._lines.setdefault(".".join(path), node.start_mark.line + 1)
        if isinstance(node, yaml.ScalarNode):
            return node.value if path == ("title",) and node.value else _scalar(node)
        if isinstance(node, yaml.SequenceNode):
            return [self._build(item, (*path, str(i))) for i, item in enumerate(node.value)]
        merged: dict[str, Any] = {}
        data: dict[str, Any] = {}
        for key_node, value in node.value:
            name = key_node.value[:200] if isinstance(key_node, yaml.ScalarNode) else "?"
            key, line = ".".join((*path, name)), key_node.start_mark.line + 1
            if getattr(node, "flow_style", False) and name.isdecimal() and not value.value:
                problem = f"a comma splits a number before {name:.20}"
                mend = "Use a decimal point and no separators"
                where = f"{self.path}, line {line}: {'.'.join((*path, *list(data)[-1:]))}"
                raise InputError(f"{where}: {problem}. {mend}")
            if name in data:
                problem = f"given twice, first on line {self._lines[key]}. Keep one"
                raise InputError(f"{self.path}, line {line}: {key}: {problem}")
            self._lines[key] = line
            built = self._build(value, (*path, name))
            if name == "<<" and isinstance(built, dict):
                merged |= built
            else:
                data[name] = built
        return merged | data
