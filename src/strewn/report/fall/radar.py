"""Weather radar: where to look for echoes, and the stones that they were."""

import math
from typing import Any

import numpy as np
import pandas as pd

from strewn.physics.geodesy import Track
from strewn.products.colours import GREY, INK, RED, SKY
from strewn.products.layers import Layer, Line, Point
from strewn.products.levels import RADIUS_95
from strewn.report.page import Block, Section
from strewn.report.style import VIRIDIS, figure, plain
from strewn.report.words import (
    duration_text,
    length_text,
    mass_range_text,
    mass_text,
    mass_with_range_text,
    place_text,
    range_text,
)

_MOST_ROWS, _MOST_HEIGHTS, _MOST_CURVES = 200, 6, 7
_FACTS = "mass_kg", "mass_low_kg", "mass_high_kg", "landing_sigma_m"


def echo_layers(echoes: pd.DataFrame, most: float = math.inf) -> list[Layer]:
    """Echoes, those not used, and the landing places. Of too many, an even share is kept."""
    aloft, unused, landings, drifts = [], [], [], []
    for echo in echoes[:: max(math.ceil(len(echoes) / most), 1)].to_dict("records"):
        place = echo["latitude_deg"], echo["longitude_deg"]
        facts = {"time_utc": echo["time_utc"].isoformat(), "altitude_m": echo["altitude_m"]}
        if not echo["used"]:
            unused.append(Point(f"{echo['name']} ({echo['reason']})", *place, facts=facts))
            continue
        down = echo["landing_latitude_deg"], echo["landing_longitude_deg"]
        aloft.append(
            Point(f"{echo['name']}, {echo['altitude_m'] / 1e3:.1f} km up", *place, facts=facts)
        )
        name = f"{echo['name']} lands ({mass_range_text(echo)})"
        landings.append(Point(name, *down, facts={key: echo[key] for key in _FACTS}))
        drifts.append(Line(f"{echo['name']} drifts", *np.transpose([place, down])))
    return [
        Layer("Drift below the echo", drifts, GREY, dashed=True, framed=False),
        Layer("Echoes", aloft, SKY),
        Layer("Echoes not used", unused, RED, "x", framed=False),
        Layer("Echoes land", landings, INK, "triangle-down"),
    ]


def _when(rows: pd.DataFrame) -> str:
    if "time_utc" in rows:
        return f"{rows['time_utc'].min():%H:%M:%S} to {rows['time_utc'].max():%H:%M:%S} UTC"
    first, last = map(duration_text, (rows["time_s"].min(), rows["time_s"].max()))
    return f"{first} to {last} after the start"


def _looking_block(passes: pd.DataFrame, track: Track, sigma_km: float) -> Block:
    """`sigma_km` is how far a stone of one size may lie from its nominal place."""
    heights_km, rows = np.unique(passes["altitude_km"])[::-1], []
    for at in np.unique(np.linspace(0, len(heights_km) - 1, _MOST_HEIGHTS).round().astype(int)):
        own = passes[passes["altitude_km"] == heights_km[at]]
        ends_km = np.sort(own[["downrange_km", "crossrange_km"]].to_numpy(), axis=0)[[0, -1]]
        reach_km = np.hypot(*np.ptp(ends_km, axis=0)) / 2 + RADIUS_95 * sigma_km
        place = place_text(*track.place_deg(*ends_km.mean(0)))
        rows.append((f"{heights_km[at]:g} km", _when(own), place, length_text(reach_km)))
    masses = range_text(*(mass_text(kg) for kg in passes["mass_kg"].agg(["min", "max"])))
    caption = (
        f"For stones of {masses}, at heights above sea level. Heavy stones come first, and lighter "
        "grit may follow for many minutes. radar.csv, beside this page, has each stone and height."
    )
    table = pd.DataFrame(rows, columns=["Height", "When", "Around", "Within"])
    title = f"Look in weather radar from {_when(passes)}"
    if "time_utc" in passes:  # In America, that of an evening is the next day's.
        title += f", starting on {passes['time_utc'].min():%Y-%m-%d}"
    return Block("radar", title, caption, table=table, wide=True)


def _dots(echoes: pd.DataFrame, name: str, **marker: Any) -> dict[str, Any]:
    x, y = echoes[["delay_s", "altitude_m"]].to_numpy("float32").T
    look = {
        "mode": "markers",
        "marker": {"size": 7} | marker,
        "hovertext": list(map(plain, echoes["name"])),
    }
    return {"x": x, "y": y / 1e3, "name": name} | look


def _delay_block(passes: pd.DataFrame, echoes: pd.DataFrame) -> Block:
    """The curves are from the lowest breakup."""
    stones = passes[passes["source"] == passes["source"].max()]
    masses_kg = np.unique(stones["mass_kg"])
    masses_kg, traces = masses_kg[:: -(-len(masses_kg) // _MOST_CURVES)], []
    for mass_kg, colour in zip(masses_kg, VIRIDIS[-len(masses_kg) :], strict=True):
        x, y = (
            stones.loc[stones["mass_kg"] == mass_kg, ["time_s", "altitude_km"]]
            .to_numpy("float32")
            .T
        )
        line = {"mode": "lines", "line": {"color": colour}}
        traces.append({"x": x, "y": y, "name": mass_text(mass_kg)} | line)
    title = "The lighter the stone, the later it comes down"
    if len(echoes):
        traces.append(_dots(echoes[echoes["used"]], "Echoes", color=INK))
        traces.append(_dots(echoes[~echoes["used"]], "Not used", color=RED, symbol="x"))
        if len(used := echoes[echoes["used"]]):
            ends = (mass_text(kg, 1) for kg in used["mass_kg"].agg(["min", "max"]))
            title = f"The echoes fall as stones of about {range_text(*ends)} do"
    from_km = stones["release_altitude_km"].iloc[0]
    caption = (
        f"Each curve is a typical stone of that landed mass, from {from_km:.3g} km. "
        "From a higher breakup, or with a flatter shape, a heavier stone is as slow."
    )
    plot = figure("Time after the start (s)", "Height (km)", *traces, showlegend=True)
    return Block("delay", title, caption, plot, wide=True)


def _table_block(echoes: pd.DataFrame) -> Block:
    rows = []
    for echo in echoes.sort_values("used", kind="stable")[:_MOST_ROWS].to_dict("records"):
        stone = [f"Not used: {echo['reason']}", "", ""]
        if echo["used"]:
            place = place_text(echo["landing_latitude_deg"], echo["landing_longitude_deg"])
            stone = [mass_with_range_text(echo), place, length_text(echo["landing_sigma_m"] / 1e3)]
        rows.append(
            [echo["name"], f"{echo['delay_s']:.0f} s", f"{echo['altitude_m'] / 1e3:.1f} km", *stone]
        )
    table = pd.DataFrame(
        rows, columns=["Echo", "Delay", "Height", "Mass (95% range)", "Lands at", "Sigma"]
    )
    caption = (
        "A delay and a height fix a mass only for a given release height and shape, so the range "
        "allows for both. Sigma is the error of the landing place on each axis."
    )
    caption += " The rest are in echoes.parquet." * (len(echoes) > _MOST_ROWS)
    title = f"{echoes['used'].sum():,} of {len(echoes):,} echoes can be stones of this fall"
    return Block("echoes", title, caption, table=table, wide=True)


def radar_section(
    passes: pd.DataFrame, echoes: pd.DataFrame, causes: pd.DataFrame, track: Track
) -> Section:
    blocks = [_table_block(echoes)] if len(echoes) else []
    if len(passes):
        errors = causes.loc[causes["cause"] != "size", ["length_sigma_km", "width_sigma_km"]]
        sigma_km = float(np.sqrt((errors.to_numpy(float) ** 2).sum(0)).max())
        blocks = [_delay_block(passes, echoes), *blocks, _looking_block(passes, track, sigma_km)]
    return Section("In weather radar", blocks)
