"""Prints `scenario-keys.md` from the scenario model. A test fails when the two differ."""

from collections.abc import Iterator
from typing import Any

from pydantic.fields import FieldInfo

from strewn.scenario.key_facts import choices, meaning, range_of, section_of, variant_defaults
from strewn.scenario.loading import KINDS
from strewn.scenario.section import REQUIRED, Section

INTRO = """# Scenario keys

`make docs` writes this page from the code. [Scenarios](scenario.md) explains the file as a whole.
A range marked ~ also takes a distribution.
"""


def allowed(model: type[Section], key: str, field: FieldInfo) -> str:
    if within := range_of(field):
        return f"{within.low:g} to {within.high:g}{'' if within.exact else ' ~'}"
    return ", ".join(f"`{name}`" for name in choices(model, key))


def shown(value: Any) -> str:
    if value is REQUIRED or value is None:
        return "optional" if value is None else "required"
    return f"{value:g}" if isinstance(value, float) else f"`{str(value).lower()}`"


def default(model: type[Section], key: str, field: FieldInfo) -> str:
    variants: dict[str, list[str]] = {}
    for name, value in variant_defaults(model, key).items():
        variants.setdefault(shown(value), []).append(f"`{name}`")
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
        text = meaning(model, key)
        if section := section_of(field):
            new += [] if section in seen else [section]
            text += f" Keys as under `{seen.setdefault(section, prefix + key)}`."
        cells = f"`{key}`", text.strip(), allowed(model, key, field), default(model, key, field)
        yield f"| {' | '.join(cells)} |"
    for section in new:
        yield from tables(section, seen[section], seen)


def page() -> str:
    seen: dict[Any, str] = {}
    lines = (line for kind, model in KINDS.items() for line in tables(model, f"kind: {kind}", seen))
    return INTRO + "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(page(), end="")
