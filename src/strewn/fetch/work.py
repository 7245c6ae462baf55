"""The whole of `strewn fetch`: decide, download, check, and only then change anything."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from strewn.fetch import keys, saving
from strewn.fetch.field import Field, field_of
from strewn.readers.places.rasters import cell_size_m
from strewn.readers.winds.profile import read_profile
from strewn.scenario.document import Document
from strewn.scenario.editing import changed, edited
from strewn.scenario.errors import InputError
from strewn.scenario.fall import Fall
from strewn.scenario.loading import from_data
from strewn.scenario.section import nearest
from strewn.sources import copernicus
from strewn.sources import winds as wind_services
from strewn.sources.client import Client, Progress, Step
from strewn.sources.errors import ServiceError
from strewn.sources.record import Download, Record, record_in

CHOICES = {"winds": ["auto", *wind_services.SERVICES, "none"], "terrain": ["copernicus", "none"]}

_SECTIONS = {"terrain": "ground", "winds": "atmosphere"}
_DELIBERATE_AIR = ("layers", "none")
_LONG_LEAD = timedelta(days=2)
_NO_TILES = (
    "Copernicus served no tile under the field, and no list of its tiles, so the ground is left "
    "as it was. That is right for open sea. Over land, check STREWN_MIRROR and fetch again."
)
_DATUM = (
    "Its heights are above sea level. If the start's are above the ellipsoid, as from cameras or "
    "GPS, set ground.geoid_height_m."
)


@dataclass
class Outcome:
    """What became of the winds, or of the terrain."""

    path: Path | None = None  # Of the fetched file that the scenario now names, if any.
    record: Record | None = None
    downloaded: bool = False
    replaced: list[str] = field(default_factory=list)  # As in `ground.altitude_m: 500`.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Fetched:
    winds: Outcome
    terrain: Outcome
    edited: bool  # Whether the scenario file changed.


def _refuse_other_worlds(document: Document) -> None:
    if document.data.get("kind") == "orbital_breakup":
        raise InputError(
            f"{document.where('kind')}: kind: a breakup in orbit meets no wind or terrain, so "
            "there is nothing to fetch. Fetch for a fall or a trajectory"
        )
    if keys.section_of(document.data, "planet").get("model") == "custom":
        raise InputError(
            f"{document.where('planet.model')}: planet.model: the services know only the Earth. "
            "On a custom planet, give the air as layers and the ground as altitude_m"
        )


def _users_own(data: dict[str, Any], section: str, folder: Path) -> str | None:
    """What a plain fetch must not discard."""
    if (model := keys.section_of(data, section).get("model")) in _DELIBERATE_AIR:
        return f"atmosphere.model: {model}"
    files = keys.named_files(data, section, folder)
    listed = keys.section_of(data, section).get("file")
    is_ensemble = isinstance(listed, list) and len(listed) > 1
    if files and (is_ensemble or record_in(files[0]) is None):
        return ", ".join(file.name for file in files)
    return None


def _checked_field(document: Document, raw: bytes, sections: list[str]) -> Field:
    """Also refuses, before any download, a scenario that could not take the new files."""
    path, data = document.path, document.data
    for section in sections:
        if not isinstance(data.get(section), dict | None):
            from_data(data, path.parent, document.where)
    bare = changed(data, keys.without_files(data))
    stand_ins = dict.fromkeys(sections, str(path.resolve()))
    planned = from_data(
        changed(bare, keys.pointed_at(bare, stand_ins)), path.parent, document.where
    )
    edited(raw, keys.pointed_at(data, dict.fromkeys(sections, "new")), path)
    if isinstance(planned, Fall) and planned.solver.is_from_the_paper:
        problem = f"{planned.solver.method} takes neither wind nor terrain. Set it to continuum"
        raise InputError(f"{document.where('solver.method')}: solver.method: {problem}")
    try:
        return field_of(from_data(bare, path.parent))
    except InputError as error:
        raise InputError(f"{document.where(str(error).partition(':')[0])}: {error}") from None


def _warnings_of(what: str, path: Path, where: Field) -> list[str]:
    """Those of a run's own readers, which refuse a damaged file."""
    if what == "winds":
        return read_profile(path, where.time, *where.site_deg).warnings
    cell_size_m(path)
    return []


def _at_hand(what: str, choice: str, files: list[Path], where: Field) -> Iterator[Outcome]:
    """Earlier downloads that serve this field."""
    wanted = (where.air.box, where.air) if what == "winds" else (where.ground, None)
    for path in files:
        record = record_in(path) if path.is_file() else None
        if record and choice in ("auto", record.service) and record.serves(*wanted):
            with suppress(InputError):
                yield Outcome(path, record, warnings=_warnings_of(what, path, where))


def _downloaded(what: str, choice: str, where: Field, client: Client, scratch: Path) -> Outcome:
    found: Download | None
    notes = []
    if what == "winds":
        found, failures = wind_services.download(choice, client, where.air, scratch)
        notes = [f"Not from {failure}" for failure in failures]
    else:
        try:
            found = copernicus.download(client, where.ground, scratch)
        except ServiceError as error:
            mend = "Try later, or fetch the winds alone with --terrain none"
            problem = f"no terrain could be fetched.\n  Copernicus: {error}."
            raise ServiceError(f"{problem}\n{mend}") from None
    if found is None:
        return Outcome(warnings=[_NO_TILES])
    return Outcome(found.path, found.record, True, [], notes, list(found.warnings))


def _stem(what: str, service: str, where: Field) -> str:
    if what == "winds":
        return f"winds-{service}-{where.time:%Y-%m-%d}"
    north, east = where.ground.middle_deg
    return f"terrain-{service}-{'NS'[north < 0]}{abs(north):02.0f}{'EW'[east < 0]}{abs(east):03.0f}"


def _add_remarks(what: str, outcome: Outcome, data: dict[str, Any]) -> None:
    section = keys.section_of(data, _SECTIONS[what])
    if what == "terrain" and section.get("geoid_height_m") is None and not data.get("cameras"):
        outcome.notes.append(_DATUM)
    if what == "winds" and section.get("wind_sigma_m_s") is not None:
        outcome.warnings.append(
            "atmosphere.wind_sigma_m_s is kept, and overrides the error that would be fitted to "
            "these winds. Remove it if it was meant for the old ones."
        )


def _add_lead(outcome: Outcome, lead: timedelta) -> None:
    """Said on every call, since a later one downloads nothing."""
    renew = "To renew them, delete the file and fetch again."
    if lead > _LONG_LEAD:
        outcome.warnings.append(
            f"These are a forecast made {lead / timedelta(days=1):.0f} days before the fall, and "
            f"the map does not allow for a forecast's error. {renew}"
        )
    elif lead > timedelta(0):
        outcome.notes.append(f"These were fetched before the fall. {renew}")


def fetch(
    path: Path,
    winds: str | None = None,
    terrain: str | None = None,
    progress: Progress | None = None,
) -> Fetched:
    """Saves winds and terrain beside the scenario at `path`, and edits it to name them.

    `winds` and `terrain` are among `CHOICES`. None takes the best source, unless the scenario names
    data of the user's own. Raises `InputError` or `ServiceError`, and then nothing has changed.
    """
    choices, folder = {"terrain": terrain, "winds": winds}, path.parent
    for what, choice in choices.items():
        if choice is not None and choice not in CHOICES[what]:
            raise InputError(f"--{what} {choice}: not known. {nearest(choice, CHOICES[what])}")
    Document(path)  # Refuses what is too large, before it is read whole.
    raw, document = path.read_bytes(), Document(path)
    _refuse_other_worlds(document)
    data, outcomes, wanted = document.data, {what: Outcome() for what in choices}, {}
    for what, choice in choices.items():
        if choice is None and (own := _users_own(data, _SECTIONS[what], folder)):
            mend = f"For a download in its place, add --{what} {CHOICES[what][0]}"
            outcomes[what].notes.append(f"Kept your own {own}. {mend}.")
        elif choice != "none":
            wanted[what] = choice or CHOICES[what][0]
    if not wanted:
        return Fetched(outcomes["winds"], outcomes["terrain"], False)
    with Client(progress) as client, TemporaryDirectory(prefix="strewn-") as scratch:
        client.progress(Step("Finding the field"))
        where = _checked_field(document, raw, [_SECTIONS[what] for what in wanted])
        names, downloads = {}, {}
        for what, choice in wanted.items():  # Terrain first: a failure then wastes the least.
            named = keys.named_files(data, section := _SECTIONS[what], folder)
            named = named if isinstance(keys.section_of(data, section).get("file"), str) else []
            earlier = [*named, *sorted(folder.glob(f"{what}-*"))]
            if not (outcome := next(_at_hand(what, choice, earlier, where), None)):
                saving.refuse_unwritable(path)
                outcome = _downloaded(what, choice, where, client, Path(scratch))
            outcomes[what] = outcome
            if outcome.path is None or outcome.record is None:
                continue
            if outcome.downloaded:
                stem = _stem(what, outcome.record.service, where)
                name = saving.free_name(folder, stem, outcome.path.suffix)
                downloads[name] = outcome.path.rename(Path(scratch, name))
                outcome.warnings += _warnings_of(what, downloads[name], where)
                outcome.path = folder / name
            if what == "winds":
                _add_lead(outcome, where.time - outcome.record.retrieved)
            if outcome.path not in named or outcome.downloaded:
                names[section] = outcome.path.name
                outcome.replaced = keys.superseded(data, section, outcome.path.name)
                _add_remarks(what, outcome, data)
                if (home := path.resolve().parent) != folder.resolve():
                    outcome.warnings.append(
                        f"{path} is a link, and the file is saved beside it. To run the scenario "
                        f"from {home}, copy the file there."
                    )
        after = edited(raw, keys.pointed_at(data, names), path)
        if downloads or after != raw:
            saving.refuse_unwritable(path)
            saving.save(path, raw, after, downloads)
    return Fetched(outcomes["winds"], outcomes["terrain"], after != raw)
