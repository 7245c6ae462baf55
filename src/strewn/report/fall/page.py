"""Lays out the report of a fall."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from strewn.products.fall.zones import Zone
from strewn.report.backdrop import Backdrop
from strewn.report.fall import field, finds, flight, layers, spread
from strewn.report.fall.ensemble import ensemble_blocks
from strewn.report.fall.layers import Ground, masses_text
from strewn.report.fall.planning import CASUALTY_SOURCE, Planning
from strewn.report.fall.radar import echo_layers, radar_section
from strewn.report.finds import finds_layer
from strewn.report.locator import locator_block
from strewn.report.page import Answer, Section, render_run
from strewn.report.references import references_of
from strewn.report.wind import error_blocks, profile_block
from strewn.report.words import (
    area_text,
    count_text,
    length_text,
    mass_text,
    place_text,
    range_text,
)
from strewn.scenario.body import sphere_mass_kg
from strewn.scenario.fall import Fall
from strewn.scenario.quantities import nominal

_THIN = 10  # Length over width, beyond which the field is also drawn stretched.


@dataclass(frozen=True)
class Tables:
    air: pd.DataFrame
    profile: pd.DataFrame
    causes: pd.DataFrame
    cloud: pd.DataFrame
    mass_range: pd.DataFrame
    planning: Planning
    sightings: Section | None  # Where cameras gave the start.


def _how_many(scenario: Fall, landed: dict[str, float], findable: Zone | None) -> Answer:
    if not scenario.breakups:
        chance = f" It lands in {landed['fraction']:.0%} of draws." * (landed["fraction"] < 0.995)
        return Answer("How many", "One stone", f"No breakup is assumed.{chance}")
    dust = sorted({100 * nominal(breakup.dust_fraction) for breakup in scenario.breakups})
    note = f"Rests on a dust fraction of {range_text(f'{dust[0]:.4g} %', f'{dust[-1]:.4g} %')}"
    note = note.replace(" %", "%") + (": real falls leave fewer." if not dust[-1] else ".")
    count, mass_kg = (
        (findable.count, findable.mass_kg) if findable else (landed["count"], landed["mass_kg"])
    )
    which = f"Of {mass_text(findable.min_mass_kg)} and up; " if findable else ""
    total = f"{which}{mass_text(mass_kg, 2)} in all."
    return Answer("How many", f"About {count_text(count)}", f"{total} {note}")


def _answers(scenario: Fall, summary: dict[str, Any], ground: Ground) -> list[Answer]:
    if not ground.zones:
        return []
    zone, metre_kg = ground.headline, sphere_mass_kg(1.0, nominal(scenario.body.density_kg_m3))
    across = range_text(
        *(length_text(np.cbrt(kg / metre_kg) / 1e3) for kg in (zone.min_mass_kg, zone.max_mass_kg))
    )
    which = f" of {mass_text(zone.min_mass_kg)} and up" * bool(ground.findable)
    share = f"9 in 10 stones{which}" if scenario.breakups else "90% chance"
    areas = f"{share}; {field.size_text(zone)}. 50% in {area_text(zone.area_km2[50])}."
    return [
        Answer(
            "Where to search",
            place_text(zone.latitude_deg, zone.longitude_deg),
            f"Where stones{which} lie thickest." if scenario.breakups else "The likeliest place.",
        ),
        Answer("For what sizes", masses_text(zone), f"{share}; {across} across."),
        Answer("Over what area", area_text(zone.area_km2[90]), areas),
        _how_many(scenario, summary["landed"], ground.findable),
    ]


def _search(ground: Ground) -> Section:
    blocks = [field.map_block(ground)]
    if ground.zones:
        zone, planet = ground.headline, ground.surface.track.planet
        length_km, width_km = zone.size_km()
        if length_km > _THIN * width_km:
            blocks.append(field.stretched_block(ground))
        blocks.append(field.zones_block(ground))
        blocks.append(locator_block(planet, zone.latitude_deg, zone.longitude_deg, length_km))
    if len(ground.finds):
        blocks += finds.table_blocks(ground.finds, ground.has_echoes)
    return Section("On the ground", blocks)


def fall_page(
    scenario: Fall, summary: dict[str, Any], lead: list[str], ground: Ground, tables: Tables
) -> str:
    why = []
    if tables.mass_range["probability"].any():
        why.append(spread.mass_range_block(tables.mass_range, ground))
    if len(tables.causes):
        why.append(spread.causes_block(tables.causes, len(scenario.breakups)))
    aloft = [flight.trajectory_block(ground), flight.speed_block(ground)]
    if len(tables.cloud):
        aloft += flight.cloud_blocks(summary, tables.cloud)
    why += error_blocks(summary["wind"], tables.air)
    if len(tables.profile):
        why.append(profile_block(tables.profile, summary["wind"]))
    why += ensemble_blocks(ground, summary["wind"].get("members", []))
    clues = [*echo_layers(ground.echoes, field.MOST_ECHOES)[1::2], finds_layer(ground.finds)]
    in_radar = radar_section(
        tables.planning.radar, ground.echoes, tables.causes, ground.surface.track
    )
    sections = [
        _search(ground),
        tables.planning.search_section([replace(layer, framed=False) for layer in clues]),
        *[in_radar] * bool(len(ground.echoes)),
        tables.planning.risk_section(layers.zone_layers(ground)[:1]),
        *filter(None, [tables.sightings]),
        Section("What shapes the field", why),
        Section("In flight", aloft),
        *[in_radar] * ground.echoes.empty,
    ]
    sources = CASUALTY_SOURCE if scenario.risk and scenario.risk.population else {}
    if scenario.cameras:  # Its record lacks the defaults that the cameras' breakups brought in.
        sources = sources | references_of(scenario.as_written())
    answers = _answers(scenario, summary, ground)
    if answers and ground.has_echoes and len(best := tables.planning.search_next):
        place = place_text(*best[["latitude_deg", "longitude_deg"]].iloc[0])
        answers[0] = Answer(
            "Where to search", place, "The first square of the search plan, by the echoes."
        )
        answers[2] = replace(answers[2], question="Over what area, before the echoes")
    under = Backdrop(scenario.ground.file, scenario.report, summary["warnings"])
    return render_run(summary, lead, sections, answers=answers, references=sources, backdrop=under)
