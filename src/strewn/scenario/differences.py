"""The fewest changes, in the terms of `editing`, that turn one scenario's data into another's."""

from collections.abc import Iterator
from typing import Any

Change = tuple[tuple[str, ...], Any]  # The parts of a key, and its value or None to remove it.

_LONGEST_MATCHED = 30  # A longer list loses items from its end, or is written anew.


def _is_section(item: Any) -> bool:
    return isinstance(item, dict)


def _of_lists(old: list, new: list, key: tuple[str, ...]) -> Iterator[Change]:
    """The item to remove is the one that leaves the least to change, so comments stay put."""
    kept = list(old)

    def changes_without(index: int) -> int:
        pairs = zip(kept[:index] + kept[index + 1 :], new, strict=False)
        return sum(1 for pair in pairs for _ in differences(*pair))

    while len(kept) > len(new):
        last_first = range(len(kept))[::-1]
        index = len(kept) - 1
        if len(kept) <= _LONGEST_MATCHED:
            index = min(last_first, key=changes_without)
        del kept[index]
        yield (*key, str(index)), None
    for index, item in enumerate(new):
        yield from differences(kept[index] if index < len(kept) else None, item, (*key, str(index)))


def differences(old: Any, new: Any, key: tuple[str, ...] = ()) -> Iterator[Change]:
    """To be made in order. A key that holds None is as one left out."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name in new | old:  # Additions first, so that no section is empty on the way.
            yield from differences(old.get(name), new.get(name), (*key, name))
    elif isinstance(old, list) and isinstance(new, list):
        changes = list(_of_lists(old, new, key))
        is_new_table = len(changes) > _LONGEST_MATCHED and not any(map(_is_section, old))
        yield from [(key, new)] if is_new_table else changes
    elif old != new or isinstance(old, bool) != isinstance(new, bool):
        yield key, new
