import runpy
import subprocess
import sys

import pytest
import yaml

import strewn
from strewn.stages import kinds

CASES = [
    "ballistic-dispersion",
    "cameras-dfn-layout",
    "cameras-invented",
    "circular-orbit",
    "echoes-invented",
    "era5",
    "far-sounding",
    "gfs-grib",
    "l-chondrite",
    "l-chondrite-1m",
    "l-chondrite-large",
    "murrili",
    "murrili-spheres",
    "nasa-explosion",
    "no-wind-37n",
    "no-wind-45s",
    "no-wind-52n",
    "no-wind-5n",
    "park-forest",
    "park-forest-echoes",
    "sounding-csv",
    "sounding-text",
    "sutters-mill",
    "tc3",
    "tc3-paper",
    "winchcombe",
    "winchcombe-cameras",
    "winchcombe-end-point",
    "winchcombe-learned",
    "winchcombe-spheres",
]
# These go through the command, and between them reach every rule. The rest run in this process.
BY_THE_COMMAND = ["ballistic-dispersion", "cameras-invented", "nasa-explosion", "tc3-paper"]


@pytest.mark.parametrize("case", BY_THE_COMMAND)
def test_the_command_matches_a_cases_independent_answers(shared, case):
    command = [sys.executable, shared / "acceptance/check.py", shared / "acceptance/cases" / case]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr


@pytest.mark.parametrize("case", [case for case in CASES if case not in BY_THE_COMMAND])
def test_case_matches_its_independent_answers(shared, case, tmp_path):
    checks = runpy.run_path(str(shared / "acceptance/check.py"))["CHECKS"]
    folder = shared / "acceptance/cases" / case
    expected = yaml.safe_load((folder / "expected.yaml").read_text(encoding="utf-8"))
    assert kinds.digest(strewn.run(folder / "scenario.yaml", tmp_path).summary)
    found = [each for kind in expected for each in checks[kind](folder, tmp_path, expected[kind])]
    assert found
    assert [text for holds, text in found if not holds] == []


def test_the_cases_that_go_through_the_command_have_the_stages_of_all(shared):
    def stages(cases):
        files = (shared / "acceptance/cases" / case / "scenario.yaml" for case in cases)
        return {job.stage for file in files for job in kinds.plan(strewn.load(file)).jobs.values()}

    assert stages(BY_THE_COMMAND) == stages(CASES)
