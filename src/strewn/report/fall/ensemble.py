"""Where each wind of an ensemble would drop the stones."""

from typing import Any

import numpy as np
import pandas as pd

from strewn.report.fall.layers import Ground
from strewn.report.page import Block
from strewn.report.style import INK, SERIES, figure, plain, with_gaps
from strewn.report.words import figures, length_text, mass_text

_PLACE = ["downrange_km", "crossrange_km"]


def _trace(rows: pd.DataFrame, name: str, **line: Any) -> dict[str, Any]:
    rows = with_gaps(rows.sort_values(["source", "mass_kg"]), "source")
    x, y = rows[_PLACE].to_numpy("float32").T
    masses = ["" if np.isnan(kg) else mass_text(kg) for kg in rows["mass_kg"]]
    return {"x": x, "y": y, "text": masses, "name": name, "mode": "lines+markers", "line": line}


def _shifts_km(ground: Ground) -> pd.DataFrame:
    """Of each member's test stones from the mean's, for those that the headline is about."""
    lines = ground.member_lines.assign(decade=np.log10(ground.member_lines["mass_kg"]))
    mean = ground.fall_line.assign(decade=np.log10(ground.fall_line["mass_kg"]))
    if ground.findable and (mean["mass_kg"] >= ground.findable.min_mass_kg).any():
        mean = mean[mean["mass_kg"] >= ground.findable.min_mass_kg]
    both = pd.merge_asof(
        lines.sort_values("decade"),
        mean.sort_values("decade"),
        on="decade",
        by="source",
        tolerance=0.05,
        direction="nearest",
        suffixes=("", "_mean"),
    ).dropna()
    apart = both[_PLACE].to_numpy() - both[[f"{name}_mean" for name in _PLACE]].to_numpy()
    return both.assign(km=np.hypot(*apart.T))


def ensemble_blocks(ground: Ground, members: list[dict[str, Any]]) -> list[Block]:
    if ground.member_lines.empty or ground.fall_line.empty or (shifts := _shifts_km(ground)).empty:
        return []
    traces = [
        _trace(rows, plain(members[member]["file"]), color=SERIES[member % len(SERIES)], width=1.5)
        for member, rows in ground.member_lines.groupby("member")
    ]
    traces.append(_trace(ground.fall_line, "Their mean", color=INK, width=2.5))
    across = {"autorange": "reversed", "scaleanchor": "x"}
    plot = figure("Downrange (km)", "Crossrange, to the right (km)", *traces, yaxis=across)
    most, farthest = shifts.loc[shifts["km"].idxmax()], shifts.groupby("member")["km"].max()
    title = (
        f"The {len(members)} winds move a stone of {mass_text(most['mass_kg'], 2)} by up to "
        f"{length_text(most['km'])} from their mean"
    )
    caption = "Each line is the fall line by one file alone. Their disagreement widens the map."

    def told(value: float | None, unit: str) -> str:
        return "not stated" if value is None else f"{figures(value)} {unit}"

    table = pd.DataFrame(
        {
            "File": each["file"],
            "Distance": told(each["distance_km"], "km"),
            "Age": told(each["age_h"], "h"),
            "Top": told(each["top_km"], "km"),
            "Largest shift": length_text(farthest[number]) if number in farthest else "",
        }
        for number, each in enumerate(members)
    )
    return [Block("ensemble", title, caption, plot, table, wide=True)]
