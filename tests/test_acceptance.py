import subprocess
import sys

import pytest

CASES = [
    "ballistic-dispersion",
    "circular-orbit",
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
    "sounding-csv",
    "sounding-text",
    "sutters-mill",
    "tc3",
    "tc3-paper",
    "winchcombe",
    "winchcombe-end-point",
    "winchcombe-learned",
    "winchcombe-spheres",
]


@pytest.mark.parametrize("case", CASES)
def test_case_matches_its_independent_answers(shared, case):
    command = [sys.executable, shared / "acceptance/check.py", shared / "acceptance/cases" / case]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr
