"""Prints `scenario-keys.md` from the scenario model. A test fails when the two differ."""

import ast
import inspect
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from strewn.scenario.loading import KINDS
from strewn.scenario.quantities import Within
from strewn.scenario.section import REQUIRED, Section

INTRO = """# Scenario keys

`make docs` writes this page from the code. [Scenarios](scenario.md) explains the file as a whole.
A range marked ~ also takes a distribution.
"""


def parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from parts(argument)


def section_of(field: FieldInfo) -> type[Section] | None:
    found = (p for p in parts(field.annotation) if isinstance(p, type) and issubclass(p, Section))
    return next(found, None)


def described(model: type[Section], key: str) -> str:
    """The string after a field. pydantic could read it, but at the start of every process."""
    owner = next(each for each in model.__mro__ if key in inspect.get_annotations(each))
    for first, second in pairwise(ast.parse(inspect.getsource(owner)).body[0].body):
        if isinstance(first, ast.AnnAssign) and first.target.id == key:
            return second.value.value if isinstance(second, ast.Expr) else ""
    return ""


def allowed(model: type[Section], key: str, field: FieldInfo) -> str:
    if model.VARIANTS and key == model.SWITCH:
        return ", ".join(f"`{name}`" for name in model.VARIANTS)
    for part in (*field.metadata, *parts(field.annotation)):
        if isinstance(part, Within):
            return f"{part.low:g} to {part.high:g}{'' if part.exact else ' ~'}"
        if get_origin(part) is Literal:
            return ", ".join(f"`{name}`" for name in get_args(part))
    return ""


def shown(value: Any) -> str:
    if value is REQUIRED or value is None:
        return "optional" if value is None else "required"
    return f"{value:g}" if isinstance(value, float) else f"`{str(value).lower()}`"


def default(model: type[Section], key: str, field: FieldInfo) -> str:
    variants: dict[str, list[str]] = {}
    for name, keys in model.VARIANTS.items():
        if key in keys:
            variants.setdefault(shown(keys[key]), []).append(f"`{name}`")
    if variants:
        return "; ".join(f"{value} for {', '.join(names)}" for value, names in variants.items())
    if field.is_required():
        return "required"
    return (
        ""
        if field.default is None or field.default_factory or key == "title"
        else shown(field.default)
    )


def tables(model: type[Section], heading: str, seen: dict[type, str]) -> Iterator[str]:
    """A section that stands in several places is described at the first."""
    prefix, new = "" if model in KINDS.values() else f"{heading}.", []
    yield f"\n{'###' if prefix else '##'} `{heading}`\n"
    yield "| Key | Meaning | Allowed | Default |\n|---|---|---|---|"
    for key, field in model.model_fields.items():
        meaning = " ".join(described(model, key).split())
        if section := section_of(field):
            new += [] if section in seen else [section]
            meaning += f" Keys as under `{seen.setdefault(section, prefix + key)}`."
        cells = f"`{key}`", meaning.strip(), allowed(model, key, field), default(model, key, field)
        yield f"| {' | '.join(cells)} |"
    for section in new:
        yield from tables(section, seen[section], seen)


def page() -> str:
    seen: dict[Any, str] = {}
    lines = (line for kind, model in KINDS.items() for line in tables(model, f"kind: {kind}", seen))
    return INTRO + "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(page(), end="")
