"""Lays out the report of a breakup in orbit."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

from strewn.breakup.orbital_breakup.pieces import Origin
from strewn.report.orbital_breakup import cloud, fragments, gabbard, laws
from strewn.report.page import Section, render_run


@dataclass(frozen=True)
class Tables:
    """Those of a job that did not run are empty."""

    largest: pd.DataFrame
    counts: pd.DataFrame
    histograms: pd.DataFrame
    decay: pd.DataFrame
    snapshots: pd.DataFrame
    observed: pd.DataFrame
    fits: pd.DataFrame


def orbital_page(
    summary: dict[str, Any], lead: list[str], tables: Tables, origin: Origin, time: datetime | None
) -> str:
    largest = tables.largest
    orbits = [
        gabbard.gabbard_block(summary, largest, tables.snapshots, tables.observed),
        cloud.cloud_block(origin, largest, time),
    ]
    if len(tables.decay):
        orbits.append(gabbard.decay_block(tables.decay))
    if summary["event"]["model"] == "assemble":
        orbits.append(laws.laws_block(summary["event"], largest))
    if "offset_radial_m" in largest:
        orbits.append(cloud.start_block(largest))
    pieces = [
        fragments.counts_block(tables.counts),
        fragments.size_block(tables.histograms),
        *fragments.distribution_blocks(tables.histograms),
    ]
    sections = [
        Section("Orbits", orbits),
        Section("Fragments", pieces),
        Section("Ejection", fragments.delta_v_blocks(largest)),
    ]
    if len(tables.fits):
        sections.append(
            Section("Observed fragments", laws.fit_blocks(tables.observed, tables.fits))
        )
    return render_run(summary, lead, sections)
