"""The camera solver: on invented fireballs, and on Winchcombe beside its published solution."""

from pathlib import Path

import numpy as np
import pandas as pd

from strewn.products.fall.fireball import ends_of
from strewn.report.page import Block
from strewn.report.words import figures
from strewn.scenario.errors import InputError
from strewn.scenario.seen_fall import SeenFall
from strewn.stages.fall.sightings import fireball_of
from strewn.validation.fall.camera_trials import breakups_compared, compared, solved
from strewn.validation.fall.cases import Case, lacking, scenario_of
from strewn.validation.fall.invented.fireballs import invented
from strewn.validation.fall.study import recovered
from strewn.validation.study import Measure, Study

_SEEDS = range(200, 400)  # The solver is tuned on other seeds, and never on these.
_LEAST_HELD, _LEAST_SHAPED = 0.9, 0.8  # Strewn states no range at the true shape: it is a check.
# Each quantity's label, its unit, and the most that its median range may reach to either side.
_QUANTITIES = {
    "end_point": ("End point, in three dimensions", "m", 400),
    "end_latitude": ("End point, north to south", "m", 300),
    "end_longitude": ("End point, east to west", "m", 300),
    "end_height": ("End height", "m", 300),
    "first_speed": ("First speed", "m/s", 130),
    "end_speed": ("End speed", "m/s", 300),
    "end_mass": ("End mass", "factor", 7),
    "shaped_mass": ("End mass, at the true shape and air", "factor", 2),
}
_BREAKUPS: dict[str, tuple[str, float | None]] = {
    "true_flare": ("True breakups with a flare that are found", 0.6),
    "true_dark": ("True breakups with no flare that are found", None),
    "flare": ("Breakups stated from a flare that are true", 0.9),
    "slowing": ("Breakups stated from the slowing that are true", 0.75),
}
_WINCHCOMBE, _SOURCE = "winchcombe_cameras", "doi:10.5281/zenodo.6685719"
# The published value, and how far from it Strewn's may lie.
_PUBLISHED = {
    ("begin", "speed_km_s"): ("First speed (km/s)", 13.547, 0.15),
    ("begin", "flight_path_angle_deg"): ("First flight path angle (°)", -41.919, 0.25),
    ("begin", "heading_deg"): ("First heading (°)", 83.342, 0.3),
    ("end", "latitude_deg"): ("End latitude (°)", 51.9401, 0.0036),
    ("end", "longitude_deg"): ("End longitude (°)", -2.0963, 0.011),
    ("end", "altitude_km"): ("End height (km)", 27.554, 0.5),
}


def _ranges(trials: pd.DataFrame, refused: int) -> tuple[Block, list[Measure]]:
    rows, measures = [], [Measure("refused", "Invented fireballs that are refused", refused)]
    for name, (label, unit, widest) in _QUANTITIES.items():
        own = trials.loc[[name]]
        held, sizes = own["held"].sum() / len(_SEEDS), own[["error", "reach"]].abs().median()
        error, reach = np.exp(sizes) if unit == "factor" else sizes
        rows.append((f"{label} ({unit})", f"{held:.1%}", figures(error), figures(reach)))
        least = _LEAST_SHAPED if name == "shaped_mass" else _LEAST_HELD
        measures += [
            Measure(f"{name}_held", f"{label}: share in the 95% range", held, least),
            Measure(f"{name}_reach", f"{label}: median reach ({unit})", reach, None, widest),
        ]
    table = pd.DataFrame(rows, columns=["Quantity", "In range", "Median error", "Median reach"])
    caption = (
        "In range is the share whose stated 95% range holds the truth. Refused fireballs count as "
        f"misses, and there are {refused}. The reach is from the stated value to the edge of that "
        "range, toward the truth. Cameras cannot tell mass from shape, so the last row gives "
        "the mass as it would be if the shape and the density of the air were known."
    )
    title = f"Stated ranges against the truth, in {len(_SEEDS)} invented fireballs"
    return Block("ranges", title, caption, table=table, wide=True), measures


def _invented() -> tuple[Block, list[Measure]]:
    trials, breakups = [], []
    for truth in map(invented, _SEEDS):
        try:
            fireball = solved(truth)
        except InputError:
            continue
        trials.append(compared(truth, fireball))
        breakups.append(breakups_compared(truth, fireball))
    block, measures = _ranges(pd.concat(trials), len(_SEEDS) - len(trials))
    matched = pd.concat(breakups).groupby("kind")["matched"]
    for kind, (label, least) in _BREAKUPS.items():
        own = matched.get_group(kind)
        label = f"{label}, as a share of {len(own)}"
        measures.append(Measure(f"{kind}_matched", label, own.mean(), least))
    return block, measures


def winchcombe(data: Path | None) -> tuple[list[Block], list[Measure]]:
    scenario = scenario_of(_WINCHCOMBE, data)
    assert isinstance(scenario, SeenFall)
    fireball = fireball_of(scenario)
    ends, rows, measures = ends_of(fireball.world, fireball.solved.fit), [], []
    for (end, key), (label, published, within) in _PUBLISHED.items():
        unit = "_km_s" if key.endswith("_km_s") else key[key.rindex("_") :]
        value, sigma = ends[end][key], ends[end][f"{key.removesuffix(unit)}_sigma{unit}"]
        rows.append((label, figures(value, 6), figures(sigma, 2), f"{published:g}"))
        name, label = f"winchcombe_{end}_{key}", f"{label}, less Winchcombe's published one"
        reference = f"{published:g}, {_SOURCE}"
        measures.append(Measure(name, label, value - published, -within, within, reference))
    caption = (
        f"The published solution ({_SOURCE}) is from 16 stations. Its first and last sightings "
        "need not be those of these five, so the ends may differ along the path."
    )
    table = pd.DataFrame(rows, columns=["Quantity", "Strewn", "Its sigma", "Published"])
    title = "Winchcombe from five cameras, beside the published solution"
    finds, scores = recovered(_WINCHCOMBE, Case.of(fireball.world), 8, 40)
    return [Block("winchcombe", title, caption, table=table, wide=True), finds], measures + scores


def study(data: Path | None) -> Study:
    left_out = lacking(_WINCHCOMBE, data)
    block, measures = _invented()
    blocks, real = ([], []) if left_out else winchcombe(data)
    return Study("Fireballs from cameras", [block, *blocks], measures + real, left_out)
