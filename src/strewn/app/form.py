"""The scenario models as a tree of plain data, from which the page draws its form."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from strewn.app.wording import FIRST, label_of
from strewn.scenario import key_facts
from strewn.scenario.loading import KINDS
from strewn.scenario.quantities import Within
from strewn.scenario.section import REQUIRED, Section
from strewn.scenario.seen_fall import SeenFall

Node = dict[str, Any]

_PLAIN = {bool: "flag", int: "number", float: "number", Path: "file", datetime: "time"}
_BOUNDS = {"low": "ge", "high": "le", "fewest": "min_length", "most": "max_length"}


def _limits(notes: list[Any]) -> Node:
    limits: Node = {}
    for note in notes:
        if isinstance(note, FieldInfo):
            limits |= _limits(note.metadata)
        elif isinstance(note, Within):
            limits |= {"type": "number", "low": note.low, "high": note.high}
            limits["spread"] = not note.exact
        else:
            limits |= {
                ours: getattr(note, its) for ours, its in _BOUNDS.items() if hasattr(note, its)
            }
    return limits


def _node(annotation: Any) -> Node:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _node(arguments[0]) | _limits(list(arguments[1:]))
    if origin in (Union, UnionType):
        nodes = [_node(each) for each in arguments if each is not NoneType]
        is_one_or_list = len(nodes) == 2 and nodes[1].get("item") == nodes[0]
        return nodes[1] | {"bare": True} if is_one_or_list else nodes[0]
    if origin is Literal:
        return {"type": "choice", "choices": list(arguments)}
    if origin is list:
        return {"type": "list", "item": _node(arguments[0])}
    if origin is tuple:
        return {"type": "list", "item": {"type": "number"}}
    if origin is dict:
        return {"type": "pairs"}
    if isinstance(annotation, type) and issubclass(annotation, Section):
        keys = {key: _key(annotation, key) for key in annotation.model_fields}
        return {
            "type": "section",
            "keys": keys,
            "switch": annotation.SWITCH if annotation.VARIANTS else None,
        }
    return {"type": _PLAIN.get(annotation, "text")}


def _default(value: Any) -> Node:
    if value is REQUIRED:
        return {"required": True}
    return {"default": value if isinstance(value, str | float | int) else None}


def _key(model: type[Section], key: str) -> Node:
    field = model.model_fields[key]
    node = _node(field.annotation) | _limits(field.metadata)
    node |= {"label": label_of(key), "help": key_facts.meaning(model, key)}
    if node["type"] == "text" and (choices := key_facts.choices(model, key)):
        node |= {"type": "choice", "choices": choices}
    if node["type"] == "list" and node["item"]["type"] == "section" and field.default is None:
        node["emptyDiffers"] = not node.get("fewest")  # From being left out.
    if variants := key_facts.variant_defaults(model, key):
        return node | {"variants": {name: _default(value) for name, value in variants.items()}}
    if key == "title":  # Its default is the file's name.
        return node
    return node | _default(REQUIRED if field.is_required() else field.default)


def forms() -> dict[str, Node]:
    """One for each kind, and one for a fall with `cameras`."""
    trees = {name: _node(model) for name, model in (KINDS | {"cameras": SeenFall}).items()}
    del trees["cameras"]["keys"]["start"]
    return {name: tree | {"first": FIRST.get(name, "").split()} for name, tree in trees.items()}


def _may_be_a_file(node: Node) -> bool:
    """A list of files may be written as one, and so may a section that has a file."""
    return node.get("item", node)["type"] == "file" or "file" in node.get("keys", ())


def file_keys(node: Node, value: Any, key: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Each dotted key of unchecked data that could be read as a file, with what is written."""
    if node["type"] == "section" and isinstance(value, dict):
        for name in (name for name in value if name in node["keys"]):
            yield from file_keys(node["keys"][name], value[name], (*key, name))
    elif node["type"] == "list" and isinstance(value, list):
        for index, item in enumerate(value):
            yield from file_keys(node["item"], item, (*key, str(index)))
    elif isinstance(value, str) and _may_be_a_file(node):
        yield ".".join(key), value
