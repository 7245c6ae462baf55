"""From an event file of any known format to the text of a scenario that loads.

This is the one place that recognises one. A new format is a reader and a row of `FORMATS`.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from strewn.readers.cameras.exchange import holds_sightings
from strewn.readers.cameras.files import one_camera
from strewn.readers.ecsv import is_ecsv
from strewn.readers.events.cneos import read_catalogue, row_draft
from strewn.readers.events.cneos_json import is_cneos_json, json_catalogue
from strewn.readers.events.dfn import dfn_draft, is_dfn
from strewn.readers.events.dfn_triangulation import is_triangulation, triangulation_draft
from strewn.readers.events.draft import Draft
from strewn.readers.events.file import EventFile
from strewn.readers.events.gmn import gmn_draft, is_gmn
from strewn.readers.events.wmpl import is_wmpl, wmpl_draft
from strewn.readers.tables.table import OLD_EXCEL, Table
from strewn.scenario.document import Document
from strewn.scenario.encodings import looks_western, marked_encoding
from strewn.scenario.errors import InputError
from strewn.scenario.loading import from_data
from strewn.scenario.read_as import ReadAs


class Format(NamedTuple):
    name: str
    matches: Callable[[EventFile], bool]
    draft: Callable[[EventFile], Draft] | None = None  # None if it is known but not read.
    has_rows: bool = False  # Whether `--row` and `--time` choose among its fireballs.


def _is_pickle(file: EventFile) -> bool:
    return file.raw[:1] == b"\x80" and b"wmpl" in file.raw[:200]


def _one_camera(file: EventFile) -> Draft:
    raise one_camera(file.path)


def _is_json(file: EventFile) -> bool:
    return bool(re.match(r'\s*(\[\s*)?[{\[]\s*"', file.text[:1000]))


def _json_draft(file: EventFile) -> Draft:
    return row_draft(json_catalogue(file), file.row, file.time)


def _table_draft(file: EventFile) -> Draft:
    if (table := read_catalogue(file.path, file.read_as)) is None:
        raise _not_read(file.path, "not an event file that is known")
    return row_draft(table, file.row, file.time)


# The first that matches is taken.
FORMATS = (
    Format("a WMPL pickle", _is_pickle),
    Format("an old or locked Excel file", lambda file: file.raw.startswith(OLD_EXCEL)),
    Format("a DFN .cfg file", is_dfn, dfn_draft),
    Format("a DFN triangulation in ECSV", is_triangulation, triangulation_draft),
    Format("the ECSVs of two or more cameras", lambda f: holds_sightings(f.text), _one_camera),
    Format("an ECSV with no datetime, latitude, longitude and height", lambda f: is_ecsv(f.text)),
    Format("a WMPL trajectory report", is_wmpl, wmpl_draft),
    Format("a GMN trajectory summary", is_gmn, gmn_draft, has_rows=True),
    Format("the JSON of the CNEOS fireball API", is_cneos_json, _json_draft, has_rows=True),
    Format("JSON of another kind", _is_json),
    Format("a CNEOS fireball table in CSV or xlsx", lambda file: True, _table_draft, has_rows=True),
)


def _not_read(path: Path, problem: str) -> InputError:
    *others, last = (each.name for each in FORMATS if each.draft)
    return InputError(f"{path}: {problem}. Give {', '.join(others)}, or {last}")


def refuse_all_but_cameras(paths: list[Path]) -> None:
    """A camera's file may also hold an earlier solution, and so look like a triangulation."""
    for file in map(EventFile, paths):
        found = next(each for each in FORMATS if each.matches(file))
        if found.matches is _is_pickle or file.raw.startswith(OLD_EXCEL):
            kind = found.name
        elif holds_sightings(file.text):
            continue
        elif is_ecsv(file.text) and not found.draft:
            kind = "an ECSV with neither azimuth and altitude nor ra and dec"
        else:
            kind = "no camera's ECSV" if found is FORMATS[-1] else found.name
        mend = "Leave it out" + ", or import it alone" * bool(found.draft)
        problem = f"this is {kind}, and only camera files can be imported together"
        raise InputError(f"{file.path}: {problem}. {mend}")


def checked_text(draft: Draft, path: Path, folder: Path) -> str:
    """YAML that is known to load from `folder`. A refusal names `path`."""
    written = draft.as_yaml()
    from_data(Document(path, written).data, folder, lambda key: f"{path}, as a scenario")
    return written


def catalogue_in(path: Path) -> Table | None:
    """The CNEOS fireballs of a file, or None if it is a table of something else."""
    file = EventFile(path)
    if not file.raw.startswith(OLD_EXCEL) and is_cneos_json(file):
        return json_catalogue(file)
    try:
        return read_catalogue(path)
    except InputError:
        if file.raw.startswith(OLD_EXCEL) or re.search("(?i)peak brightness|impact-e", file.text):
            raise
        return None


def scenario_text(
    path: Path,
    folder: Path = Path(),
    row: int | None = None,
    time: str | None = None,
    read_as: ReadAs | None = None,
) -> str:
    """Commented YAML, to be saved in `folder`. `row` or `time` picks one fireball of a table."""
    file = EventFile(path, folder, row, time, read_as)
    found = next(each for each in FORMATS if each.matches(file))
    if found.draft is None:
        raise _not_read(path, f"this is {found.name}, which is not read")
    if not found.has_rows and (row is not None or time is not None):
        raise InputError(f"{path}: holds one fireball. Leave out --row and --time")
    draft = found.draft(file)
    if marked_encoding(file.raw) is None and not looks_western(draft.title):
        draft.title = path.stem
        draft.notes.append("Its name is in an unknown encoding, so the title is the file's name.")
    return checked_text(draft, path, folder)
