"""The keys of a scenario that change when it is pointed at new winds or terrain."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from strewn.scenario.editing import Key
from strewn.scenario.section import InputFile
from strewn.scenario.surroundings import Atmosphere

Changes = dict[Key, Any]

_OF_THE_OLD_PROFILE = ("read_as", "distance_km", "age_h")


def section_of(data: dict[str, Any], name: str) -> dict[str, Any]:
    return section if isinstance(section := data.get(name), dict) else {}


def named_files(data: dict[str, Any], section: str, folder: Path) -> list[Path]:
    """Those that are there."""
    named, found = section_of(data, section).get("file"), []
    for name in named if isinstance(named, list) else [named]:
        with suppress(ValidationError):
            found.append(TypeAdapter(InputFile).validate_python(name, context={"folder": folder}))
    return found


def _stale(data: dict[str, Any], section: str) -> list[str]:
    """Misspelt keys are not among them, and so are still refused."""
    if section == "ground":
        return ["altitude_m"] * ("altitude_m" in section_of(data, section))
    kept = Atmosphere.VARIANTS["profile"].keys() - _OF_THE_OLD_PROFILE | {"model"}
    return [
        key for key in section_of(data, section) if key in Atmosphere.model_fields.keys() - kept
    ]


def pointed_at(data: dict[str, Any], files: dict[str, str]) -> Changes:
    """For the new file of `atmosphere`, of `ground` or of both. What it supersedes is removed."""
    changes: Changes = {}
    for section, name in files.items():
        changes |= {"atmosphere.model": "profile"} if section == "atmosphere" else {}
        changes[f"{section}.file"] = name
        changes |= dict.fromkeys(f"{section}.{key}" for key in _stale(data, section))
    assumed = section_of(data, "assumed")
    settled = [key for key in assumed if key in files or ".".join(key.split(".")[:2]) in changes]
    if settled and len(settled) == len(assumed):
        return changes | {"assumed": None}
    return changes | dict.fromkeys(("assumed", key) for key in settled)


def superseded(data: dict[str, Any], section: str, name: str) -> list[str]:
    """The values that pointing this section at `name` discards, as in `ground.altitude_m: 500`."""
    changes = pointed_at(data, {section: name})
    return [
        f"{section}.{key}: {old!s:.80}".replace("'", "")
        for key, old in section_of(data, section).items()
        if old is not None and changes.get(f"{section}.{key}", old) != old
    ]


def without_files(data: dict[str, Any]) -> Changes:
    """For trial flights, which must be the same before and after a fetch."""
    stale = [*_stale(data, "atmosphere"), "file", "model", "wind_sigma_m_s", "wind_correlation_km"]
    keys = [f"atmosphere.{key}" for key in stale] + ["ground.file", "ground.altitude_m", "assumed"]
    return dict.fromkeys(keys)
