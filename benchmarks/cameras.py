"""How long a fireball's cameras take to solve on one core, from their files to the covariance."""

from builders import ROOT
from cases import DATA
from timing import heading, seconds, show

import strewn
from strewn.products.fall.fireball import ends_of
from strewn.stages.fall.sightings import fireball_of
from strewn.validation.fall.cases import lacking, scenario_of


def solve(scenario):
    fireball = fireball_of(scenario)
    ends_of(fireball.world, fireball.solved.fit)


def main():
    heading("Solving cameras: CPU time, with a compiled kernel (aim: under 5 s)")
    if lacking("winchcombe_cameras", DATA):
        scenario = strewn.load(ROOT / "config/scenarios/cameras.yaml")
    else:
        scenario = scenario_of("winchcombe_cameras", DATA)
    show(scenario.title, f"{seconds(lambda: solve(scenario)):.2f} s")
