"""The part of the finds and the echoes in the rule `products`."""

from typing import Any

import pandas as pd

from strewn.breakup.fall.asteroid import Source
from strewn.density.ground import AXES
from strewn.engine.task import Task
from strewn.flight.start import site_of, time_of
from strewn.flight.world import World
from strewn.products.fall.clues import Scored, scored
from strewn.products.fall.finds import statistics
from strewn.readers.places.echoes import read_echoes
from strewn.readers.places.finds import read_finds
from strewn.scenario.fall import Fall

_MOST_NAMED = 5
_ODD_SCATTER = 3.0


def facts_of(found: Scored) -> dict[str, Any]:
    assert found.lesson
    learned = statistics(found.table, "learned_") | {"scatter_factor": found.lesson.scatter_factor}
    counts = {"count": len(found.table), "used": int(found.table["used"].sum())}
    return counts | statistics(found.table) | {"learned": learned}


def _doubts_of_finds(found: Scored) -> list[str]:
    names, doubts = found.table.loc[~found.table["used"], "name"], []
    if len(names):
        named = ", ".join(f"{name!r:.40}" for name in names[:_MOST_NAMED])
        rest = "the other finds" if len(found.table) > 1 else "the prediction"
        rest += " and the echoes" * bool(found.echo_clues)
        doubts.append(
            f"Finds that do not fit {rest}, and are not learned from ({len(names)} of "
            f"{len(found.table)}): {named}{', ...' * (len(names) > _MOST_NAMED)}. "
            "Check their places and masses."
        )
    return doubts


def _doubts_of_echoes(echoes: pd.DataFrame) -> list[str]:
    counts = echoes.loc[~echoes["used"], "reason"].value_counts()
    why = ", ".join(f"{count} {reason}" for reason, count in counts.items())
    if not echoes["used"].any():
        return [
            f"No echo can be a stone of this fall ({why}). Check that their times and "
            "start.time_utc are in UTC, their heights' unit, and the path."
        ]
    unused = f"Echoes that are not used ({counts.sum()} of {len(echoes)}): {why}."
    return [f"{unused} echoes.parquet says which."] * bool(len(counts))


def _doubts_of_the_scenario(found: Scored) -> list[str]:
    what = " and ".join(n for n, t in (("finds", found.table), ("echoes", found.echoes)) if len(t))
    doubt = (
        f"The {what} lie farther from the prediction than the scenario's errors allow. The "
        f"learned map follows the {what}. Check the path, the breakups and the wind."
    )
    return [doubt] * bool(found.lesson and found.lesson.doubts_the_scenario)


def _doubts_of_the_scatter(found: Scored) -> list[str]:
    """Echoes in two groups can pass for one field of very wide scatter."""
    factor = found.lesson.scatter_factor if found.lesson and found.echo_clues else 1.0
    doubt = (
        f"The echoes{' and finds' * bool(len(found.table))} scatter {factor:.0f} times as widely "
        "as stones should, and the search map is wider for it. If some echoes are birds or "
        "weather, take them out. If their places are less sure than stated, raise sigma_m."
    )
    return [doubt] * (factor > _ODD_SCATTER)


def read_clues(scenario: Fall) -> tuple[pd.DataFrame | None, pd.DataFrame | None, list[str]]:
    """The finds and the echoes, where the scenario has them, and their readers' warnings."""
    finds = read_finds(scenario.finds.file, scenario.finds.read_as) if scenario.finds else None
    echoes = None
    if scenario.radar.echoes:
        echoes = read_echoes(scenario.radar.echoes, time_of(scenario.start), site_of(scenario))
    read = (table for table in (finds, echoes) if table is not None)
    return finds, echoes, [warning for table in read for warning in table.attrs.pop("warnings")]


def tables_of(world: World[Fall], sources: list[Source], task: Task) -> dict[str, pd.DataFrame]:
    """The scored finds, the echoes, and the mixture of the search map if that learns from them."""
    finds, echoes, warnings = read_clues(world.given)
    task.warnings += warnings
    found = scored(finds, task.read("fit", "mixture"), world, sources, echoes)
    if found is None:
        what = "echoes" if finds is None else "finds" if echoes is None else "finds and echoes"
        task.warnings.append(
            f"No nominal stone of this scenario lands, so the {what} are left out."
        )
        return {}
    task.warnings += found.warnings
    search, teachers = world.given.search, {"finds_used": 0, "echoes_used": 0}
    if finds is not None:
        task.warnings += _doubts_of_finds(found)
        task.facts["finds"] = facts_of(found)
        teachers["finds_used"] = task.facts["finds"]["used"] * bool(
            search and search.learn_from_finds
        )
    if echoes is not None:
        task.warnings += _doubts_of_echoes(found.echoes)
        teachers["echoes_used"] = int(found.echoes["used"].sum())
        task.facts["echoes"] = {"count": len(echoes), "used": teachers["echoes_used"]}
    task.warnings += _doubts_of_the_scenario(found) + _doubts_of_the_scatter(found)
    tables = {"finds": found.table, "echoes": found.echoes}
    if search and any(teachers.values()):
        places = found.learned_places(
            search.min_mass_kg, search.max_mass_kg, search.learn_from_finds
        )
        tables["learned"] = pd.DataFrame(places.columns(AXES[:2], "share"))
        task.facts["teachers"] = teachers
    return tables
