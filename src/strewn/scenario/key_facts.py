"""What the models say of their keys, for the page of keys and for the app's form."""

import ast
import inspect
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from textwrap import dedent
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from strewn.scenario.quantities import Within
from strewn.scenario.section import Section


def parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from parts(argument)


def section_of(field: FieldInfo) -> type[Section] | None:
    found = (p for p in parts(field.annotation) if isinstance(p, type) and issubclass(p, Section))
    return next(found, None)


@cache
def _strings_after_fields(model: type) -> dict[str, str]:
    """pydantic could read them, but at the start of every process."""
    definition: Any = ast.parse(dedent(inspect.getsource(model))).body[0]
    return {
        ast.unparse(field.target): " ".join(ast.literal_eval(after.value).split())
        for field, after in pairwise(definition.body)
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr)
    }


def meaning(model: type[Section], key: str) -> str:
    """The string after a field, here or in a parent."""
    owners = (each for each in model.__mro__ if key in inspect.get_annotations(each))
    return next(filter(None, (_strings_after_fields(each).get(key) for each in owners)), "")


def range_of(field: FieldInfo) -> Within | None:
    found = (p for p in (*field.metadata, *parts(field.annotation)) if isinstance(p, Within))
    return next(found, None)


def choices(model: type[Section], key: str) -> list[str]:
    if model.VARIANTS and key == model.SWITCH:
        return list(model.VARIANTS)
    annotated = parts(model.model_fields[key].annotation)
    return [name for part in annotated if get_origin(part) is Literal for name in get_args(part)]


def variant_defaults(model: type[Section], key: str) -> dict[str, Any]:
    """By each variant that has the key. Empty if it belongs to all."""
    return {name: keys[key] for name, keys in model.VARIANTS.items() if key in keys}
