"""The page of a trajectory."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from strewn.physics.air import STANDARD_GRAVITY_M_S2
from strewn.physics.planet import Planet
from strewn.products.trajectory.zone import Zone
from strewn.report.backdrop import Backdrop
from strewn.report.page import Answer, Section, render_run
from strewn.report.trajectory import flight, ground
from strewn.report.trajectory.words import duration_text, percent_text, window_text
from strewn.report.wind import error_blocks
from strewn.report.words import figures, place_text

_PANCAKE = {"Pancake cloud": "Hills and Goda 1993, Astronomical Journal 105, 1114."}
_PARTING = {"Separation speed": "Artemieva and Shuvalov 2001, JGR Planets 106, 3297."}
_CASCADE = {"Fragment-cloud model": "Wheeler, Register and Mathias 2017, Icarus 295, 149."}
_REFERENCES = {
    "pancake": _PANCAKE,
    "separation": _PANCAKE | _PARTING,
    "cascade": _PANCAKE | _PARTING | _CASCADE,
}


@dataclass(frozen=True)
class Tables:
    air: pd.DataFrame
    history: pd.DataFrame
    pieces: pd.DataFrame
    energy: pd.DataFrame
    bands: pd.DataFrame
    landings: pd.DataFrame
    finds: pd.DataFrame


def _answers(summary: dict[str, Any]) -> list[Answer]:
    end, peak, drawn = summary["end"], summary["peak"], summary["solver"]["trajectories"] > 1
    outcome, landing = summary["outcome"], summary["landing"]
    share = f"as in {percent_text(summary['shares'][outcome])} of draws" * drawn
    place_note = f"at {end['altitude_km']:,.1f} km" * (outcome != "landed")
    if drawn and landing and outcome == "landed" and not landing["area_km2"]:
        place_note = "the nominal flight only: the draws give no landing zone"
    when = f"{end['time_utc'].replace('T', ' ')} UTC" if end["time_utc"] else ""
    when = f"90% land {window_text(landing)}" if drawn and landing else when
    found = [
        Answer("Outcome", outcome.replace("_", " ").capitalize(), share),
        Answer("Where", place_text(end["latitude_deg"], end["longitude_deg"]), place_note),
        Answer("After", duration_text(end["time_s"]), when),
    ]
    if load := peak["deceleration_m_s2"] / STANDARD_GRAVITY_M_S2:
        where = f"at {peak['deceleration_altitude_km']:.1f} km"
        found.append(Answer("Hardest braking", f"{figures(load)} g", where))
    return found


def trajectory_page(
    summary: dict[str, Any],
    lead: list[str],
    tables: Tables,
    planet: Planet,
    outlines: list[Zone],
    backdrop: Backdrop,
) -> str:
    history, pieces, finds, ends = tables.history, tables.pieces, tables.finds, []
    if outlines:
        ends.append(ground.zone_map(summary, planet, outlines, history, pieces, finds))
    if len(finds):
        ends.append(ground.finds_table(summary, finds))
    if summary["solver"]["trajectories"] > 1:
        ends.append(ground.outcomes(summary))
        if summary["landing"]:
            ends.append(ground.percentiles(summary["landing"]))
    ends.append(
        ground.ground_track(planet, history, pieces, tables.landings, finds, bool(outlines))
    )
    air = [flight.energy(summary, tables.energy)] if "energy_kt_km" in summary["peak"] else []
    if len(pieces) > 1:
        air.append(ground.pieces_table(pieces))
    air += error_blocks(summary["wind"], tables.air)
    sections = [
        Section("Where it ends", ends),
        Section("The flight", flight.curves(summary, history, tables.bands) + air),
        Section("Time history", [flight.history_table(history)]),
    ]
    sources = _REFERENCES.get(summary["provenance"]["scenario"]["fragmentation"]["model"], {})
    return render_run(
        summary, lead, sections, answers=_answers(summary), references=sources, backdrop=backdrop
    )
