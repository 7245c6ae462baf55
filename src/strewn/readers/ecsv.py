"""Astropy's Enhanced CSV (APE 6): a YAML header behind `#`, then a row of names and the rows.

This reads the file and knows nothing of what its columns mean.
"""

import json
import re
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from strewn.readers.tables.rows import delimited, lines_of
from strewn.readers.tables.table import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Table
from strewn.readers.tables.units import SPEED, Units, words
from strewn.scenario.document import Document
from strewn.scenario.errors import InputError
from strewn.scenario.read_as import ReadAs

MAX_HEADER_LENGTH = 200_000

_AGAIN = "Give the file as it was written"


@dataclass(frozen=True)
class Ecsv:
    table: Table
    units: dict[str, str]  # As written, for each column that states one.
    meta: dict[str, Any]

    def column(self, name: str) -> int:
        if name not in self.table.header:
            raise InputError(f"{self.table.path}: has no column named {name}. {_AGAIN}")
        return self.table.header.index(name)

    def values(self, name: str, units: Units) -> np.ndarray:
        """From the column's stated unit to that of `units`, with NaN for blanks."""
        column, stated = self.column(name), self.units.get(name, "")
        if words(stated) not in units:
            problem = f"the unit {stated!r:.40}, which is not known" if stated else "no unit"
            example = "m / s" if units is SPEED else next(iter(units))
            mend = f"Write its true unit there, as in {{name: {name}, unit: {example}}}"
            raise InputError(f"{self.table.path}: the header gives {name} {problem}. {mend}")
        scale, offset = units[words(stated)]
        return self.table.numbers(column).clip(-1e99, 1e99) * scale + offset


def is_ecsv(text: str) -> bool:
    return bool(re.match(r"\s*# ?%ECSV", text[:1000], re.IGNORECASE))


def listed_columns(text: str) -> list[str]:
    """Those of an ECSV's header: enough to tell what it is, even if damaged."""
    return re.findall(r"[{ ]name: ['\"]?(\w+)", text[:MAX_HEADER_LENGTH]) if is_ecsv(text) else []


def lists_columns(text: str, *names: str) -> bool:
    return set(names) <= set(listed_columns(text))


def _with_meta_as_text(lines: list[str]) -> list[str]:
    """Programs that print `- {key: value}` themselves do not quote it as YAML needs."""
    quoted, in_meta = [], False
    for line in lines:
        if section := re.match(r"# ?(\w+):", line):
            in_meta = section[1] == "meta"
        elif in_meta and (entry := re.fullmatch(r"(# *- *)\{(\w+) *:(.*)\}", line.rstrip())):
            value = entry[3].strip()[:200]
            value = value[1:-1].replace("''", "'") if re.fullmatch(r"(['\"]).*\1", value) else value
            line = f"{entry[1]}{{{entry[2]}: {json.dumps(value)}}}"
        quoted.append(line)
    return quoted


def _as_in_the_rows(lines: list[str], names: list[str], path: Path) -> tuple[list[str], str] | None:
    """The names and the delimiter of the first row, if it is a row of names."""
    first = next((n for n, line in enumerate(lines) if line[:1] != "#" and line.strip()), 0)
    delimiter = next((mark for mark in ",;\t" if mark in lines[first]), " ")
    _, cells = next(delimited([*[""] * first, lines[first].strip()], delimiter, path), (0, []))
    return (cells, delimiter) if set(cells) & set(names) and len(cells) <= MAX_COLUMNS else None


def _header(lines: list[str], path: Path) -> dict[str, Any]:
    """Lines that are not YAML are left blank, so that each of the others keeps its number."""
    text = "\n".join(
        "" if line.startswith("##") or is_ecsv(line) else line[1:].removeprefix(" ")
        for line in lines
    )
    if len(text) > MAX_HEADER_LENGTH:
        mend = "Delete the long entries under meta"
        raise InputError(f"{path}: a header of over {MAX_HEADER_LENGTH:,} characters. {mend}")
    try:
        return Document(path, text).data
    except InputError as error:  # Its advice is for scenarios.
        line = re.match(r", line \d+", str(error).removeprefix(str(path)))
        problem = "the YAML header is damaged, cut off or too intricate"
        raise InputError(f"{path}{line[0] if line else ''}: {problem}. {_AGAIN}") from None


def _mapping(meta: Any) -> dict[str, Any]:
    """An ordered mapping is written as a list of mappings of one key."""
    parts = meta if isinstance(meta, list) else [meta]
    return {key: value for part in parts if isinstance(part, dict) for key, value in part.items()}


def _table(lines: list[str], names: list[str], delimiter: str, path: Path) -> Table:
    rows = delimited(["" if line[:1] == "#" else line.strip() for line in lines], delimiter, path)
    line, header = next(rows, (0, []))
    if header and header != names:
        problem = "these names are not those of the YAML header, or have another delimiter"
        raise InputError(f"{path}, line {line}: {problem}. {_AGAIN}")
    body, numbers = [], []
    for line, cells in rows:
        if len(cells) != len(names):
            mend = "If the file is cut off, download it again, or delete that line"
            raise InputError(f"{path}, line {line}: {len(cells)} cells, not {len(names)}. {mend}")
        body.append(cells)
        numbers.append(line)
        if len(body) > MAX_ROWS or len(body) * len(names) > MAX_CELLS:
            limit = f"{MAX_ROWS:,} rows or {MAX_CELLS:,} cells"
            raise InputError(f"{path}: more than {limit}. Keep only those that you need")
    if not body:
        raise InputError(f"{path}: no rows under the header. Is it cut off? {_AGAIN}")
    return Table(path, names, body, numbers, ReadAs(decimal="point"), delimiter)


def parse_ecsv(text: str, path: Path, loosely: bool = False) -> Ecsv:
    """`loosely`, the row of names overrules the header's list, and most of `meta` stays text."""
    lines = lines_of(text, path)
    top = list(takewhile(lambda line: line[:1] == "#" or not line.strip(), lines))
    is_short = sum(map(len, top)) + len(top) <= 2 * MAX_HEADER_LENGTH
    header = _header(_with_meta_as_text(top) if loosely and is_short else top, path)
    columns, delimiter = header.get("datatype"), header.get("delimiter") or " "
    if not isinstance(columns, list) or not all(isinstance(each, dict) for each in columns):
        raise InputError(f"{path}: the header lists no columns under datatype. {_AGAIN}")
    if len(columns) > MAX_COLUMNS:
        raise InputError(f"{path}: more than {MAX_COLUMNS} columns. Keep only those that you need")
    names = [str(each.get("name")) for each in columns]
    if loosely and (found := _as_in_the_rows(lines, names, path)):
        names, delimiter = found
    elif delimiter not in (" ", ","):
        raise InputError(f"{path}: the delimiter {delimiter!r:.20} is no space or comma. {_AGAIN}")
    if len(set(names)) < len(names):
        raise InputError(f"{path}: two columns have one name. Rename one, in both places")
    units = {str(each.get("name")): str(each["unit"]) for each in columns if each.get("unit")}
    return Ecsv(_table(lines, names, delimiter, path), units, _mapping(header.get("meta")))
