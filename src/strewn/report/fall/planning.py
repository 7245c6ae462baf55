"""The search plan and the risk, as layers and as sections of the page."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely

from strewn.physics.geodesy import Track
from strewn.products.colours import GREEN, GREY, PURPLE, RED
from strewn.products.layers import Facts, Layer, Point, Polygon, Region
from strewn.products.levels import credible_levels
from strewn.products.outlines import outlines, placed
from strewn.report.map import View, map_figure
from strewn.report.page import Block, Section
from strewn.report.words import (
    count_text,
    figures,
    length_text,
    place_text,
)
from strewn.scenario.fall import Axis

CASUALTY_SOURCE = {"Casualty area": "NASA-STD-8719.14, as given by Kelley 2012, NTRS 20120002794."}
_LISTED = 10
_NEAR = 0.5  # Lengths of the field.
_LABEL = 20  # Letters.


@dataclass(frozen=True)
class Planning:
    """The tables and facts of the `planning` job. Each is empty where it was not asked for."""

    track: Track
    facts: dict[str, Any]
    radar: pd.DataFrame
    search: pd.DataFrame
    search_next: pd.DataFrame
    risk: pd.DataFrame
    shapes: pd.DataFrame  # Searched areas and targets, in km on the track.

    def _drawn(self, what: str, name: str, colour: str, facts: list[Facts]) -> Layer:
        regions, rows = [], self.shapes[self.shapes["what"] == what].itertuples()
        for row, own in zip(rows, facts, strict=True):
            regions.append(Region(row.name, placed(_polygons(row.wkb), self.track), own))
        return Layer(name, regions, colour, framed=False)

    def searched(self) -> Layer:
        return self._drawn("searched", "Searched", GREY, self.facts.get("looks", []))

    def at_risk(self) -> Layer:
        facts = self.risk.drop(columns="name", errors="ignore").to_dict("records")
        return self._drawn("target", "Targets", RED, facts)

    def targets(self, field: list[Layer]) -> list[Layer]:
        """Those near the field are named and framed, so that a far one cannot shrink it away."""
        drawn = self.at_risk()
        if not field:
            return [replace(drawn, framed=True)]
        places = self.track.ranges_of_place_km(*field[0].places_deg().T)
        near = shapely.MultiPoint(np.column_stack(places)).convex_hull
        near = near.buffer(_NEAR * np.ptp(places, axis=1).max())
        points = []
        for row in self.shapes[self.shapes["what"] == "target"].itertuples():
            if part := shapely.from_wkb(row.wkb) & near:
                place = map(float, self.track.place_deg(*part.point_on_surface().coords[0]))
                label = row.name if len(row.name) <= _LABEL else f"{row.name[: _LABEL - 1]}…"
                points.append(Point(row.name, next(place), next(place), label))
        return [drawn, Layer("Target names", points, RED)]

    def left(self) -> Layer:
        """The smallest regions that hold 90% and 50% of the stones not yet found."""
        cells = self.search.pivot(
            index="downrange_km", columns="crossrange_km", values="probability"
        )
        step = cells.index[1] - cells.index[0]
        x, y = (Axis(min=c[0] - step / 2, max=c[-1] + step / 2, cells=len(c)) for c in cells.axes)
        levels = credible_levels(cells.to_numpy(), 1.0)
        regions = [
            Region(f"{n}% of what is left", placed(outlines(levels, x, y, n / 100), self.track))
            for n in (90, 50)
        ]
        return Layer("Still to be found", regions, GREEN)

    def next_blocks(self) -> Layer:
        points = [
            Point(
                f"Next {row.rank}",
                row.latitude_deg,
                row.longitude_deg,
                str(row.rank),
                {"side_m": row.side_m, "remaining_count": row.remaining_count},
            )
            for row in self.search_next.head(_LISTED).itertuples()
        ]
        return Layer("Search next", points, PURPLE, "square")

    def _next_squares(self) -> Layer:
        """At their true size: they lie side by side, where markers would cover each other."""
        corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) / 2
        squares = [
            [np.array([row.downrange_km, row.crossrange_km]) + corners * row.side_m / 1e3]
            for row in self.search_next.head(_LISTED).itertuples()
        ]
        return Layer(
            "Search next", [Region("Search next", placed(squares, self.track))], PURPLE, bold=True
        )

    def _search_map(self, clues: list[Layer]) -> go.Figure:
        left, squares = self.left(), self._next_squares()
        views = [View("Whole field", [left, squares])]
        if squares.regions:
            views.append(View("Next squares", [replace(left, framed=False), squares]))
        ranks = replace(self.next_blocks(), symbol="")
        return map_figure(self.track.planet, [self.searched(), *clues, ranks], views)

    def layers(self) -> list[Layer]:
        """For the exports."""
        return [self.left(), self.next_blocks()] if len(self.search) else []

    def lead(self) -> list[str]:
        """For the first screen, whose answers know nothing of searches, finds or people."""
        lines, risk = [], self.facts.get("risk", {})
        for best in self.search_next.head(1).itertuples():
            place = place_text(best.latitude_deg, best.longitude_deg)
            lines.append(f"By the search plan, go next to {place}.")
            if self.facts["seeks_any_mass"]:
                lines.append("That plan seeks even the lightest grit: set search.min_mass_kg.")
        if len(self.risk):
            chance = _chance(self.risk["hit_probability"].max())
            lines.append(f"The likeliest target is hit with probability {chance}.")
        if "expected_casualties" in risk:
            lines.append(f"Expected casualties: {_small(risk['expected_casualties'])}.")
        return lines

    def search_section(self, clues: list[Layer]) -> Section:
        if self.search.empty:
            return Section("Search plan", [])
        facts, best = self.facts["search"], self.search_next.head(_LISTED)
        title = f"{facts['remaining_fraction']:.0%} of the stones sought are still to be found"
        title = title if facts["remaining_fraction"] < 0.995 else "Where the stones sought lie"
        caption = "Searched ground is discounted by the chance that a stone there was seen."
        used = {what: facts[f"{what}_used"] for what in ("finds", "echoes")}
        if teachers := " and ".join(f"the {w} ({n:,} used)" for w, n in used.items() if n):
            caption += (
                f" This map has learned the wind, the path and more from {teachers}. The first map "
                "has not."
            )
        blocks = [Block("search", title, caption, self._search_map(clues), wide=True)]
        if len(best):
            table = pd.DataFrame(
                {
                    "Rank": best["rank"],
                    "Centre": list(map(place_text, best["latitude_deg"], best["longitude_deg"])),
                    "Stones expected": best["remaining_count"].map(count_text),
                    "Share of what is left": best["probability"].map("{:.1%}".format),
                }
            )
            side = length_text(best["side_m"].iloc[0] / 1e3)
            caption = f"Each is a square of {side}, with its sides along and across the track."
            blocks.append(Block("next", "Where to go next", caption, table=table, wide=True))
        return Section("Search plan", blocks)

    def risk_section(self, field: list[Layer]) -> Section:
        facts, blocks = self.facts.get("risk", {}), []
        if len(self.risk):
            worst = self.risk.sort_values("hit_probability", ascending=False, kind="stable")
            table = pd.DataFrame(
                {
                    "Target": worst["name"],
                    "Area (km²)": worst["area_km2"].map(figures),
                    "Expected hits": worst["expected_hits"].map(_small),
                    "Chance of at least one": worst["hit_probability"].map(_chance),
                }
            )
            title = f"The likeliest target is hit with probability {table.iloc[0, -1]}"
            caption = (
                f"By stones above {facts['min_energy_j']:g} J. The stones of one fall share their "
                "wind, so many hits may be expected where none at all is likely."
            )
            layers = [*field, *self.targets(field)]
            shown = any(layer.regions for layer in layers)
            plot = map_figure(self.track.planet, layers) if shown else None
            blocks.append(Block("risk", title, caption, plot, table, wide=True))
        if "expected_casualties" in facts:
            caption = (
                f"{count_text(facts['count'])} stones land with over {facts['min_energy_j']:g} J. "
                f"Their casualty area is {figures(facts['casualty_area_m2'])} m²: for each, "
                "(0.6 m + √A)² with A its cross-section. That is multiplied by the population "
                "density where it lands. Everyone is outdoors, and blast is left out."
            )
            title = f"Expected casualties: {_small(facts['expected_casualties'])}"
            if (covered := facts["covered_fraction"]) < 0.99:
                title += f", on the {covered:.0%} of the field that has population data"
                caption += " Nobody is counted on the rest."
            blocks.append(Block("casualties", title, caption, wide=True))
        return Section("Risk", blocks)


def _polygons(wkb: bytes) -> list[Polygon]:
    """A millimetre wider, which closes the seams between the tiles of a large area."""
    area = shapely.from_wkb(wkb).buffer(1e-6, join_style="mitre").simplify(1e-4)
    parts = shapely.get_parts(shapely.orient_polygons(area))
    return [[*map(shapely.get_coordinates, shapely.get_rings(p))] for p in parts if p.area]


def _chance(value: float) -> str:
    return "above 0.99" if value > 0.99 else _small(value)


def _small(value: float) -> str:
    """The mixtures' tails say nothing about chances this slight."""
    return (
        "below 1e-6"
        if value < 1e-6
        else np.format_float_positional(value, 2, fractional=False, trim="-")
    )
