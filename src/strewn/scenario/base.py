"""What scenarios of every kind share."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, field_validator, model_validator

from strewn.scenario.body import Body, Drag, Stop, usual_lift_sigma
from strewn.scenario.section import KeyProblem, Section, nearest
from strewn.scenario.start import Start
from strewn.scenario.surroundings import Atmosphere, Ground, Planet

MAX_ASSUMED = 100
MAX_SENTENCE = 500


class Scenario(Section):
    """A checked scenario, with every default filled in."""

    kind: str
    """What is simulated."""
    title: Annotated[str, Field(coerce_numbers_to_str=True, max_length=500)] = "Untitled"
    """Shown in the report. A scenario file without one takes its file name."""
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    """The same scenario and seed give the same tables."""
    assumed: dict[str, str] | None = None
    """Dotted keys whose values are guesses, each with a sentence that says what was assumed and
    why. Every entry is a warning of the run. Delete it when you replace the value."""

    @field_validator("assumed", mode="before")
    @classmethod
    def _check_sentences(cls, entries: Any) -> Any:
        example = "as in {body.mass_kg: A guess from the brightness.}"
        if not isinstance(entries, dict):
            raise ValueError(f"write dotted keys under it, each with a sentence, {example}")
        if len(entries) > MAX_ASSUMED:
            raise ValueError(f"more than {MAX_ASSUMED} entries. Name whole sections, such as start")
        entries = {str(key): text for key, text in entries.items() if text is not None}
        for key, text in entries.items():
            if not isinstance(text, str) or not text.strip():
                raise KeyProblem(key[:100], f"write one sentence after a dotted key, {example}")
            if len(text) > MAX_SENTENCE:
                raise KeyProblem(key[:100], f"over {MAX_SENTENCE} characters. Shorten it")
        return {key: " ".join(text.split()) for key, text in entries.items()} or None

    @model_validator(mode="after")
    def _check_assumed_keys(self) -> Self:
        self.assumptions()
        return self

    def assumptions(self) -> list[str]:
        """The warnings of `assumed`. Keys that share a sentence share a warning."""
        keys_of: dict[str, list[str]] = {}
        for key, text in (self.assumed or {}).items():
            if _holds(self, key):
                keys_of.setdefault(text, []).append(key)
        return [f"Assumed for {', '.join(keys)}: {text}" for text, keys in keys_of.items()]

    def as_written(self) -> dict[str, Any]:
        """Plain data that loads back into this scenario."""
        return self.model_dump(mode="json", exclude_none=True)


class Flown(Scenario):
    """A scenario that flies a body through the air."""

    body: Body
    start: Start
    """A fall may give `cameras` instead."""
    planet: Planet = Field(default_factory=Planet)
    atmosphere: Atmosphere = Field(default_factory=Atmosphere)
    drag: Drag = Field(default_factory=Drag)
    ground: Ground = Field(default_factory=Ground)
    stop: Stop = Field(default_factory=Stop)

    @model_validator(mode="after")
    def _with_lift_sigma(self) -> Self:
        """The one default that hangs on another section."""
        if self.drag.lift_sigma is None:
            stone = self.drag.model == "stone"
            sigma = usual_lift_sigma(self.body.nominal_mass_kg) if stone else 0.0
            object.__setattr__(self, "drag", self.drag.model_copy(update={"lift_sigma": sigma}))
        return self

    @model_validator(mode="after")
    def _check_sections_agree(self) -> Self:
        if self.body.area_m2 is not None and self.kind != "trajectory":
            mend = "Give density_kg_m3, or set kind to trajectory"
            raise KeyProblem("body.area_m2", f"the stones of a fall are sized by density. {mend}")
        if self.start.frame == "tle" and self.planet.model != "wgs84":
            raise KeyProblem("start.frame", "a TLE is of the real Earth. Set planet.model to wgs84")
        if self.planet.model == "custom" and self.atmosphere.model in ("nrlmsise00", "profile"):
            mend = "Use exponential, layers or none on a custom planet"
            raise KeyProblem("atmosphere.model", f"{self.atmosphere.model} is Earth's air. {mend}")
        if self.planet.model == "custom" and self.start.entry_speed_km_s is not None:
            mend = "On a custom planet, give speed_km_s at a point above the air"
            raise KeyProblem("start.entry_speed_km_s", f"this is for the Earth's air. {mend}")
        if self.planet.model == "custom" and self.ground.file:
            mend = "Give ground.altitude_m on a custom planet"
            raise KeyProblem("ground.file", f"terrain files are read as the Earth's. {mend}")
        if (
            self.atmosphere.space_weather_file
            and not self.start.time_utc
            and self.start.frame != "tle"
        ):
            raise KeyProblem("start.time_utc", "missing. Add it: space_weather_file needs a date")
        return self


def _holds(scenario: Scenario, key: str) -> bool:
    """Whether a key of `assumed` has a value. A misspelt one would lose its warning: refused."""
    value: Any = scenario
    for part in key.split("."):
        if isinstance(value, BaseModel) and part in type(value).model_fields:
            value = getattr(value, part)
        elif isinstance(value, list) and part.isdecimal() and len(part) < 9:
            value = value[int(part)] if int(part) < len(value) else None
        else:
            mend = f"End the key before .{part[:40]}"
            if isinstance(value, BaseModel):
                mend = nearest(part, list(type(value).model_fields))
            elif isinstance(value, list):
                mend = "Number the items of a list from 0, as in breakups.0.altitude_km"
            raise KeyProblem(f"assumed.{key[:100]}", f"{part!r:.40} is no key there. {mend}")
        if value is None:
            return False
    return True


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Every value of a scenario, with its dotted key such as `breakups.0.strength_pa`."""
    if isinstance(value, BaseModel | list):
        for key, child in value if isinstance(value, BaseModel) else enumerate(value):
            yield from leaves(child, f"{path}.{key}" if path else str(key))
    else:
        yield path, value


def replaced(value: Any, changes: dict[str, Any], path: str = "") -> Any:
    """A copy of a scenario with the values at some dotted keys replaced, unchecked."""
    if path in changes:
        return changes[path]
    prefix = f"{path}." if path else ""
    if not any(key.startswith(prefix) for key in changes):
        return value
    if isinstance(value, list):
        return [replaced(child, changes, f"{prefix}{i}") for i, child in enumerate(value)]
    return value.model_copy(
        update={key: replaced(child, changes, prefix + key) for key, child in value}
    )
