"""All that can be known to be wrong with a fall before anything flies."""

from strewn.density.budget import allocate
from strewn.density.paper import limits
from strewn.flight.start import site_of, time_of, track_of
from strewn.readers.places.echoes import read_echoes
from strewn.readers.places.finds import read_finds
from strewn.readers.places.rasters import cell_size_m
from strewn.scenario.fall import Fall
from strewn.scenario.seen_fall import SeenFall
from strewn.stages.fall.areas import looks_of, targets_of
from strewn.stages.fall.digest import dust_warnings
from strewn.stages.fall.population import nearby_warnings
from strewn.stages.ingest import measured_air
from strewn.stages.map_image import image_warnings_before, relief_warnings_before


def check(scenario: Fall) -> list[str]:
    seen: list[str] = []
    if isinstance(scenario, SeenFall):
        from strewn.stages.fall.sightings import roughly

        scenario, _, seen = roughly(scenario)
    if scenario.solver.method == "continuum":
        allocate(scenario)
    if scenario.solver.is_from_the_paper:
        limits.check(scenario)
    warnings = dust_warnings(scenario)
    if scenario.finds:
        warnings += read_finds(scenario.finds.file, scenario.finds.read_as).attrs["warnings"]
    if scenario.radar.echoes:
        echoes = read_echoes(scenario.radar.echoes, time_of(scenario.start), site_of(scenario))
        warnings += echoes.attrs["warnings"]
    if scenario.ground.file:
        cell_size_m(scenario.ground.file)
    warnings += relief_warnings_before(scenario)
    warnings += image_warnings_before(scenario.report.image, scenario)
    if scenario.search:
        looks_of(scenario.search, track_of(scenario))
    if scenario.risk:
        targets_of(scenario.risk, track_of(scenario))
    if scenario.risk and (people := scenario.risk.population):
        warnings += nearby_warnings(people, scenario)
    return seen + measured_air(scenario)[1] + warnings
