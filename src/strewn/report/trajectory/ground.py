"""Where a trajectory ends: its outcomes, its landing zone and its ground track."""

from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from strewn.physics.planet import Planet
from strewn.products.layers import Layer
from strewn.products.trajectory.zone import Zone
from strewn.report.coastlines import is_earth, world_shores_deg
from strewn.report.finds import finds_layer, weight_text
from strewn.report.map import east_north_km, local_frame, map_figure, online_map
from strewn.report.page import Block
from strewn.report.style import BLUE, GREEN, GREY, ORANGE, RED, figure
from strewn.report.trajectory import layers
from strewn.report.trajectory.words import COLUMNS, finds_text, percent_text
from strewn.report.words import area_text, figures, length_text, mass_text, place_text, share_text

_LOCAL_KM = 4_000.0  # A longer track is drawn in latitude and longitude.
_MOST_ROWS, _MOST_MARKERS, _MOST_FINDS = 12, 1_024, 1_000
_NEAR = 2.0  # Finds are framed within this many lengths of the zone or the track.
_OUTCOMES = {
    "landed": "Lands",
    "demised": "Demises",
    "escaped": "Escapes",
    "in_flight": "Still in flight",
    "skipped_out": "Skips out of the air on the way",
    "broke": "Breaks on the way",
}
_SPREADS = COLUMNS | {"mass_kg": (COLUMNS["mass_kg"][0], "{:,.6g}")}


def outcomes(summary: dict[str, Any]) -> Block:
    shares, draws = summary["shares"], summary["solver"]["trajectories"]
    rows = [(text, percent_text(shares[key])) for key, text in _OUTCOMES.items()]
    return Block(
        "outcomes",
        f"{percent_text(shares['landed'])} of {draws:,} draws land",
        "The first four add up to 100%. Each draw is a row of ends.parquet.",
        table=pd.DataFrame(rows, columns=["Outcome", "Share"]),
    )


def _parsed(value: float | str) -> float | datetime:
    return datetime.fromisoformat(value) if isinstance(value, str) else value


def percentiles(landing: dict[str, Any]) -> Block:
    """Downrange and crossrange are left out where the landings are strung round the planet."""
    rows = [
        [text, *(form.format(_parsed(value)) for value in landing[key].values())]
        for key, (text, form) in _SPREADS.items()
        if key in landing and (landing["area_km2"] or "range" not in key)
    ]
    table = pd.DataFrame(rows, columns=["On landing", "5%", "50%", "95%"])
    return Block("percentiles", "Percentiles of the draws that land", table=table)


def _finds_near(planet: Planet, finds: pd.DataFrame, shown: Layer) -> Layer:
    """With their masses. They are framed only if near, lest a mistyped one shrink the map."""
    layer = finds_layer(finds, weighed=True)
    if finds.empty:
        return layer
    local = local_frame(planet, shown.places_deg())
    span_km = np.ptp(east_north_km(local, shown.places_deg()), axis=1).max()
    farthest_km = np.abs(east_north_km(local, layer.places_deg())).max()
    return replace(layer, framed=bool(farthest_km < (0.5 + _NEAR) * span_km))


def zone_map(
    summary: dict[str, Any],
    planet: Planet,
    outlines: list[Zone],
    history: pd.DataFrame,
    pieces: pd.DataFrame,
    finds: pd.DataFrame,
) -> Block:
    zone = layers.zone(outlines)
    found = [layers.mean_landing(finds), _finds_near(planet, finds, zone)]
    ends = layers.nominal_ends(pieces) if summary["outcome"] == "landed" else []
    near = history[history["distance_km"] > history["distance_km"].iloc[-1] - _LOCAL_KM]
    track = [replace(layers.ground_track(near), framed=False)] if ends else []
    shown = next((each for each in outlines if each.percent == 90), outlines[-1])
    size = " by ".join(figures(round(km, 3)) for km in (shown.length_km, shown.width_km))
    links = {}
    if summary["provenance"]["scenario"]["planet"]["model"] != "custom":
        place = (
            (summary["end"]["latitude_deg"], summary["end"]["longitude_deg"])
            if ends
            else shown.ring_deg[0]
        )
        links["Open the place in OpenStreetMap"] = online_map(
            place[0], place[1], 2 * shown.length_km
        )
    return Block(
        "landing-zone",
        f"{shown.percent}% of the landings lie within {size} km",
        "Each outline is the hull of that share of the landings. Where the body breaks, they are "
        "those of its cloud or its main piece.",
        map_figure(planet, [zone, *track, *ends, *found]),
        wide=True,
        links=links,
    )


def finds_table(summary: dict[str, Any], finds: pd.DataFrame) -> Block:
    """Columns that cannot be scored are left out."""
    shown = finds[:_MOST_FINDS]
    table = pd.DataFrame(
        {
            "Find": shown["name"],
            "Mass": list(map(weight_text, shown.to_dict("records"))),
            "Miss": (shown["miss_m"] / 1e3).dropna().map(length_text),
            "Region": shown["credible_level"].dropna().map(share_text),
            "95% area": shown["area_95_km2"].dropna().map(area_text),
            "Place": list(map(place_text, shown["latitude_deg"], shown["longitude_deg"])),
        }
    ).dropna(axis=1)
    caption = "Each find, whatever its mass, against the main body, flown without the finds."
    if "Region" in table:
        caption += (
            " Miss is the distance from the predicted mean, and Region the smallest that holds "
            "the find."
        )
    caption += " The rest are in finds.parquet." * (len(finds) > len(shown))
    title = finds_text(summary["finds"]).partition(". ")[0].removesuffix(".")
    return Block("finds", title, caption, table=table, wide=True)


def _coasts(planet: Planet) -> list[dict[str, Any]]:
    if not is_earth(planet):
        return []
    y, x = world_shores_deg()
    look = {"mode": "lines", "line": {"color": GREY, "width": 0.7}, "hoverinfo": "skip"}
    return [{"x": x, "y": y, "name": "Coasts", "showlegend": False} | look]


def _world_map(
    planet: Planet, history: pd.DataFrame, landings: pd.DataFrame, finds: pd.DataFrame
) -> go.Figure:
    def at(rows: pd.DataFrame, name: str, **marker: Any) -> go.Scatter:
        x, y = rows["longitude_deg"], rows["latitude_deg"]
        return go.Scatter(x=x, y=y, name=name, mode="markers", marker=marker)

    longitude, latitude = history["longitude_deg"].to_numpy(), history["latitude_deg"].to_numpy()
    wraps = np.flatnonzero(np.abs(np.diff(longitude)) > 180) + 1
    line = {"x": np.insert(longitude, wraps, np.nan), "y": np.insert(latitude, wraps, np.nan)}
    drawn = [at(landings[:_MOST_MARKERS], "Landings of draws", color=ORANGE, size=4)]
    return figure(
        "Longitude (°)",
        "Latitude (°)",
        *_coasts(planet),
        *drawn * (len(landings) > 1),
        go.Scatter(**line, name="Nominal", mode="lines", line={"color": BLUE, "width": 1.2}),
        at(history[:1], "Start", color=GREEN, size=10),
        at(history[-1:], "End", color=RED, size=14, symbol="star"),
        *([at(finds, "Finds", color=GREEN, size=11, symbol="diamond")] if len(finds) else []),
        xaxis={"range": [-180, 180], "dtick": 60, "constrain": "domain"},
        yaxis={"range": [-90, 90], "dtick": 30, "scaleanchor": "x", "constrain": "domain"},
        meta={"world": True},
    )


def needs_the_world(history: pd.DataFrame, landings: pd.DataFrame, zoned: bool) -> bool:
    """Whether the ground track is drawn in latitude and longitude."""
    return history["distance_km"].iloc[-1] > _LOCAL_KM or not (zoned or len(landings) < 2)


def ground_track(
    planet: Planet,
    history: pd.DataFrame,
    pieces: pd.DataFrame,
    landings: pd.DataFrame,
    finds: pd.DataFrame,
    zoned: bool,
) -> Block:
    first, last = (
        place_text(*history.iloc[row][["latitude_deg", "longitude_deg"]]) for row in (0, -1)
    )
    if needs_the_world(history, landings, zoned):
        shown = _world_map(planet, history, landings, finds)
    else:
        track = layers.ground_track(history)
        found = _finds_near(
            planet, finds, track if track.lines else layers.nominal_ends(pieces)[-1]
        )
        shown = map_figure(planet, [track, *layers.nominal_ends(pieces), found])
    return Block("ground-track", f"The track runs from {first} to {last}", figure=shown, wide=True)


def pieces_table(pieces: pd.DataFrame) -> Block:
    landed, rows = pieces[pieces["outcome"] == "landed"], pieces[:_MOST_ROWS]
    count, total = landed["count"].sum(), mass_text((landed["count"] * landed["mass_kg"]).sum())
    table = {
        "Released": rows["release_mass_kg"].map(mass_text),
        "Left": rows["mass_kg"].map(mass_text),
        "Outcome": rows["outcome"].map(_OUTCOMES),
        "Where": list(map(place_text, rows["latitude_deg"], rows["longitude_deg"])),
    }
    return Block(
        "pieces",
        f"{count:,.0f} of {pieces['count'].sum():,.0f} pieces land"
        + f", {total} in all" * bool(count),
        "Of the nominal flight: the main piece, then the heaviest. All are in pieces.parquet.",
        table=pd.DataFrame(table),
    )
