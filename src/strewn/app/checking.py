"""What `strewn check` says of a draft, with the key that each remark is about."""

import re
import threading
from pathlib import Path
from typing import Any

from strewn.app.drafts import Draft
from strewn.engine.jobs import input_files
from strewn.scenario.encodings import decode
from strewn.scenario.errors import InputError
from strewn.stages import kinds
from strewn.stages.profiles import CALM, NO_WIND

READING = threading.Lock()  # The NetCDF library serves one thread at a time.
_LEADING_KEY = re.compile(r"([^\s:]+): (.*)", re.DOTALL)
_DOTTED_KEY = re.compile(r"\b[a-z_]+(?:\.\w+)+")


def _is_key(key: str, draft: Draft) -> bool:
    first = key.partition(".")[0]
    return first in draft.data or any(first in form["keys"] for form in draft.folder.forms.values())


def _placed(text: str, draft: Draft, files: dict[str, Path], is_error: bool) -> dict[str, str]:
    """By the key that it opens with. Else an error goes to its file, and a warning to its mend."""
    text = draft.folder.short(text)
    named = [key for key, path in files.items() if path.name in text]
    is_of_a_file = any(text.startswith(path.name) for path in files.values())
    if not is_of_a_file and (found := _LEADING_KEY.match(text)) and _is_key(found[1], draft):
        return {"key": found[1], "text": text}
    names = {path.name for path in files.values()}
    mends = [key for key in _DOTTED_KEY.findall(text) if _is_key(key, draft) and key not in names]
    air = ["atmosphere"] * (text in (NO_WIND, CALM))
    first, second = (named, mends) if is_error else (mends, named)
    return {"key": next(iter(air + first + second), ""), "text": text}


def verdict(draft: Draft) -> dict[str, Any]:
    text, files, errors, warnings = "", {}, [], []
    try:
        text = decode(draft.raw, Path(draft.name))
        scenario = draft.scenario()
    except InputError as error:
        errors = str(error).splitlines()
    else:
        files = input_files(scenario)
        try:
            with READING:
                warnings = kinds.check(scenario)
        except InputError as error:
            errors = [str(error)]
    return {
        "yaml": text,
        "errors": [_placed(each, draft, files, True) for each in errors],
        "warnings": [_placed(each, draft, files, False) for each in warnings],
    }
