"""Figures of the body and the cloud in flight."""

from typing import Any

import numpy as np
import pandas as pd

from strewn.report.fall.layers import LEGS, Ground
from strewn.report.page import Block
from strewn.report.style import BLUE, INK, ORANGE, RED, VIRIDIS, figure, two_panels, with_gaps
from strewn.report.words import duration_text, figures, length_text, mass_text

_COLOURS = {"body": INK, "smallest": BLUE, "largest": ORANGE}
_DECADES = {"type": "log", "dtick": 1, "exponentformat": "none", "tickformat": ",~g"}


def _numbers(column: pd.Series) -> np.ndarray:
    return column.to_numpy("float32")


def _against_altitude(ground: Ground, column: str, scale: float = 1.0, **look: Any) -> list[dict]:
    traces = []
    for what, legs in ground.paths.groupby("what"):
        rows = with_gaps(legs, "source")
        line = {"color": _COLOURS[what], "width": 2.5 if what == "body" else 1.5}
        x, y = _numbers(rows[column] * scale), _numbers(rows["altitude_km"])
        traces.append({"x": x, "y": y, "name": LEGS[what], "line": line, "mode": "lines"})
    if ground.breakups:
        stars = pd.DataFrame(ground.breakups)
        x, y = _numbers(stars[column] * scale), _numbers(stars["altitude_km"])
        marker = {"color": RED, "symbol": "star", "size": 12}
        traces.append({"x": x, "y": y, "name": "Breakup", "mode": "markers", "marker": marker})
    return [trace | {"legendgroup": trace["name"]} | look for trace in traces]


def trajectory_block(ground: Ground) -> Block:
    plot = figure("Downrange (km)", "Altitude (km)", *_against_altitude(ground, "downrange_km"))
    title = f"The body flies whole for {duration_text(ground.paths['time_s'].max())}"
    if ground.breakups:
        first = "first " * (len(ground.breakups) > 1)
        title = f"The body {first}breaks at {ground.breakups[0]['altitude_km']:.1f} km"
    return Block("trajectory", title, "Nominal flights, with no kick at breakup.", plot)


def speed_block(ground: Ground) -> Block:
    traces = _against_altitude(ground, "speed_km_s")
    traces += _against_altitude(ground, "pressure_pa", 1e-6, xaxis="x2", showlegend=False)
    plot = two_panels(("Speed (km/s)", "Pressure (MPa)"), traces)
    peak = ground.paths.loc[ground.paths["pressure_pa"].idxmax()]
    title = f"Dynamic pressure peaks at {figures(peak['pressure_pa'] / 1e6, 2)} MPa"
    title = (
        f"{title}, {peak['altitude_km']:.0f} km up" if peak["pressure_pa"] else "There is no air"
    )
    return Block("speed", title, "Pressure is ρu², which a strength is compared with.", plot)


def cloud_blocks(summary: dict[str, Any], cloud: pd.DataFrame) -> list[Block]:
    """A few sizes from the source with the most bins."""
    source = cloud["source"].mode()[0]
    cloud = cloud[cloud["source"] == source]
    cloud = cloud.assign(
        width_m=1e3 * np.hypot(cloud["downrange_spread_km"], cloud["crossrange_spread_km"])
    )
    bins = np.unique(np.linspace(cloud["bin"].min(), cloud["bin"].max(), 5).round())
    descent, spread = [], []
    chosen = cloud[cloud["bin"].isin(bins)].groupby("bin")
    for (_, rows), colour in zip(chosen, VIRIDIS[-len(bins) :], strict=False):
        look = {
            "x": _numbers(rows["after_s"]),
            "name": mass_text(rows["release_mass_kg"].iloc[0], 2),
            "mode": "lines",
            "line": {"color": colour},
        }
        error = {"array": _numbers(rows["altitude_spread_km"]), "width": 0, "thickness": 1}
        descent.append(look | {"y": _numbers(rows["altitude_km"]), "error_y": error})
        spread.append(look | {"y": _numbers(rows["width_m"])})
    fits, breakups = summary["cloud"], len(summary["breakups"])
    which = f" from breakup {source + 1}" * (breakups > 1)
    since = "Time after breakup (s)" if breakups else "Time after the start (s)"
    longest = duration_text(cloud["after_s"].max())
    aloft = f"{'Stones are' if breakups else 'The stone is'} still aloft after {longest}"
    last_m = cloud.groupby("bin")["width_m"].last().max()
    axes = {"xaxis": _DECADES, "yaxis": {"rangemode": "tozero"}, "showlegend": True}
    residual = (
        "A cloud can narrow again, as its higher stones meet a wind that the lower have left. "
        f"From {fits['fits']} mixtures fitted to the carried density, whose log they match to "
        f"{fits['median_residual']:.2f} in the median and {fits['max_residual']:.2f} at worst."
    )
    return [
        Block(
            "descent",
            aloft,
            f"The middle of the cloud{which}, by mass at release. Bars hold 68% of it.",
            figure(since, "Altitude (km)", *descent, **axes),
        ),
        Block(
            "spread",
            f"One size ends with a spread of up to {length_text(last_m / 1e3)}",
            residual,
            figure(since, "Horizontal spread (m)", *spread, **axes),
        ),
    ]
