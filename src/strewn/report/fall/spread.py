"""How the field is sorted by mass, and what makes it as large as it is."""

import math

import numpy as np
import pandas as pd

from strewn.report.fall.layers import Ground
from strewn.report.page import Block
from strewn.report.style import BLUE, DENSITY, GREEN, ORANGE, figure, plain, with_gaps
from strewn.report.words import length_text, mass_text

_MOST_CELLS = 200  # Along each axis, to keep the page small.
_RARE = 2e-3  # Masses with less than this of the peak, by both number and mass, are not drawn.
_MOST_CAUSES = 7
_CAUSES = {
    "size": "sorting by size",
    "ejection": "the kick at breakup",
    "lift": "each stone's own lift",
    "drag.lift_sigma": "the strength of the lift",
    "start.entry_speed_km_s": "the entry speed",
    "wind_error": "error in the wind",
    "stone_shape": "the stones' shapes",
    "body_shape": "the body's shape",
    "breakup_point": "the breakup's place",
    "cameras": "the cameras' errors",
    "interactions": "causes acting together",
    "body.mass_kg": "the body's mass",
    "body.diameter_m": "the body's size",
    "body.density_kg_m3": "the body's density",
    "body.ablation_s2_m2": "the rate of ablation",
    "start.flight_path_angle_deg": "the entry angle",
    "start.heading_deg": "the heading",
    "start.speed_km_s": "the entry speed",
    "ground.altitude_m": "the ground's height",
}
_UNITS = {"deg", "km", "m", "s", "kg", "pa", "m2", "m3", "s2", "j"}


def cause_text(cause: str, breakups: int) -> str:
    """A cause or a scenario key in plain words."""
    if cause in _CAUSES:
        return _CAUSES[cause]
    section, *between, key = cause.split(".") if "." in cause else ("", cause)
    words = " ".join(word for word in key.split("_") if word not in _UNITS)
    if section == "breakups":
        owner = f"breakup {int(between[0]) + 1}'s" if breakups > 1 else "the breakup's"
        return f"{owner} {words.replace('altitude', 'height')}"
    return f"the {section} {words}".replace("  ", " ")


def causes_block(causes: pd.DataFrame, breakups: int) -> Block:
    shares = causes.set_index("cause")[["length_share", "width_share"]]
    shares.index = [cause_text(cause, breakups) for cause in shares.index]
    length, width = (shares[column].idxmax() for column in shares)
    sigmas = [length_text(math.hypot(*causes[f"{way}_sigma_km"])) for way in ("length", "width")]
    largest = shares.max(axis=1).nlargest(_MOST_CAUSES)
    shown = shares[shares.index.isin(largest.index[largest >= 0.005])]
    names = [plain(name[0].upper() + name[1:]) for name in shown.index]
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": f"{way} (σ {sigma})",
            "y": names,
            "x": (100 * shown[column]).round(1).tolist(),
            "marker": {"color": colour},
            "hovertemplate": "%{x}%<extra></extra>",
        }
        for way, sigma, column, colour in zip(
            ("Along", "Across"), sigmas, shown, (BLUE, ORANGE), strict=True
        )
    ]
    axis = {"autorange": "reversed", "ticklabelstandoff": 6}
    plot = figure("Share of the variance (%)", "", *bars, yaxis=axis, bargap=0.3)
    title = f"The largest cause of spread is {length} along the track, and {width} across it"
    if length == width:
        title = f"The largest cause of spread is {length}"
    caption = (
        "Along and across the ground track, with every stone counted once. Measuring an input "
        "better removes at most its share."
    )
    return Block("causes", title, caption, plot)


def _coarse(cells: pd.DataFrame) -> pd.DataFrame:
    """With its rows merged."""
    groups = np.arange(len(cells)) // -(-len(cells) // _MOST_CELLS)
    return cells.groupby(groups).mean().set_axis(cells.index.to_series().groupby(groups).mean())


def mass_range_block(mass_range: pd.DataFrame, ground: Ground) -> Block:
    cells = mass_range.pivot(index="log10_mass_kg", columns="downrange_km", values="probability")
    cells = _coarse(_coarse(cells).T).T
    count, decades = cells.sum(axis=1).to_numpy(), cells.index.to_numpy()
    weight = count * 10 ** (decades - decades[count > 0].max()).clip(max=0)
    common = np.flatnonzero(np.maximum(count / count.max(), weight / weight.max()) > _RARE)
    cells = cells.iloc[common[0] : common[-1] + 1]
    peaks = cells.max(axis=1).to_numpy()[:, None]
    shading = {
        "type": "heatmap",
        "x": cells.columns.to_numpy(),
        "y": cells.index.to_numpy(),
        "z": (255 * cells.to_numpy() / np.maximum(peaks, 1e-300)).astype("uint8"),
        "colorscale": [[0, "white"], *DENSITY[1:]],
        "zsmooth": "best",
        "showscale": False,
        "hoverinfo": "skip",
    }
    traces = [shading]
    weighed = ground.finds.dropna(subset="mass_kg") if len(ground.finds) else ground.finds
    marks = (
        (ground.fall_line, "Fall line", ORANGE, "circle"),
        (weighed, "Finds", GREEN, "diamond"),
    )
    for table, name, colour, symbol in (mark for mark in marks if len(mark[0])):
        is_line = "source" in table
        rows = table.sort_values("mass_kg").assign(decade=lambda t: np.log10(t["mass_kg"]))
        rows = with_gaps(rows, "source") if is_line else rows
        edge = {"color": "white", "width": 1}
        traces.append(
            {
                "x": rows["downrange_km"].to_numpy(),
                "y": rows["decade"].to_numpy(),
                "name": name,
                "mode": "lines+markers" if is_line else "markers",
                "line": {"color": colour, "width": 1.5},
                "marker": {
                    "color": colour,
                    "symbol": symbol,
                    "size": 7 if is_line else 10,
                    "line": edge,
                },
                "text": rows["mass_kg"].fillna(0).map(mass_text).tolist(),
                "hovertemplate": "%{text} at %{x:.2f} km<extra></extra>",
            }
        )
    ticks = np.log10(np.outer(10.0 ** np.arange(-9, 16), [1, 3]).ravel())
    ticks = ticks[:: 2 if np.ptp(cells.index) > 3 else 1]
    axis = {"tickvals": ticks.round(4).tolist(), "ticktext": [mass_text(10**t) for t in ticks]}
    plot = figure("Downrange (km)", "Landed mass", *traces, yaxis=axis, showlegend=True)
    return Block(
        "mass-range",
        _sorting(ground),
        "Darker is likelier for a stone of that mass. Each mass is shaded against its own peak.",
        plot,
    )


def _sorting(ground: Ground) -> str:
    if len(ground.zones) < 3:
        return "The stones are of much the same mass" if ground.breakups else "Range by landed mass"
    light, heavy = (
        ground.surface.track.ranges_of_place_km(zone.latitude_deg, zone.longitude_deg)[0]
        for zone in (ground.zones[1], ground.zones[-1])
    )
    way = "beyond" if heavy >= light else "short of"
    return f"The heaviest stones land {length_text(abs(heavy - light))} {way} the lightest"
