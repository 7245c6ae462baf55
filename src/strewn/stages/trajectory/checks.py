"""All that can be known to be wrong with a trajectory before anything flies."""

from strewn.flight.start import place_of
from strewn.physics.globe import DAY_S
from strewn.readers.places.finds import read_finds
from strewn.readers.places.rasters import cell_size_m
from strewn.scenario.errors import InputError
from strewn.scenario.trajectory import Trajectory
from strewn.stages.ingest import measured_air
from strewn.stages.map_image import image_warnings_before, relief_warnings_before
from strewn.stages.space_weather import bridged_gaps


def check(scenario: Trajectory) -> list[str]:
    start_km, escape_km = place_of(scenario).altitude_km, scenario.stop.escape_altitude_km
    if escape_km and escape_km < start_km - 1e-6:
        raise InputError(f"stop.escape_altitude_km: below the start, {start_km:.6g} km. Raise it")
    if scenario.ground.file:
        cell_size_m(scenario.ground.file)
    warnings = measured_air(scenario)[1] + bridged_gaps(scenario, scenario.stop.duration_s / DAY_S)
    if scenario.finds:
        finds = read_finds(scenario.finds.file, scenario.finds.read_as)
        warnings += finds.attrs["warnings"]
    warnings += relief_warnings_before(scenario)
    return warnings + image_warnings_before(scenario.report.image, scenario)
