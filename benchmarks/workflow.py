"""Whole commands, by the wall clock: cores, overhead, memory, and planning a sweep."""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from builders import ROOT, world_of, write_scenario
from cases import L_CHONDRITE, WINDY, by_monte_carlo, counted
from timing import apart, heading, seconds_each, show

STREWN = Path(sys.executable).with_name("strewn")
LARGE_RUN, SWEEP_ROWS = 20_000_000, 1_000
_LARGEST_PROCESS = """
import subprocess, sys
sys.path.append(sys.argv[1])
import timing
timing.adopt_orphans()
subprocess.run(sys.argv[2:], check=True, capture_output=True)
print(1024 * timing.use_of_children().ru_maxrss)
"""


def command(*words, fresh=None, cores=None, **options):
    """Work that runs a command, in an emptied `fresh` folder and held to the first few cores."""

    def pin():
        if cores:
            os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])

    def work():
        if fresh:
            shutil.rmtree(fresh, ignore_errors=True)
        run = list(map(str, words))
        subprocess.run(run, check=True, capture_output=True, preexec_fn=pin, **options)

    return work


def wall(*works, rounds=3):
    return seconds_each(*works, rounds=rounds, clock=time.perf_counter)


def overhead(folder):
    heading(f"strewn run: {WINDY['title']}, empty results folder, kernel cached")
    scenario, out = write_scenario(folder / "fall.yaml", WINDY), folder / "results/fall"
    write_scenario(folder / "config.yaml", {"scenarios": ["fall.yaml"]})
    snakemake = sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile"
    idle = command(*snakemake, "--configfile", "config.yaml", "--cores", "all", cwd=folder)
    whole = command(STREWN, "run", scenario, "--out", out, fresh=out)
    whole_s, idle_s = wall(whole, idle, rounds=5)
    show("Snakemake with nothing to do", f"{idle_s:.1f} s")
    show("strewn run", f"{whole_s:.1f} s, {whole_s / idle_s:.1f} times as long")


def _count(seed):
    counted(world_of(WINDY), 500_000, seed)


def cores(folder):
    heading(f"strewn run: the same fall by monte_carlo, {LARGE_RUN:,} flights")
    scenario = write_scenario(folder / "large.yaml", by_monte_carlo(WINDY, LARGE_RUN))
    run = STREWN, "run", scenario, "--out", (out := folder / "large"), "--cores"
    one, two = wall(*(command(*run, count, fresh=out, cores=count) for count in (1, 2)), rounds=2)
    shutil.rmtree(out)
    show("two cores", f"{two:.0f} s, {one / two:.2f} times faster than one")
    with ProcessPoolExecutor(2) as pool:
        alone, together = wall(
            *(lambda n=n: list(pool.map(_count, range(n))) for n in (1, 2)), rounds=5
        )
    show("the machine's limit: two separate processes", f"{2 * alone / together:.2f} times")


def memory(folder):
    heading("Peak memory of monte_carlo on the L chondrite, at 20 million flights")

    def peaks(flights):
        path = write_scenario(folder / "memory.yaml", by_monte_carlo(L_CHONDRITE, flights))
        words = STREWN, "run", path, "--out", folder / "memory"
        by_command = apart(_LARGEST_PROCESS, Path(__file__).parent, *words)[0]
        shutil.rmtree(folder / "memory")
        return apart("import sys, strewn; strewn.run(sys.argv[1])", path)[0], by_command

    names = "strewn.run", "the command's largest process"
    for name, small, large in zip(names, peaks(2_000_000), peaks(20_000_000), strict=True):
        show(name, f"{large / 1e6:.0f} MB, {large / small:.2f} times that at 2 million")


def sweep(folder):
    heading(f"Planning a sweep of {SWEEP_ROWS:,} densities, through Snakemake's dry run")
    rows = "".join(f"{2000 + row}\n" for row in range(SWEEP_ROWS))
    (folder / "rows.csv").write_text(f"body.density_kg_m3\n{rows}")
    words = STREWN, "sweep", write_scenario(folder / "base.yaml", WINDY), folder / "rows.csv"
    dry = command(*words, "--out", folder / "sweep", "--", "--dry-run", "--quiet")
    show("strewn sweep", f"{wall(dry, rounds=2)[0]:.1f} s")


def main():
    with TemporaryDirectory() as folder:
        for measure in (overhead, cores, memory, sweep):
            measure(Path(folder))
