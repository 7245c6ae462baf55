"""What people wait for, in units of heyoka's time for a million `l-chondrite` fragments."""

import json
import sys
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import shapely
from builders import changed, world_of, write_scenario
from cases import L_CHONDRITE, WINDY, Race, by_monte_carlo, counted
from kernel import FRAGMENTS, best_heyoka
from timing import adopt_orphans, cpu_of_all, heading, seconds, seconds_each, show

import strewn
from strewn import notebook
from strewn.flight import kernel
from workflow import STREWN, command

TARGETS = 200
_IMPORTS = """
import gc, importlib, sys
gc.disable()
import strewn.cli, strewn.flight.propagate, strewn.stages.kinds
for job in strewn.stages.kinds.plan(strewn.load(sys.argv[1])).jobs.values():
    importlib.import_module(job.stage.module)
strewn.flight.propagate.load_kernel()
gc.freeze()
"""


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


def shares_of(work, **parts):
    """Each part's share of the work's CPU time. A part is a function, labelled by call."""
    spent_s = Counter()

    def timed(function, label):
        def call(*arguments):
            began = time.process_time()
            function(*arguments)
            spent_s[label(*arguments)] += time.process_time() - began

        return call

    with ExitStack() as stack:
        for name, (module, label) in parts.items():
            stack.enter_context(patch.object(module, name, timed(getattr(module, name), label)))
        whole_s = seconds_each(work, rounds=1)[0]
    return ", ".join(f"{name} {s / whole_s:.0%}" for name, s in spent_s.most_common())


def profile(work):
    by_rule = notebook, lambda _, job, __: job.partition("-")[0]
    return shares_of(work, run_job=by_rule, fly_blocks=(kernel, lambda *_: "the kernel"))


def running(data):
    return lambda: strewn.run(data)


def whole_runs(units, folder):
    scenario, out = write_scenario(folder / "fall.yaml", WINDY), folder / "out"
    whole = command(STREWN, "run", scenario, "--out", out, fresh=out)
    imports = command(sys.executable, "-c", _IMPORTS, scenario)
    works = running(WINDY), running(with_targets(WINDY, folder)), whole, imports
    warm, at_risk, cold, loading = units(*works)
    show(f"{WINDY['title']} by strewn.run", f"{warm:.2f} units")
    show("  of which", profile(lambda: [strewn.run(WINDY) for _ in range(5)]))
    show("by the command, with all its jobs", f"{cold:.2f} units")
    show("  its imports alone", f"{loading:.2f} units")
    show("  by the wall clock", f"{units(whole, clock=time.perf_counter)[0]:.2f} units")
    show(f"with {TARGETS} risk targets", f"{at_risk / warm:.2f} times as long")


def added_flights(units):
    def each(data, millions):
        runs = [running(by_monte_carlo(data, n * 10**6)) for n in (1, 1 + millions)]
        return np.diff(units(*runs))[0] / millions

    for title, data, millions in (("those winds", WINDY, 2), ("calm air", L_CHONDRITE, 8)):
        show(f"a million added flights through {title}", f"{each(data, millions):.2f} units")
        show("  of a run with them", profile(running(by_monte_carlo(data, 5 * millions * 10**6))))


def small_stones():
    def down_to(mass_kg, **more):
        world = world_of(changed(WINDY, breakups__0__min_mass_kg=mass_kg, **more))
        return lambda: counted(world, 100_000)

    works = down_to(1e-6), down_to(1e-6, stop__min_mass_kg=1e-9), down_to(1e-3)
    grit_s, all_s, stones_s = seconds_each(*works)
    show("flights down to 1 mg, over down to 1 g", f"{grit_s / stones_s:.2f} times as long")
    show("  with those that ablate below it flown on", f"{all_s / stones_s:.2f} times as long")


def main():
    heading("What people wait for: CPU time, in units of heyoka's for a million fragments")
    adopt_orphans()
    race = Race.of(L_CHONDRITE, FRAGMENTS)
    first = np.vstack([race.start.position_m, race.start.velocity_m_s, race.traits[0]])
    heyoka = best_heyoka(race, first, float)[0]
    show("the unit", f"{seconds(heyoka, 20) * 1e6 / FRAGMENTS:.1f} s")

    def units(*works, clock=cpu_of_all):
        *took_s, heyoka_s = seconds_each(
            *works, lambda: [heyoka() for _ in range(10)], rounds=4, clock=clock
        )
        return np.array(took_s) / (heyoka_s / 10 * 1e6 / FRAGMENTS)

    with TemporaryDirectory() as folder:
        whole_runs(units, Path(folder))
    added_flights(units)
    small_stones()
