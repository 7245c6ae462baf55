"""The rows of a sweep: a table under dotted scenario keys, or a CNEOS fireball catalogue."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from strewn.readers.events.cneos import row_draft
from strewn.readers.events.recognise import catalogue_in
from strewn.readers.tables.numbers import number
from strewn.readers.tables.table import Table, read_table
from strewn.scenario.document import Document
from strewn.scenario.errors import InputError
from strewn.scenario.loading import KINDS
from strewn.scenario.section import nearest

MAX_ROWS = 10_000
_NAME, _NOTES = "name", "notes"
_LABELS = (_NAME, _NOTES)  # Columns of free text, which change nothing in the scenario.
_SECTIONS = sorted({key for model in KINDS.values() for key in model.model_fields} - {"kind"})


@dataclass(frozen=True)
class Variation:
    name: str
    where: str  # Its file and line, to begin a message.
    changes: dict[str, Any] = field(default_factory=dict)  # By dotted key. None removes a key.
    problem: str = ""
    notes: str = ""
    only_for: str = ""  # The kind of base that it needs, if it needs one.
    assumed: dict[str, str] = field(default_factory=dict)  # The guesses among its changes.

    def located(self, key: str) -> str:
        """Every key of a row is on its one line."""
        return self.where


def _is_key(header: str) -> bool:
    key = header.lower()
    return key in _LABELS or (key.split(".")[0] in _SECTIONS and bool(re.fullmatch(r"[\w.]+", key)))


def _names_a_file(key: str) -> bool:
    return bool(re.search(r"(^|\.)(file|files(\.[0-9]+)?)$", key))


def _is_text(key: str) -> bool:
    """Even where it looks like a number."""
    is_words = key in _LABELS or key.split(".")[-1] == "title" or key.startswith("assumed.")
    return is_words or _names_a_file(key)


def _beside(value: Any, key: str, folder: Path) -> Any:
    """Files are relative to the table."""
    if key.split(".")[0] == "assumed":
        return value
    if isinstance(value, dict):
        return {name: _beside(each, name, folder) for name, each in value.items()}
    if isinstance(value, list):
        return [_beside(each, key, folder) for each in value]
    return folder.absolute() / str(value) if _names_a_file(key) and value else value


def _value(table: Table, key: str, cell: str, mark: str) -> Any:
    """A number in the table's own spelling, a word, or YAML such as a distribution."""
    if not _is_text(key) and (value := number(cell, mark)) is not None:
        return int(value) if value.is_integer() else value
    if cell[0] in "{[" or cell.lower() in ("null", "true", "false"):
        try:
            return Document(table.path, f"value: {cell}").data["value"]
        except InputError:
            raise InputError(f"{cell!r:.60} is not valid YAML. Check its brackets") from None
    return cell


def _with_plain_times(table: Table, keys: list[str]) -> list[list[str]]:
    """A spreadsheet respells dates. Where a column's are unclear, each row answers for its own."""
    rows = [list(row) for row in table.rows]
    for column in (n for n, key in enumerate(keys) if key.endswith("time_utc")):
        with suppress(InputError):
            for row, time in zip(rows, table.times(column), strict=True):
                row[column] = time.isoformat() if time else row[column]
    return rows


def _check_headers(table: Table, keys: list[str]) -> None:
    """An empty column with no header is only a gap."""
    for column, key in enumerate(keys):
        section, header = key.split(".")[0], f"{table.path}: the header {key!r:.60}"
        if not key:
            if any(row[column] for row in table.rows):
                mend = "Give it one, or delete it"
                raise InputError(f"{table.path}: column {column + 1} has no header. {mend}")
        elif not _is_key(key):
            mend = nearest(section, [*_LABELS, *_SECTIONS])
            if section in _SECTIONS:
                mend = "Write it with no spaces or brackets, as in breakups.0.altitude_km"
            raise InputError(f"{header} is no scenario key. {mend}")
        elif keys.count(key) > 1:
            raise InputError(f"{header} is repeated. Keep one")


def _labels(table: Table, label: str) -> list[str]:
    keys = [header.lower() for header in table.header]
    return table.texts(keys.index(label)) if label in keys else [""] * len(table.rows)


def _from_keys(table: Table) -> list[Variation]:
    keys = [header.lower() for header in table.header]
    _check_headers(table, keys)
    for line in table.sums:
        raise InputError(f"{table.path}, line {line}: reads as a row of sums. Rename or delete it")
    marks = [
        "." if _is_text(key) else table.decimal_mark(column) for column, key in enumerate(keys)
    ]
    names = _labels(table, _NAME)
    variations = []
    for index, cells in enumerate(_with_plain_times(table, keys)):
        name, changes = names[index] or f"row {index + 1}", {}
        where = f"{table.path}, {table.row_word} {table.lines[index]}"
        try:
            for key, cell, mark in zip(keys, cells, marks, strict=True):
                if cell and key not in _LABELS:
                    changes[key] = _beside(_value(table, key, cell, mark), key, table.path.parent)
            variations.append(Variation(name, where, changes))
        except InputError as error:
            variations.append(Variation(name, where, problem=f"{where}: {key}: {error}"))
    return variations


def _from_catalogue(table: Table) -> list[Variation]:
    """Each fireball brings its start, its mass, and a breakup at peak brightness."""
    variations = []
    for index, line in enumerate(table.lines):
        where = f"{table.path}, {table.row_word} {line}"
        try:
            draft = row_draft(table.only([index]))
        except InputError as error:
            variations.append(Variation(f"row {index + 1}", where, problem=str(error)))
            continue
        data = Document(table.path, draft.as_yaml()).data
        changes = {"start": data["start"], "breakups": data["breakups"]}
        changes |= {"body.mass_kg": data["body"]["mass_kg"], "body.diameter_m": None}
        brought = tuple(f"{key}." for key in changes)
        assumed = {
            key: why for key, why in data["assumed"].items() if f"{key}.".startswith(brought)
        }
        name = str(data["start"]["time_utc"])
        variations.append(Variation(name, where, changes, only_for="fall", assumed=assumed))
    return variations


def read_variations(path: Path) -> list[Variation]:
    try:
        catalogue = catalogue_in(path)
        table = catalogue or read_table(path, known=_is_key)
        if len(table.rows) > MAX_ROWS:
            raise InputError(f"{path}: more than {MAX_ROWS:,} rows. Split it into several sweeps")
        variations = _from_catalogue(table) if catalogue else _from_keys(table)
        noted = zip(variations, _labels(table, _NOTES), strict=True)
        return [replace(each, notes=notes) for each, notes in noted]
    except InputError as error:  # A sweep has no `read_as` to set.
        message = re.sub(r", or set read_as\.encoding.*", "", str(error))
        mend = "Write it with no thousands mark, or with a fourth decimal"
        raise InputError(re.sub(r"Set read_as\.decimal.*", mend, message)) from None
