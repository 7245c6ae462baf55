"""A scenario in the making: its values, each with a remark, and their YAML."""

import json
import math
from dataclasses import dataclass, field
from datetime import datetime
from textwrap import wrap
from typing import Any

from strewn.scenario.base import MAX_SENTENCE

_REMARK_COLUMN = 52
BY_HAND = "fill in `strewn init` by hand"


@dataclass(frozen=True)
class Assumed:
    """The remark on a value that the file does not give, or not in full."""

    why: str  # A sentence for the scenario's `assumed`, and so for the run's warnings.
    remark: str = ""

    def __str__(self) -> str:
        return f"{self.remark}; see ASSUMED below" if self.remark else "ASSUMED"


Entries = dict[str, tuple[Any, str | Assumed]]  # By key: the value and a remark.


def measured(mean: float, sigma: float | None) -> Any:
    return {"mean": mean, "sigma": abs(sigma)} if sigma else mean


def between(low: float, high: float, log: bool = False) -> dict[str, Any]:
    return {"min": low, "max": high} | ({"log": True} if log else {})


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_yaml, value)) + "]"
    if isinstance(value, datetime):
        return value.replace(tzinfo=None).isoformat()
    if isinstance(value, float):
        return f"{value:.9g}" if math.isfinite(value) else "unknown"
    quoted = json.dumps(value, ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in quoted)


def _covariance_lines(covariance: dict[str, Any]) -> list[str]:
    rows = (f"      - {_yaml(row)}" for row in covariance["matrix"])
    return [f"    keys: [{', '.join(covariance['keys'])}]", "    matrix:", *rows]


@dataclass
class Draft:
    title: str
    notes: list[str]  # Paragraphs for the top of the file.
    sections: dict[str, Entries] = field(default_factory=dict)  # `breakups` holds one breakup.
    assumed: dict[str, str] = field(default_factory=dict)  # Beside those in the remarks.

    def _assumed_lines(self) -> list[str]:
        entries = {
            f"{section}{'.0' * (section == 'breakups')}.{key}": remark.why
            for section, keys in self.sections.items()
            for key, (_, remark) in keys.items()
            if isinstance(remark, Assumed)
        } | self.assumed
        head = (
            "# Each ASSUMED value is a warning of the run. Replace it, then delete its line here."
        )
        lines = [f"  {key}: {_yaml(why[:MAX_SENTENCE])}" for key, why in entries.items()]
        return ["", head, "assumed:", *lines] if lines else []

    def as_yaml(self) -> str:
        lines = []
        for note in self.notes:
            printable = "".join(char if char.isprintable() else " " for char in note)
            lines += [f"# {line}" for line in wrap(printable, 96)]
        lines.append(f"title: {_yaml(self.title[:200])}")
        for section, keys in self.sections.items():
            lines += ["", f"{section}:"]
            for index, (key, (value, remark)) in enumerate(keys.items()):
                indent = "  " if section != "breakups" else "    " if index else "  - "
                is_block = key in ("covariance", "files")
                line = f"{indent}{key}:" + ("" if is_block else f" {_yaml(value)}")
                lines.append(f"{line:<{_REMARK_COLUMN}}  # {remark}" if remark else line)
                lines += _covariance_lines(value) if key == "covariance" else []
                lines += [f"    - {_yaml(name)}" for name in value] if key == "files" else []
        if "atmosphere" not in self.sections:
            lines += [
                "",
                "# Wind moves small stones by kilometres. Before you search, get the day's winds",
                "# and the terrain with `strewn fetch` and this file's name, or give a profile:",
                "# atmosphere: {model: profile, file: wind.csv}",
            ]
        else:
            lines += ["", "# `strewn fetch` with this file's name gets the terrain."]
        return "\n".join(lines + self._assumed_lines()) + "\n"


def title_of(time: datetime) -> str:
    return f"Fireball of {time:%Y-%m-%d %H:%M:%S} UTC"


def exact_ones_marked(start: Entries) -> Entries:
    """A measurement with no error makes the field look surer than it is."""
    why = "The file gives no error, so the value is taken as exact and the field is too narrow."
    return {
        key: (value, Assumed(why, str(remark)) if isinstance(value, float) else remark)
        for key, (value, remark) in start.items()
    }


DENSITY = 3400, Assumed("The file gives no density, so it is that of an ordinary chondrite.")
SEA_LEVEL = (
    0,
    Assumed("The file gives no ground, so it is at sea level. Give its height, or ground.file."),
)
