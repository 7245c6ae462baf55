"""The finds of a fall: their table, and their marks on the map."""

from dataclasses import replace

import pandas as pd

from strewn.products.colours import RED
from strewn.products.layers import Layer
from strewn.report.finds import finds_layer, weight_text
from strewn.report.page import Block
from strewn.report.words import area_text, length_text, place_text, share_text

_MOST_ROWS = 1_000


def map_layers(finds: pd.DataFrame) -> list[Layer]:
    if finds.empty:
        return []
    used, unused = (finds_layer(finds[finds["used"] == kept], True) for kept in (True, False))
    return [used, replace(unused, name="Finds not used", colour=RED, symbol="diamond-open")]


def _named(finds: pd.DataFrame, prefix: str) -> dict[str, pd.Series | list[str]]:
    return {
        "Find": finds["name"] + finds["used"].map({True: "", False: " (not used)"}),
        "Mass": list(map(weight_text, finds.to_dict("records"))),
        "Miss": (finds[f"{prefix}miss_m"] / 1e3).map(length_text),
        "Region": finds[f"{prefix}credible_level"].map(share_text),
        "95% area": finds[f"{prefix}area_95_km2"].map(area_text),
    }


def table_blocks(finds: pd.DataFrame, by_echoes: bool) -> list[Block]:
    """Against the prediction, and against the other finds. Finds that are not used come first."""
    shown, count = finds.sort_values("used", kind="stable")[:_MOST_ROWS], len(finds)
    rest = " The rest are in finds.parquet." * (count > len(shown))
    inside, learned = ((finds[f"{p}credible_level"] < 0.95).sum() for p in ("", "learned_"))
    places = list(map(place_text, shown["latitude_deg"], shown["longitude_deg"]))
    heights = (
        shown["release_altitude_km"]
        .map("{:.0f} km".format, "ignore")
        .where(shown["used"])
        .fillna("")
    )
    title = f"{inside} of {count} finds lie in the 95% region for their mass"
    if count == 1:
        title = f"The find lies {'inside' if inside else 'outside'} the 95% region for its mass"
    caption = (
        "Each find against the prediction for its mass, made without the finds. Miss is the "
        "distance from the predicted mean, and Region the smallest that holds the find."
    )
    table = pd.DataFrame(_named(shown, "") | {"Place": places})
    first = Block("finds", title, caption + rest, table=table, wide=True)
    teachers = " and ".join(["other finds"] * (count > 1) + ["echoes"] * by_echoes)
    title = f"{learned} of {count} lie in the 95% region that the {teachers} teach"
    caption = (
        f"Each find against the map learned from the {teachers}. The height at which it left the "
        "body is the likeliest one, and is often uncertain by kilometres."
    )
    table = pd.DataFrame(_named(shown, "learned_") | {"Left at": heights})
    second = Block("learned", title, caption + rest, table=table, wide=True)
    return [first, second] if teachers else [first]
