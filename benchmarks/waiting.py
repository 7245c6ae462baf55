"""What people wait for, in units of heyoka's time for a million `l-chondrite` fragments."""

import ctypes
import json
import os
import resource
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely
from builders import world_of, write_scenario
from cases import L_CHONDRITE, WINDY, Race, by_monte_carlo
from kernel import FRAGMENTS, best_heyoka
from timing import heading, seconds_each, show

import strewn
from workflow import STREWN, command

TARGETS = 200
_CHILD_SUBREAPER = 36  # Linux's prctl option.


def cpu_of_all():
    """Of this process and all that it has started. Call it when they have been told to end."""
    try:
        while os.wait():
            pass
    except ChildProcessError:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def with_targets(data, folder):
    """Houses, farms and villages of 20 m to 2 km, in and round the field."""
    rng, track = np.random.default_rng(0), world_of(data).track
    field = strewn.run(data).summary["field"]
    middles = rng.normal([field["downrange_km"], field["crossrange_km"]], [4, 2], (TARGETS, 2))
    areas = shapely.buffer(shapely.points(middles), 10 ** rng.uniform(-2, 0, TARGETS), quad_segs=2)
    areas = shapely.transform(areas, lambda km: np.column_stack(track.place_deg(*km.T)[::-1]))
    features = [
        {"type": "Feature", "properties": {"name": f"place {n}"}, "geometry": a.__geo_interface__}
        for n, a in enumerate(areas)
    ]
    path = folder / "targets.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return data | {"risk": {"targets": {"file": path}}}


def main():
    heading("What people wait for: CPU time, in units of heyoka's for a million fragments")
    # Jobs are forks of a process that does not wait for them. As orphans they now come here.
    ctypes.CDLL(None).prctl(_CHILD_SUBREAPER, 1, 0, 0, 0)
    race = Race.of(L_CHONDRITE, FRAGMENTS)
    first = np.vstack([race.start.position_m, race.start.velocity_m_s, race.traits[0]])
    heyoka = best_heyoka(race, first, float)[0]

    def units(*works):
        *took_s, heyoka_s = seconds_each(
            *works, lambda: [heyoka() for _ in range(10)], rounds=4, clock=cpu_of_all
        )
        return np.array(took_s) / (heyoka_s / 10 * 1e6 / FRAGMENTS)

    def running(data):
        return lambda: strewn.run(data)

    with TemporaryDirectory() as name:
        folder = Path(name)
        scenario, out = write_scenario(folder / "fall.yaml", WINDY), folder / "out"
        whole = command(STREWN, "run", scenario, "--out", out, fresh=out)
        warm, at_risk, cold = units(running(WINDY), running(with_targets(WINDY, folder)), whole)
    show(f"{WINDY['title']} by strewn.run", f"{warm:.2f} units")
    show("by the command, with all its jobs", f"{cold:.2f} units")
    show(f"with {TARGETS} risk targets", f"{at_risk / warm:.2f} times as long")
    for title, data, millions in (("those winds", WINDY, 2), ("calm air", L_CHONDRITE, 8)):
        runs = (running(by_monte_carlo(data, n * 10**6)) for n in (1, 1 + millions))
        show(
            f"a million added flights through {title}",
            f"{np.diff(units(*runs))[0] / millions:.2f} units",
        )
