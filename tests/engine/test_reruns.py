"""Reruns, through Snakemake itself."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import nullcontext

import pandas as pd
import pytest
from builders import L_CHONDRITE, ROOT, changed, strewn, write_scenario
from forks import forked_strewn, warm_jobs

import strewn as package

SMALL = changed(L_CHONDRITE, solver__trajectories=200)
OUTPUTS = {"exports", "report", "publish"}
FROM_FOOTPRINT = {"footprint"} | OUTPUTS
FROM_SAMPLE = {
    "sample",
    "propagate",
    "fit",
    "fit_cloud",
    "products",
    "planning",
    "zones",
} | FROM_FOOTPRINT
FROM_TRAJECTORY = {"trajectory"} | FROM_SAMPLE
PROFILE = (
    "altitude_m,temperature_k,pressure_pa,wind_east_m_s,wind_north_m_s\n"
    "0,288,101325,{},0\n11000,217,22700,20,0\n20000,217,5530,5,0\n32000,229,889,0,0\n"
)


def rules_in(chatter):
    return set(re.findall(r"^ *(?:local)?rule (\w+):", chatter, re.MULTILINE)) - {"all"}


def ran(scenario, out, *flags):
    """The rules that a real run carries out."""
    done = forked_strewn("run", scenario, "--out", out, *flags)
    assert done.returncode == 0, done.stderr
    return rules_in((out / "logs/snakemake.log").read_text())


def would_run(scenario, out, command=forked_strewn, **options):
    done = command("run", scenario, "--out", out, "--", "--dry-run", **options)
    assert done.returncode == 0, done.stderr
    return rules_in(done.stdout + done.stderr)


def published(out):
    return {path.name: path.read_bytes() for path in out.iterdir() if path.is_file()}


def test_only_what_changed_is_redone(tmp_path):
    path, out = tmp_path / "a fall.yaml", tmp_path / "mes résultats (1)"
    assert ran(write_scenario(path, SMALL), out) == {"ingest"} | FROM_TRAJECTORY
    shutil.rmtree(out / ".snakemake")
    path.write_text(path.read_text() + "# A comment changes nothing.\n")
    assert ran(path, out) == set()

    footprint, title = out / "footprint.parquet", "It's $(new) {and} `odd`"
    written = footprint.stat().st_mtime_ns
    assert ran(write_scenario(path, SMALL | {"title": title}), out) == OUTPUTS
    assert footprint.stat().st_mtime_ns == written
    assert title in (out / "summary.json").read_text()
    assert len(list(out.glob("stages/report-*"))) == 1

    good = published(out)
    footprint.unlink()
    assert ran(path, out) == {"restore"}
    grid = {"downrange_km": {"min": 70, "max": 110, "cells": 10}}
    assert would_run(write_scenario(path, changed(SMALL, grid=grid)), out) == FROM_FOOTPRINT
    assert (
        would_run(write_scenario(path, changed(SMALL, drag__coefficient=2)), out) == FROM_TRAJECTORY
    )

    refused = forked_strewn(
        "run", write_scenario(path, changed(SMALL, breakups__0__strength_pa=5e9)), "--out", out
    )
    assert refused.returncode == 2
    assert re.search(r"a fall\.yaml, line \d+: breakups\.0\.strength_pa: never", refused.stderr)
    assert "Traceback" not in refused.stderr
    assert published(out) == good


def test_edited_files_and_source_rerun_what_depends_on_them(tmp_path):
    data = changed(
        SMALL, atmosphere={"model": "profile", "file": "wind.csv"}, finds={"file": "finds.csv"}
    )
    path, out = write_scenario(tmp_path / "fall.yaml", data), tmp_path / "out"
    (tmp_path / "wind.csv").write_text(PROFILE.format(5))
    (tmp_path / "finds.csv").write_text("name,latitude_deg,longitude_deg,mass_kg\nA,0,0.75,2\n")
    ran(path, out)

    copy = tmp_path / "checkout"
    for folder in ("src", "workflow"):
        shutil.copytree(ROOT / folder, copy / folder)
    with (copy / "src/strewn/products/levels.py").open("a") as source:
        source.write("# Edited.\n")
    edited = would_run(path, out, strewn, env=os.environ | {"PYTHONPATH": str(copy / "src")})
    assert edited == {"products", "planning", "zones"} | FROM_FOOTPRINT

    (tmp_path / "finds.csv").write_text("name,latitude_deg,longitude_deg,mass_kg\nB,0,0.75,2\n")
    assert would_run(path, out) == {"products", "planning"} | OUTPUTS
    (tmp_path / "wind.csv").write_text(PROFILE.format(6))
    assert would_run(path, out) == {"ingest"} | FROM_TRAJECTORY


def test_a_killed_run_resumes_to_the_tables_of_any_other_run(tmp_path):
    data = changed(
        SMALL,
        solver={"method": "monte_carlo", "trajectories": 100_000},
        start__heading_deg={"mean": 90, "sigma": 0.1},
    )
    path, out = write_scenario(tmp_path / "fall.yaml", data), tmp_path / "out"
    flags = "--cores", "1", "--shards", "3"
    command = ["strewn", "run", path, "--out", out, *flags]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True) as process:
        while process.poll() is None and not list(out.glob("stages/propagate-*")):
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGKILL)
    assert not (out / "report.html").exists()
    resumed = ran(path, out, *flags)
    assert "footprint" in resumed
    assert "trajectory" not in resumed
    for name, table in package.run(path).tables.items():
        pd.testing.assert_frame_equal(
            pd.read_parquet(out / f"{name}.parquet"), table, check_exact=True
        )


def test_a_users_rule_reads_the_outputs_of_the_module_and_follows_the_scenario(tmp_path):
    path = write_scenario(tmp_path / "my-fall.yaml", SMALL)
    example = (ROOT / "docs/workflow.md").read_text().split("```python")[1].split("```")[0]
    (tmp_path / "Snakefile").write_text(example.replace('"falls"}', '"falls", "shards": 3}'))

    def snakemake(*flags, jobs=warm_jobs):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", *flags]
        with jobs() as found:
            return subprocess.run(
                command, cwd=tmp_path, env=os.environ | found, capture_output=True, text=True
            )

    done = snakemake(jobs=lambda: nullcontext({}))  # Each job in a process of its own, this once.
    assert done.returncode == 0, done.stderr
    line = package.run(path, tmp_path / "direct").fall_line
    assert published(tmp_path / "falls/my-fall") == published(tmp_path / "direct")
    assert len(pd.read_csv(tmp_path / "heavy.csv")) == (line["mass_kg"] >= 1).sum() > 2

    write_scenario(path, SMALL | {"fall_line": {"landed_masses_kg": [0.5, 7]}})
    (tmp_path / "falls/my-fall/report.html").write_text("Edited")
    shutil.rmtree(tmp_path / ".snakemake")
    assert snakemake().returncode == 0
    assert pd.read_csv(tmp_path / "heavy.csv")["mass_kg"].tolist() == [7]
    assert (tmp_path / "falls/my-fall/report.set-aside-1.html").read_text() == "Edited"

    (tmp_path / "falls/my-fall/fall_line.parquet").write_text("Cut")
    at_work = next(tmp_path.glob("falls/my-fall/stages/report-*/facts.json"))
    at_work.rename(at_work.with_suffix(".partial"))
    assert snakemake("--dry-run").returncode == 0
    assert at_work.with_name("report.html").exists()
    at_work.with_suffix(".partial").rename(at_work)
    assert snakemake().returncode == 0
    assert pd.read_parquet(tmp_path / "falls/my-fall/fall_line.parquet")["mass_kg"].max() == 7

    shutil.rmtree(tmp_path / "falls")
    (tmp_path / "falls/my-fall").mkdir(parents=True)
    (tmp_path / "falls/my-fall/report.html").write_text("Mine")
    refused = snakemake()
    assert "report.html: Strewn would replace this" in refused.stdout + refused.stderr
    assert (tmp_path / "falls/my-fall/report.html").read_text() == "Mine"


@pytest.mark.parametrize("snakefile", ["Snakefile", "workflow/Snakefile"])
def test_the_default_target_plans_the_shipped_scenarios(tmp_path, snakefile):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    command = [sys.executable, "-m", "snakemake", "--dry-run", "--snakefile", ROOT / snakefile]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "output: results/tc3/report.html" in done.stdout + done.stderr
