"""Where each key and value of a YAML text begins and ends."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import yaml

# What `Document` mends before it parses, here mended without moving any other character.
_SPACE, _UNDECODED = re.compile("[\xa0\ufeff]"), re.compile("[\udc80-\udcff]")


@dataclass
class Span:
    """A value, from its anchor or tag to its last character."""

    start: int
    end: int
    kind: str  # `scalar`, `alias`, `mapping` or `list`.
    flow: bool = False  # Written in brackets.
    entries: list["Entry"] = field(default_factory=list)


@dataclass(frozen=True)
class Entry:
    """A key with its value, or an item of a list."""

    name: str  # The key, or the item's index.
    start: int  # Of the key or the item's dash. Within brackets, of the item.
    head_end: int  # Just after the colon or the dash, if there is one.
    value: Span


def sign_after(text: str, index: int, sign: str) -> int | None:
    """The index of `sign`, if only spaces and comments come before it."""
    found = re.compile(rf"(?:\s|#[^\r\n]*+)*+{re.escape(sign)}").match(text, index)
    return found.end() - 1 if found else None


def _dash_before(text: str, first: int, last: int) -> int:
    signs = re.compile(r"#[^\r\n]*|(?<!\S)-(?!\S)").finditer(text, first, last + 1)
    return next((each.start() for each in signs if each[0] == "-"), last)


def _span(text: str, event: yaml.Event, events: Iterator[yaml.Event]) -> Span:
    assert event.start_mark and event.end_mark
    start, end = event.start_mark.index, event.end_mark.index
    if not isinstance(event, yaml.CollectionStartEvent):
        kind = "alias" if isinstance(event, yaml.AliasEvent) else "scalar"
        return Span(start, start + len(text[start:end].rstrip()), kind)
    kind = "mapping" if isinstance(event, yaml.MappingStartEvent) else "list"
    span = Span(start, start, kind, bool(event.flow_style))
    while not isinstance(inner := next(events), yaml.CollectionEndEvent):
        first = _span(text, inner, events)
        if kind == "mapping":
            colon = sign_after(text, first.end, ":")
            head_end = first.end if colon is None else colon + 1
            value = _span(text, next(events), events)
            if value.start == value.end:
                value = Span(head_end, head_end, "scalar")
            entry = Entry(getattr(inner, "value", "?"), first.start, head_end, value)
        elif span.flow:
            entry = Entry(str(len(span.entries)), first.start, first.start, first)
        else:
            dash = _dash_before(text, span.end, first.start)
            entry = Entry(str(len(span.entries)), dash, dash + 1, first)
        span.entries.append(entry)
        span.end = entry.value.end
    if span.flow and inner.end_mark:
        span.end = inner.end_mark.index
    return span


def root_span(text: str) -> Span:
    """Of a text that `Document` has accepted, and so of a bounded size and depth."""
    text = _UNDECODED.sub("?", _SPACE.sub(" ", text))
    events = iter(yaml.parse(text, Loader=yaml.BaseLoader))
    return _span(text, next(each for each in events if isinstance(each, yaml.NodeEvent)), events)
