"""What all sections of a scenario share: strict keys, variants, files and times."""

from contextlib import suppress
from datetime import datetime
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, ClassVar
from unicodedata import normalize

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationInfo
from pydantic import model_validator as validator

from strewn.scenario.times import readings

REQUIRED: Any = ...


class KeyProblem(ValueError):
    """A problem with one key of the section being checked, given as a dotted path."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def nearest(word: str, choices: list[str]) -> str:
    """The mend for a word that is not among `choices`."""
    stem = word.lower().split("_")[0]
    close = get_close_matches(word[:100].lower(), choices, n=1, cutoff=0.7)
    close = close or [choice for choice in choices if choice.split("_")[0] == stem]
    return f"Did you mean {close[0]}?" if close else f"Use one of: {', '.join(choices)}"


class Section(BaseModel):
    """A mapping of the scenario file.

    Where a section has variants, `SWITCH` names the key that chooses one, and `VARIANTS` gives
    each variant's own keys with their defaults. Keys of another variant are refused.
    The string after a field is its entry on the page of keys.
    """

    model_config = ConfigDict(frozen=True, defer_build=True)
    SWITCH: ClassVar[str] = "model"
    VARIANTS: ClassVar[dict[str, dict[str, Any]]] = {}

    @validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        for key in data:
            if key not in cls.model_fields:
                mend = nearest(str(key), list(cls.model_fields))
                raise KeyProblem(str(key), f"unknown key. {mend}")
        data = {key: value for key, value in data.items() if value is not None}
        return cls._with_variant_defaults(data) if cls.VARIANTS else data

    @classmethod
    def _with_variant_defaults(cls, data: dict[str, Any]) -> dict[str, Any]:
        choice = data.get(cls.SWITCH, cls.model_fields[cls.SWITCH].default)
        if not isinstance(choice, str) or choice not in cls.VARIANTS:
            mend = nearest(str(choice), list(cls.VARIANTS))
            problem = f"{choice!r:.40} is not known" if cls.SWITCH in data else "missing"
            raise KeyProblem(cls.SWITCH, f"{problem}. {mend}")
        own = cls.VARIANTS[choice]
        for key in data:
            owners = [name for name, keys in cls.VARIANTS.items() if key in keys]
            if owners and key not in own:
                mend = f"Remove it, or set {cls.SWITCH} to {' or '.join(owners)}"
                raise KeyProblem(key, f"not used by {cls.SWITCH} {choice}. {mend}")
        for key, default in own.items():
            if default is REQUIRED and key not in data:
                raise KeyProblem(key, f"missing. Add it: {cls.SWITCH} {choice} needs it")
        return {key: value for key, value in own.items() if value is not None} | data

    def one_of(self, *keys: str, required: bool = True) -> None:
        """Refuses a section that gives several of `keys`, or none where one is required."""
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            raise KeyProblem(given[1], f"{given[0]} is given too. Keep one of them")
        if required and not given:
            raise KeyProblem(keys[0], f"missing. Give {' or '.join(keys)}")


def _existing(path: Path, info: ValidationInfo) -> Path:
    """Also as another system spells it: with backslashes, or with accents stored apart."""
    folder, typed = (info.context or {}).get("folder", Path()), str(path)
    forward = typed.replace("\\", "/")
    for spelling in (typed, forward, normalize("NFC", forward), normalize("NFD", forward)):
        with suppress(OSError, RuntimeError, ValueError):
            if (found := (folder / Path(spelling).expanduser()).resolve()).is_file():
                return found
    raise ValueError(f"there is no file {folder / path!s:.300}. Paths are relative to the scenario")


def _time(value: Any) -> datetime:
    times = set(readings(str(value)).values()) if ":" in str(value) else set()
    if len(times) != 1:
        problem = "could be two dates" if times else "is not a time"
        raise ValueError(f"{value!r:.40} {problem}. Write 2021-02-28T21:54:15")
    return times.pop()


InputFile = Annotated[Path, AfterValidator(_existing)]
UtcTime = Annotated[datetime, BeforeValidator(_time)]
