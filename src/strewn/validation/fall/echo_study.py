"""What the real radar echoes of Park Forest do to the map of its finds."""

from pathlib import Path

import pandas as pd

from strewn.breakup.fall.nominal import nominal_sources
from strewn.products.fall.clues import Scored, scored
from strewn.products.fall.finds import scores_at, statistics
from strewn.readers.places.echoes import read_echoes
from strewn.readers.places.finds import read_finds
from strewn.report.page import Block
from strewn.report.words import figures
from strewn.scenario.planning import Echoes
from strewn.validation.fall.cases import Case
from strewn.validation.study import Measure

FILE = "falls/park-forest/echoes.csv"
_LEAST_INSIDE = 0.85


def _from_the_echoes_alone(found: Scored) -> pd.DataFrame:
    by_mass = found.table.groupby(["mass_low_kg", "mass_high_kg"])
    places = by_mass[["downrange_km", "crossrange_km"]]
    return pd.concat(
        scores_at(found.learned_places(low_kg, high_kg, by_finds=False), rows.to_numpy())
        for (low_kg, high_kg), rows in places
    )


def with_echoes(case: Case, data: Path) -> tuple[Block, list[Measure]]:
    world, echoes = case.world, read_echoes(Echoes(file=data / FILE))
    assert world.given.finds
    finds = read_finds(world.given.finds.file)
    found = scored(finds, case.mixture, world, nominal_sources(world), echoes)
    assert found
    maps = {
        "Nothing: the prediction": statistics(case.finds),
        "The echoes": statistics(_from_the_echoes_alone(found)),
        "The other finds": statistics(case.finds, "learned_"),
        "The other finds and the echoes": statistics(found.table, "learned_"),
    }
    rows = [
        (
            name,
            f"{s['inside_95'] / len(finds):.0%}",
            *map(figures, (s["median_area_95_km2"], s["effective_area_km2"])),
        )
        for name, s in maps.items()
    ]
    table = pd.DataFrame(
        rows, columns=["Learned from", "Inside", "95% area (km²)", "Effective area (km²)"]
    )
    before, alone, _, both = maps.values()
    title = (
        f"Park Forest: its echoes take the effective area of its finds from "
        f"{figures(before['effective_area_km2'])} to {figures(alone['effective_area_km2'])} km²"
    )
    caption = (
        f"{found.echoes['used'].sum()} of the {len(echoes)} echoes are used. They are from Marc "
        "Fries's workbook, with places computed from its azimuths and ranges. Those places may be "
        "off by up to 2 km, which is more than the beam's width that they are given. Those of the "
        "nearest radar count most, and draw the map 1 to 2 km to the right of the finds. An error "
        "that one radar's echoes share is not modelled. The finds are of 50 g and more, and follow "
        "the streets. A lower effective area is better."
    )
    measures = []
    for key, label, scores in (
        ("echoes", "the echoes alone", alone),
        ("both", "the other finds and the echoes", both),
    ):
        name, label = f"park_forest_{key}", f"Park Forest, from {label}:"
        share = scores["inside_95"] / len(finds)
        measures += [
            Measure(
                f"{name}_inside",
                f"{label} share of finds in their 95% region",
                share,
                _LEAST_INSIDE,
            ),
            Measure(
                f"{name}_effective_km2",
                f"{label} effective area (km²)",
                scores["effective_area_km2"],
            ),
        ]
    return Block("echoes", title, caption, table=table, wide=True), measures
