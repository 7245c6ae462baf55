"""`continuum` beside `monte_carlo`, each to the same accuracy, in one process."""

from dataclasses import replace

from builders import world_of
from cases import L_CHONDRITE, counted
from timing import heading, seconds_each, show

from strewn.density import continuum, footprint
from strewn.density.distances import hellinger
from strewn.scenario.loading import from_data

DISTANCE, REFERENCE_FLIGHTS = 0.02, 20_000_000


def main():
    heading(f"L chondrite footprint, to a Hellinger distance of {DISTANCE} on 100 by 40 cells")
    world = world_of(L_CHONDRITE)
    reference = counted(world, REFERENCE_FLIGHTS, seed=1)

    def distance(field):
        return hellinger(field.share(field.count), reference.share(reference.count))

    def by_continuum():
        own = replace(world, given=from_data(L_CHONDRITE))
        return footprint.field_of(continuum.ground_mixture(own), own.given)

    flights = 1_000_000
    if distance(counted(world, flights)) <= DISTANCE:
        raise RuntimeError("the search for the fewest flights must start lower")
    while distance(counted(world, flights)) > DISTANCE:
        flights += 100_000
    ours, theirs = seconds_each(by_continuum, lambda: counted(world, flights))
    show("continuum, default budget", f"{ours:.2f} s, distance {distance(by_continuum()):.3f}")
    show(
        f"monte_carlo, {flights:,} flights",
        f"{theirs / ours:.0f} times as long",
    )
