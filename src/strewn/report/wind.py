"""Which wind a run flew, and which error it was given."""

from typing import Any

import numpy as np
import pandas as pd

from strewn.flight.winds import WINDS, disagreement_m_s, fitted_sigmas_m_s
from strewn.report.page import Block
from strewn.report.style import BLUE, INK, ORANGE, SERIES, figure, plain, two_panels
from strewn.report.words import figures

_TOP_M = 40_000.0
_POINTS = "north north-east east south-east south south-west west north-west"
_EVERY = 25  # Of the column's levels is drawn.


def _separation(wind: dict[str, Any]) -> str:
    if "members" in wind:
        return "Each profile's own error grows with its distance and age. "
    distance_km, age_h = wind["distance_km"], wind["age_h"]
    known = [f"{figures(distance_km)} km from the fall"] if distance_km is not None else []
    known += [f"{figures(age_h)} h from its time"] if age_h is not None else []
    text = f"The profile was measured {' and '.join(known)}, and its error grows with that. "
    unknown = [key for key in ("distance_km", "age_h") if wind[key] is None]
    advice = (
        f"Neither the file nor the scenario gives {' or '.join(f'atmosphere.{k}' for k in unknown)}"
        ", so 0 is assumed. For a sounding from elsewhere that is too hopeful: set it. "
    )
    return text * bool(known) + advice * bool(unknown)


def _reason(wind: dict[str, Any]) -> str:
    usual = {
        "climate": "the mean wind for the latitude and season is flown",
        "calm": "calm air is flown",
    }[wind["mean_wind"]]
    if wind["error"] == "given":
        source = "Above the profile" if wind["profile"] else "With no wind data,"
        return f"The error is the scenario's own atmosphere.wind_sigma_m_s. {source} {usual}."
    error = "The error is how far real winds stray from it"
    if not wind["profile"]:
        return f"With no wind data, {usual}. {error}."
    return (
        f"{_separation(wind)}Above {wind['top_km']:.0f} km, where it ends, {usual}. {error} there."
    )


def error_blocks(wind: dict[str, Any], column: pd.DataFrame) -> list[Block]:
    """`wind` is the summary's, and `column` the air that was flown. Still air needs no block."""
    if not (wind and (wind["sigma_m_s"] or wind["profile"] or wind["mean_wind"] == "climate")):
        return []
    title = f"The wind's error is taken as {figures(wind['sigma_m_s'], 2)} m/s at 10 km"
    title = title if wind["sigma_m_s"] else "The wind is taken as exact"
    reason = _reason(wind)
    if "members" in wind:
        reason = (
            f"The mean of {len(wind['members'])} profiles is flown. They disagree by "
            f"{figures(wind['disagreement_m_s'], 2)} m/s at 10 km, which is added. {reason}"
        )
    if wind["error"] == "given":
        return [Block("wind-error", title, reason)]
    rows = column[column["altitude_m"].between(0, _TOP_M)][::_EVERY]
    east, north = np.hypot(fitted_sigmas_m_s(rows), disagreement_m_s(rows))
    curves = [("Sigma, east", east, BLUE), ("Sigma, north", north, ORANGE)]
    if not wind["profile"] and wind["mean_wind"] == "climate":
        curves.append(("Mean, towards the east", rows["wind_east_m_s"].to_numpy(), INK))
    height_km = rows["altitude_m"].to_numpy("float32") / 1e3
    traces = [
        {"x": np.float32(x), "y": height_km, "name": name, "mode": "lines", "line": {"color": c}}
        for name, x, c in curves
    ]
    plot = figure("Wind (m/s)", "Altitude (km)", *traces, xaxis={"rangemode": "tozero"})
    return [Block("wind-error", title, reason, plot)]


def profile_block(profiles: pd.DataFrame, wind: dict[str, Any]) -> Block:
    """The levels of each wind file, as read."""
    if not wind["profile"]:
        caption = "Its winds are zeros, which are taken as missing. Only its air is used."
        return Block("wind", "The profile has no wind", caption)
    east, north = profiles[WINDS].to_numpy("float32").T
    speed, bearing = np.hypot(east, north), np.degrees(np.arctan2(-east, -north)) % 360
    height_km, members = profiles["altitude_m"].to_numpy("float32") / 1e3, wind.get("members", [])
    traces = []
    for member, rows in profiles.groupby("member").indices.items():
        name, colour = (
            plain(members[member]["file"]) if members else "",
            SERIES[member % len(SERIES)],
        )
        levels = {"y": height_km[rows], "name": name, "legendgroup": name, "showlegend": False}
        line = {"mode": "lines", "line": {"color": colour}, "showlegend": bool(members)}
        dots = {"mode": "markers", "marker": {"color": colour, "size": 4}, "cliponaxis": False}
        blowing = np.where(speed[rows] > 0, bearing[rows], np.nan)
        traces += [
            levels | line | {"x": speed[rows]},
            levels | dots | {"x": blowing, "xaxis": "x2"},
        ]
    compass = {"range": [0, 360], "tickvals": [0, 90, 180, 270, 360], "ticktext": list("NESWN")}
    plot = two_panels(("Speed (m/s)", "Blowing from"), traces, **compass)
    top = speed.argmax()
    point = _POINTS.split()[round(bearing[top] / 45) % 8]
    title = f"The wind peaks at {speed[top]:.0f} m/s from the {point}, {height_km[top]:.1f} km up"
    caption = (
        f"The {len(profiles)} levels of the profile{'s' * bool(members)}, as read. Check them "
        "against the source: a wrong unit or direction moves the whole field."
    )
    for origin in dict.fromkeys(each["origin"] for each in members or [wind] if each["origin"]):
        caption += f" Source: {origin}."
    if wind["along_track"]:
        caption += (
            " A grid is drawn at one place. Each stone meets the wind of its own place and time."
        )
    if profiles.reindex(columns=["temperature_k", "pressure_pa"]).isna().any(axis=None):
        caption += " NRLMSISE-00 stands in for a temperature or pressure that is not given."
    return Block("wind", title, caption, plot, wide=True)
