"""How long 5,000 radar echoes take, from their file to their masses and landing places."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from builders import world_of
from cases import WINDY
from invented_falls import echoes_of_one_fall
from timing import heading, seconds_each, show

from strewn.breakup.fall.nominal import nominal_sources
from strewn.density.continuum import ground_mixture
from strewn.products.fall.clues import scored
from strewn.readers.places.echoes import read_echoes
from strewn.scenario.planning import Echoes

FEW, MANY = 12, 5_000


def main():
    heading(f"{WINDY['title']}: invented echoes, in CPU time (aim: seconds)")
    world = world_of(WINDY)
    mixture, sources = ground_mixture(world), nominal_sources(world)
    echoes = echoes_of_one_fall(world, MANY, np.random.default_rng(0))[0]
    with TemporaryDirectory() as folder:

        def work(count):
            echoes[:count].to_csv(path := Path(folder, f"{count}.csv"), index=False)
            return lambda: scored(None, mixture, world, sources, read_echoes(Echoes(file=path)))

        few_s, many_s = seconds_each(work(FEW), work(MANY), rounds=2)
    show(f"{MANY:,} echoes", f"{many_s:.1f} s, or {many_s / few_s:.1f} times as long as {FEW}")
