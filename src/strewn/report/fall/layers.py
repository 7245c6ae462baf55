"""The layers of a fall, named for people. The map and the exports share them."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from strewn.products.colours import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY
from strewn.products.fall.zones import PERCENTS, Zone
from strewn.products.layers import Facts, Layer, Line, Point, Region, Surface
from strewn.products.outlines import placed
from strewn.report.words import mass_text, range_text

_DECADE_COLOURS = (SKY, GREEN, "#f0e442", ORANGE, RED, PURPLE)
_HIGHEST_GROUND_KM = 9.0
LEGS = {"body": "Body", "smallest": "Smallest stone", "largest": "Largest stone"}


@dataclass(frozen=True)
class Ground:
    surface: Surface
    zones: list[Zone]  # All stones, then each decade of mass. Empty if nothing lands.
    findable: Zone | None  # The stones that a person can find, unless that is all or none.
    from_grid: bool  # Whether the first is outlined on the footprint's grid, or on its own.
    paths: pd.DataFrame
    breakups: list[dict[str, Any]]
    fall_line: pd.DataFrame
    member_lines: pd.DataFrame  # The fall line of each file of an ensemble.
    finds: pd.DataFrame
    echoes: pd.DataFrame

    @property
    def headline(self) -> Zone:
        return self.findable or self.zones[0]

    @property
    def has_echoes(self) -> bool:
        """That are used."""
        return bool(len(self.echoes) and self.echoes["used"].any())

    def named_zones(self) -> dict[str, Zone]:
        """With the headline's first."""
        everything = "All stones" if self.breakups else "Any mass"
        named = {masses_text(zone) if n else everything: zone for n, zone in enumerate(self.zones)}
        if self.findable is None:
            return named
        return {f"{mass_text(self.findable.min_mass_kg)} and up": self.findable} | named


def masses_text(zone: Zone) -> str:
    return range_text(mass_text(zone.min_mass_kg, 2), mass_text(zone.max_mass_kg, 2))


def _line(name: str, rows: pd.DataFrame, aloft: bool = False) -> Line:
    altitude_m = 1e3 * rows["altitude_km"].to_numpy() if aloft else None
    return Line(name, rows["latitude_deg"].to_numpy(), rows["longitude_deg"].to_numpy(), altitude_m)


def _point(name: str, row: dict[str, Any], label: str, *facts: str) -> Point:
    given = {key: row[key] for key in facts}
    return Point(name, row["latitude_deg"], row["longitude_deg"], label, given)


def zone_layers(ground: Ground) -> list[Layer]:
    """The 99, 90 and 50% regions of each zone."""
    layers = []
    for number, (name, zone) in enumerate(ground.named_zones().items(), -bool(ground.findable)):
        facts: Facts = {"min_mass_kg": zone.min_mass_kg, "max_mass_kg": zone.max_mass_kg}
        facts = facts if number > 0 else {"min_mass_kg": zone.min_mass_kg} if number else {}
        regions = [
            Region(
                f"{name}, {n}%",
                placed(zone.outlines_km[n], ground.surface.track),
                {
                    "level": n / 100,
                    "area_km2": zone.area_km2[n],
                    "expected_count": zone.count * n / 100,
                }
                | facts,
            )
            for n in reversed(PERCENTS)
        ]
        colour = _DECADE_COLOURS[(number - 1) % len(_DECADE_COLOURS)] if number > 0 else BLUE
        layers.append(Layer(name, regions, colour, shown=zone is ground.headline))
    return layers


def densest(ground: Ground) -> Layer:
    points = [
        Point(f"Best for {name.lower()}", zone.latitude_deg, zone.longitude_deg)
        for name, zone in ground.named_zones().items()
    ]
    return Layer("Best place", points, INK, "cross")


def fall_line(ground: Ground) -> Layer:
    features: list[Line | Point] = []
    for _, rows in ground.fall_line.sort_values(["source", "mass_kg"]).groupby("source"):
        origin = f" from {rows['release_altitude_km'].iloc[0]:.3g} km" * (len(ground.breakups) > 1)
        features.append(_line(f"Fall line{origin}", rows))
        for row in rows.to_dict("records"):
            mass = mass_text(row["mass_kg"])
            facts = "mass_kg", "release_altitude_km", "flight_time_s", "impact_speed_m_s"
            features.append(_point(mass + origin, row, mass, *facts))
    return Layer("Fall line", features, ORANGE)


def member_lines(ground: Ground) -> Layer:
    lines = []
    if len(ground.member_lines):
        for _, rows in ground.member_lines.sort_values("mass_kg").groupby(["member", "source"]):
            lines.append(_line(f"Fall line by {rows['file'].iloc[0]}", rows))
    return Layer("Each wind's fall line", lines, PURPLE, dashed=True, framed=False)


def last_piece(ground: Ground) -> Layer:
    """Where what the breakups leave of the nominal body lands, if it does."""
    rows = ground.paths[ground.paths["source"] == len(ground.breakups)].tail(1)
    landed = rows[(rows["altitude_km"] < _HIGHEST_GROUND_KM) & bool(ground.breakups)]
    points = [
        _point(f"Last piece, about {mass_text(row['mass_kg'], 2)}", row, "Last piece", "mass_kg")
        for row in landed.to_dict("records")
    ]
    return Layer("Last piece", points, INK, "triangle-up")


def breakups(ground: Ground) -> Layer:
    points = [
        _point(f"Breakup at {each['altitude_km']:.1f} km", each, "", "altitude_km", "time_s")
        for each in ground.breakups
    ]
    return Layer("Breakup", points, RED, "star")


def ground_track(ground: Ground) -> Layer:
    body = ground.paths[ground.paths["what"] == "body"]
    return Layer("Ground track", [_line("Ground track", body)], GREY, dashed=True, framed=False)


def flights(ground: Ground) -> Layer:
    lines = [
        _line(LEGS[what] + f" of breakup {source + 1}" * (what != "body"), rows, aloft=True)
        for (source, what), rows in ground.paths.groupby(["source", "what"])
    ]
    return Layer("Trajectory", lines, RED)
