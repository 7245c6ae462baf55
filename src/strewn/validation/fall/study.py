"""Falls whose stones were found, with the defaults that every fall gets."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from strewn.density import binning, footprint, monte_carlo
from strewn.density.distances import hellinger
from strewn.products.colours import GREY, ORANGE, RED
from strewn.products.fall.finds import statistics
from strewn.products.layers import Layer, Point, Region
from strewn.products.levels import credible_levels
from strewn.products.outlines import outlines, placed
from strewn.report.finds import finds_layer
from strewn.report.map import map_figure
from strewn.report.page import Block
from strewn.report.words import figures, mass_text
from strewn.scenario.base import replaced
from strewn.scenario.fall import Grid
from strewn.scenario.solver import Solver
from strewn.validation.fall import echo_study
from strewn.validation.fall.cases import Case, lacking
from strewn.validation.study import Measure, Study

_REFERENCE_FLIGHTS = 4_000_000
# The fewest finds in their 95% regions, and the greatest median area in km².
_LIMITS = {
    "murrili": (1, 1.5),
    "winchcombe": (8, 18),
    "park_forest": (61, 55),
    "sutters_mill": (70, 650),
}
_LEAST_LEARNED = 0.85  # The share of finds in their regions after learning.
# Jenniskens et al. 2009: finds of 1.5 to 283 g lay over 29 km, around this place.
_TC3_MIDDLE_DEG, _TC3_LENGTH_KM = (20.746, 32.413), 29.0


def _points(table: pd.DataFrame) -> list[Point]:
    return [
        Point(mass_text(row.mass_kg), row.latitude_deg, row.longitude_deg, mass_text(row.mass_kg))
        for row in table.itertuples()
    ]


def _map(name: str, title: str, case: Case, found: Layer) -> Block:
    field = footprint.field_of(case.mixture, case.world.given)
    levels = credible_levels(field.count, field.landed_count)
    regions = [
        Region(
            f"{n}% of the stones",
            placed(outlines(levels, *field.axes[:2], n / 100), case.world.track),
        )
        for n in (99, 90, 50)
    ]
    layers = [Layer("Field", regions), Layer("Fall line", _points(case.line), ORANGE), found]
    caption = "The regions are by number, so the smallest stones rule them."
    return Block(name, title, caption, map_figure(case.world.calm.planet, layers), wide=True)


def _place(case: Case) -> str:
    return case.world.given.title.partition(",")[0]


def recovered(
    name: str, case: Case, least_inside: int, most_km2: float
) -> tuple[Block, list[Measure]]:
    finds, place = case.finds, _place(case)
    inside = int((finds["credible_level"] < 0.95).sum())
    title = f"{place}: {inside} of {len(finds)} finds lie in the 95% region for their mass"
    found = replace(finds_layer(finds, weighed=True), colour=RED)
    return _map(name, title, case, found), [
        Measure(
            f"{name}_inside_95",
            f"{place}: finds in their 95% region",
            inside,
            least_inside,
            None,
            f"{len(finds)} finds",
        ),
        Measure(f"{name}_miss_m", f"{place}: median miss (m)", finds["miss_m"].median()),
        Measure(
            f"{name}_area_km2",
            f"{place}: median 95% area (km²)",
            finds["area_95_km2"].median(),
            None,
            most_km2,
        ),
    ]


def _tc3() -> tuple[Block, list[Measure]]:
    case = Case.flown("tc3", None)
    ends = case.line.iloc[[case.line["downrange_km"].argmin(), case.line["downrange_km"].argmax()]]
    middle = ends[["downrange_km", "crossrange_km"]].mean()
    miss_km = float(np.linalg.norm(middle - case.world.track.ranges_of_place_km(*_TC3_MIDDLE_DEG)))
    found = Layer(
        "Middle of the finds", [Point("Middle of the finds", *_TC3_MIDDLE_DEG)], GREY, "diamond"
    )
    title = (
        f"2008 TC3: with no wind data, the fall line's middle is {miss_km:.1f} km from the finds'"
    )
    source = "Jenniskens et al. 2009"
    return _map("tc3", title, case, found), [
        Measure(
            "tc3_length_km",
            "2008 TC3: fall line from 1.5 to 283 g (km)",
            np.ptp(ends["downrange_km"]),
            20,
            38,
            f"{_TC3_LENGTH_KM:g}, {source}",
        ),
        Measure(
            "tc3_miss_km",
            "2008 TC3: its middle from that of the finds (km)",
            miss_km,
            None,
            10,
            source,
        ),
    ]


def _against_monte_carlo(case: Case) -> list[Measure]:
    axes = footprint.field_of(case.mixture, case.world.given).axes
    cells = zip(Grid.model_fields, axes, (100, 40, 40), strict=True)
    grid = Grid(**{name: axis.model_copy(update={"cells": n}) for name, axis, n in cells})
    solver = Solver(method="monte_carlo", trajectories=_REFERENCE_FLIGHTS)
    world = replace(case.world, given=replaced(case.world.given, {"grid": grid, "solver": solver}))
    batches = monte_carlo.batches(world).itertuples(index=False)
    theirs = binning.field_of((monte_carlo.fly_batch(world, *batch) for batch in batches), grid)
    ours = footprint.field_of(case.mixture, world.given)
    distance = hellinger(ours.share(ours.count), theirs.share(theirs.count))
    reference = f"monte_carlo with {_REFERENCE_FLIGHTS:,} flights, on 100 by 40 cells"
    return [
        Measure(
            "winchcombe_hellinger",
            "Winchcombe: footprint Hellinger distance of continuum",
            distance,
            None,
            0.05,
            reference,
        ),
        Measure(
            "winchcombe_flights",
            "Winchcombe: flights of continuum",
            len(case.landings),
            None,
            20_000,
        ),
    ]


def _skill(cases: dict[str, Case]) -> tuple[Block, list[Measure]]:
    """Every fall with finds, before and after learning."""
    rows, measures = [], []
    for name, case in cases.items():
        before, after = (statistics(case.finds, prefix) for prefix in ("", "learned_"))
        count, place = len(case.finds), _place(case)
        row = {"Fall": place, "Finds": count}
        for stage, scores in (("", before), ("learned", after)):
            row |= {
                f"Inside, {stage or 'before'}": f"{scores['inside_95'] / count:.0%}",
                f"95% area, {stage or 'before'}": figures(scores["median_area_95_km2"]),
                f"Effective, {stage or 'before'}": figures(scores["effective_area_km2"]),
            }
        rows.append(row)
        effective = before["effective_area_km2"]
        label = f"{place}: effective area (km²)"
        measures.append(Measure(f"{name}_effective_km2", label, effective))
        if count > 1:
            measures += _learned(name, place, count, before, after)
    caption = (
        "Inside is the share of finds in the 95% region for their mass, and areas are in km². The "
        "95% area is the median. The effective area is exp(−mean ln density) at the finds: lower "
        "is better, and maps too wide or too narrow both raise it. After learning, each find is "
        "scored against the map of all the others. All of these falls were seen when the defaults "
        "were set."
    )
    title = "Coverage and area on every real fall, before and after learning"
    return Block("skill", title, caption, table=pd.DataFrame(rows), wide=True), measures


def _learned(name: str, place: str, count: int, before: dict, after: dict) -> list[Measure]:
    key = "learned" if name == "winchcombe" else f"{name}_learned"
    label, area_km2 = f"{place}, each find from the others:", after["median_area_95_km2"]
    return [
        Measure(
            f"{key}_inside_95",
            f"{label} finds in their 95% region",
            after["inside_95"],
            math.ceil(_LEAST_LEARNED * count),
            None,
            f"{count} finds",
        ),
        Measure(f"{key}_area_km2", f"{label} median 95% area (km²)", area_km2),
        Measure(
            f"{key}_area_ratio",
            f"{label} that area over the one before",
            area_km2 / before["median_area_95_km2"],
            None,
            0.5,
        ),
        Measure(
            f"{key}_effective_km2",
            f"{label} effective area (km²)",
            after["effective_area_km2"],
            None,
            before["effective_area_km2"],
            "Learning must not make it worse",
        ),
    ]


def study(data: Path | None) -> Study:
    cases = {name: Case.flown(name, data) for name in _LIMITS if not lacking(name, data)}
    parts = [_skill(cases)] if cases else []
    parts += [recovered(name, case, *_LIMITS[name]) for name, case in cases.items()]
    checks = _against_monte_carlo(cases["winchcombe"]) if "winchcombe" in cases else []
    left_out = [text for name in _LIMITS for text in lacking(name, data)]
    if "park_forest" in cases and data and (data / echo_study.FILE).is_file():
        parts.append(echo_study.with_echoes(cases["park_forest"], data))
    elif "park_forest" in cases:
        left_out.append(f"The echoes of Park Forest: need {echo_study.FILE}.")
    blocks, measures = zip(*parts, _tc3(), strict=True)
    return Study(
        "Real falls", list(blocks), [m for each in measures for m in each] + checks, left_out
    )
