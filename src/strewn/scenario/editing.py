"""Sets and removes keys of a scenario file, and leaves every other line as it is, to the byte."""

import codecs
import json
import re
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

import yaml

from strewn.scenario.document import Document
from strewn.scenario.encodings import decode, marked_encoding
from strewn.scenario.errors import InputError
from strewn.scenario.spans import Entry, Span, root_span, sign_after

# Dotted, as in `breakups.0.altitude_km`, or in parts where a key itself holds a dot.
Key = str | tuple[str, ...]

_PLAIN = re.compile(r"(?!(?i:true|false|null|yes|no|on|off|y|n)\Z)[A-Za-z_][\w./-]*", re.ASCII)
_BREAK = re.compile(r"\r*\n|\r")
_COMMENT = re.compile(r"(?<!\S)#[^\r\n]*")


def _written(value: Any, as_json: bool) -> str:
    """On one line."""
    if isinstance(value, dict):
        pairs = (f"{_written(k, as_json)}: {_written(v, as_json)}" for k, v in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_written(item, as_json) for item in value) + "]"
    if isinstance(value, str) and not as_json and _PLAIN.fullmatch(value):
        return value
    quoted = json.dumps(value, ensure_ascii=False, allow_nan=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in quoted)


def _line_start(text: str, index: int) -> int:
    return max(text.rfind("\n", 0, index), text.rfind("\r", 0, index)) + 1


def _line_end(text: str, index: int) -> int:
    found = _BREAK.search(text, index)
    return found.start() if found else len(text)


def _newline(text: str) -> str:
    found = _BREAK.search(text)
    return found[0] if found else "\n"


def _indent(text: str, entry: Entry) -> str:
    return " " * (entry.start - _line_start(text, entry.start))


def _comments(text: str, span: Span, first: int) -> list[str]:
    """Those from `first` to the end of a value. A `#` within quotes begins none."""
    if span.kind in ("scalar", "alias"):
        return _COMMENT.findall(text[first : span.start])
    found = []
    for entry in span.entries:
        found += _COMMENT.findall(text[first : entry.start])
        found += _comments(text, entry.value, entry.head_end)
        first = entry.value.end
    return found + _COMMENT.findall(text[first : span.end])


def _with_comments(text: str, index: int, comments: list[str], indent: str) -> str:
    """On lines of their own, above the one that holds `index`."""
    above = _line_start(text, index)
    lines = "".join(f"{indent}{comment}{_newline(text)}" for comment in comments)
    return text[:above] + lines + text[above:]


def _replaced(text: str, entry: Entry, written: str) -> str:
    old, head = entry.value, text[entry.start : entry.head_end]
    if old.start < old.end and not _BREAK.search(text, entry.head_end, old.end):
        return text[: old.start] + written + text[old.end :]
    joint = "" if not head else " " if head[-1] in ":-" else ": "
    new = text[: entry.head_end] + joint + written + text[old.end :]
    comments = _comments(text, old, entry.head_end)
    return _with_comments(new, entry.start, comments, _indent(text, entry))


def _added(text: str, holder: Span, name: str, written: str) -> str:
    """After the last entry, or under a comment that shows the same key."""
    pair = f"{name}: {written}" if holder.kind == "mapping" else written
    if not holder.entries:
        return text[: holder.end - 1] + pair + text[holder.end - 1 :]
    last, indent = holder.entries[-1], _indent(text, holder.entries[-1])
    if holder.flow:
        alone = not text[_line_start(text, last.start) : last.start].strip()
        joint = f",{_newline(text)}{indent}" if alone else ", "
        return text[: last.value.end] + joint + pair + text[last.value.end :]
    hint = re.compile(rf"(?<=[\r\n]){indent}# ?{re.escape(name)}:")
    gaps = zip(holder.entries, holder.entries[1:], strict=False)
    hints = (hint.search(text, above.value.end, below.start) for above, below in gaps)
    at = _line_end(text, next((each.end() for each in hints if each), last.value.end))
    dash = "- " if holder.kind == "list" else ""
    return f"{text[:at]}{_newline(text)}{indent}{dash}{pair}{text[at:]}"


def _removed_in_brackets(text: str, holder: Span, entry: Entry) -> str:
    index, end = holder.entries.index(entry), entry.value.end
    comments, start = _comments(text, entry.value, entry.head_end), entry.start
    comma = sign_after(text, end, ",")
    if comma is None and index:
        comma = sign_after(text, holder.entries[index - 1].value.end, ",")
    if comma is not None and comma >= end:
        new = text[:start] + (text[end:comma] + text[comma + 1 :]).lstrip(" ")
    elif comma is not None:
        between = text[comma + 1 : start]
        new, start = text[:comma] + (between if "#" in between else "") + text[end:], comma
    else:
        new = text[:start] + text[end:]
    first, last = _line_start(new, start), _line_end(new, start)
    if not new[first:last].strip():
        new = new[:first] + _BREAK.sub("", new[last:], count=1)
    return _with_comments(new, first, comments, "")


def _removed(text: str, holder: Span, entry: Entry) -> str:
    """An entry that has a comment becomes a comment, so that the remark keeps its subject."""
    if holder.flow:
        return _removed_in_brackets(text, holder, entry)
    first, last = _line_start(text, entry.start), _line_end(text, entry.value.end)
    remarks = _comments(text, entry.value, entry.head_end)
    if remarks or "#" in text[entry.value.end : last]:
        indent = _indent(text, entry)
        rest = re.sub(rf"(?<=[\r\n])({indent})(?=[^\r\n#])", r"\1# ", text[entry.start : last])
        return f"{text[: entry.start]}# {rest}{text[last:]}"
    if text[first : entry.start].strip():  # It shares its line with the dash of a list.
        following = holder.entries[holder.entries.index(entry) + 1].start
        return text[: entry.start] + text[last if "#" in text[last:following] else following :]
    if last == len(text):
        return re.sub(r"(\r*\n|\r)\Z", "", text[:first])
    return text[:first] + _BREAK.sub("", text[last:], count=1)


def _nested(parts: tuple[str, ...], value: Any) -> Any:
    return {parts[0]: _nested(parts[1:], value)} if parts else value


def _edited_text(text: str, parts: tuple[str, ...], value: Any) -> str:
    holder, parent = root_span(text), None
    as_json = holder.flow and all(text[each.start] == '"' for each in holder.entries)
    for depth, part in enumerate(parts, 1):
        entry = next((each for each in holder.entries if each.name == part), None)
        deeper = depth < len(parts)
        if entry and deeper and entry.value.kind in ("mapping", "list"):
            holder, parent = entry.value, entry
            continue
        if value is not None:
            written = _written(_nested(parts[depth:], value), as_json)
            if entry:
                return _replaced(text, entry, written)
            return _added(text, holder, _written(part, as_json), written)
        if entry is None or deeper:
            break
        if parent and not holder.flow and len(holder.entries) == 1:
            return _replaced(text, parent, "{}" if holder.kind == "mapping" else "[]")
        return _removed(text, holder, entry)
    return text


def _parts(key: Key) -> tuple[str, ...]:
    return tuple(key.split(".")) if isinstance(key, str) else key


def _change(holder: Any, parts: tuple[str, ...], value: Any) -> Any:
    if not parts:
        return deepcopy(value)
    if isinstance(holder, list):
        index = int(parts[0]) if parts[0].isdecimal() else len(holder) + 1
        if index > len(holder) and value is not None:
            raise InputError(f"{parts[0]!r:.40} is no item of a list of {len(holder)}")
        items = _change({str(i): item for i, item in enumerate(holder)}, parts, value)
        return list(items.values())
    if value is None and not (isinstance(holder, dict) and parts[0] in holder):
        return holder
    holder = dict(holder) if isinstance(holder, dict) else {}
    if value is None and len(parts) == 1:
        del holder[parts[0]]
    else:
        holder[parts[0]] = _change(holder.get(parts[0]), parts[1:], value)
    return holder


def changed(data: dict[str, Any], changes: Mapping[Key, Any]) -> dict[str, Any]:
    """Plain data with the changes that `edited` makes to a file. `data` itself is left alone."""
    for key, value in changes.items():
        data = _change(data, _parts(key), value)
    return data


def _exact_encoding(raw: bytes) -> str:
    """One that keeps a byte-order mark as a character, and so writes it back."""
    encoding = marked_encoding(raw) or "cp1252"
    if encoding in ("utf-16", "utf-32"):
        return encoding + ("-le" if raw.startswith(codecs.BOM_UTF16_LE) else "-be")
    return encoding


def edited(raw: bytes, changes: Mapping[Key, Any], path: Path) -> bytes:
    """The file `raw` with each key set in turn to its plain value, or removed if that is None.

    Missing sections are made, and the index just past a list's end appends. Each step is read back
    and must give exactly the data asked for. So a change that would reach other keys through an
    anchor is refused. `path` only names the file in messages.
    """

    def read(content: bytes) -> Document:
        return Document(path, decode(content, path).replace("\xa0", " "))

    document, encoding = read(raw), _exact_encoding(raw)
    errors = "surrogateescape" if encoding == "cp1252" else "strict"
    for key, value in changes.items():
        if (wanted := changed(document.data, {key: value})) == document.data:
            continue
        whole, dotted = raw.decode(encoding, errors), ".".join(_parts(key))
        start, end = len(whole) - len(whole.lstrip("\ufeff")), len(whole.rstrip("\x1a\0"))
        where = f"{document.where(dotted)}: {dotted}"
        try:
            text = _edited_text(whole[start:end], _parts(key), value)
            raw = (whole[:start] + text + whole[end:]).encode(encoding, errors)
            result = read(raw)
        except UnicodeError:
            raise InputError(f"{where}: its new value needs Unicode. Save it as UTF-8") from None
        except (InputError, yaml.YAMLError):
            result = None
        if result is None or result.data != wanted:
            raise InputError(
                f"{where}: cannot be changed without changing other keys. Write this section out "
                "plainly, with no anchor (&), alias (*) or merge (<<)"
            )
        document = result
    return raw
