"""Rule `exports`: the field for Google Earth, a GIS, a handheld GPS and a spreadsheet."""

from dataclasses import replace

from strewn.engine.task import Task
from strewn.products.exports.geojson import geojson
from strewn.products.exports.gpx import gpx
from strewn.products.exports.kmz import kmz
from strewn.products.exports.rasters import geotiff
from strewn.products.exports.text import csv
from strewn.report.fall import layers
from strewn.report.fall.radar import echo_layers
from strewn.report.finds import finds_layer
from strewn.scenario.fall import Fall
from strewn.scenario.quantities import nominal
from strewn.stages.fall.ground import ground_of, planning_of

_MOST_WAYPOINTS = 200  # Of the echoes' landing places.


def run(scenario: Fall, task: Task) -> None:
    ground, title = ground_of(scenario, task), scenario.title
    zones = layers.zone_layers(ground)
    marks = [layers.densest(ground), layers.fall_line(ground), finds_layer(ground.finds)]
    planning = planning_of(scenario, task)
    marks += [layers.last_piece(ground), *planning.layers()]
    flat = [*zones, *marks, layers.ground_track(ground), layers.breakups(ground)]
    flat += [planning.searched(), planning.at_risk(), layers.member_lines(ground)]
    flat += echo_layers(ground.echoes)
    # A GPS holds few tracks, so it gets one outline for each decade.
    whole = 1 + bool(ground.findable)
    brief = zones[:whole] + [replace(zone, features=zone.features[1:2]) for zone in zones[whole:]]
    sea_level_m = nominal(scenario.ground.geoid_height_m)
    files = {
        "strewn_field.kmz": kmz(
            title, [*flat, layers.flights(ground)], ground.surface, sea_level_m
        ),
        "strewn_field.geojson": geojson(title, flat),
        "strewn_field.gpx": gpx(
            title, [*marks, echo_layers(ground.echoes, _MOST_WAYPOINTS)[-1], *brief]
        ),
        "strewn_field.tif": geotiff(title, ground.surface),
        "fall_line.csv": csv(ground.fall_line),
        "radar.csv": csv(task.read("planning", "radar")),
    }
    for name, content in files.items():
        with task.output(name) as path:
            path.write_bytes(content)
