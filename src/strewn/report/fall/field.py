"""The map of the field, and its tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from strewn.products.fall.zones import Zone
from strewn.products.layers import Layer
from strewn.report.fall import finds, layers
from strewn.report.fall.layers import Ground
from strewn.report.fall.radar import echo_layers
from strewn.report.map import View, map_figure, region_look
from strewn.report.page import Block
from strewn.report.style import BLUE, figure
from strewn.report.words import (
    area_text,
    count_text,
    length_text,
    place_text,
    share_text,
)

MOST_ECHOES = 1_000  # On a map.
_NEAR = 0.5  # Finds and breakups are framed within this many lengths of the field.


def size_text(zone: Zone) -> str:
    return " by ".join(length_text(km) for km in zone.size_km())


def _amount(ground: Ground, zone: Zone) -> str:
    """Stones, or with no breakup the chance of the one stone."""
    return count_text(zone.count) if ground.breakups else share_text(zone.count)


def _note(ground: Ground, zone: Zone) -> str:
    areas = ", ".join(f"{n}% in {area_text(area)}" for n, area in zone.area_km2.items())
    amount = "Expected stones" if ground.breakups else "Chance"
    place = place_text(zone.latitude_deg, zone.longitude_deg)
    return f"{amount}: {_amount(ground, zone)}, with {areas}. Best place: {place}."


def _framed_if_near(layer: Layer, ground: Ground) -> Layer:
    """So that one mistyped find does not shrink the field to a dot."""
    if not (ground.zones and layer.features):
        return layer
    track, zone = ground.surface.track, ground.headline
    field = np.vstack([polygon[0] for polygon in zone.outlines_km[99]])
    places = np.column_stack(track.ranges_of_place_km(*layer.places_deg().T))
    beyond_km = np.maximum(field.min(0) - places, places - field.max(0)).max()
    return replace(layer, framed=beyond_km < _NEAR * np.ptp(field, axis=0).max())


def _fall_lines(ground: Ground) -> list[Layer]:
    """Lines from several breakups overlap, so only that with the most stones is labelled."""
    line = ground.fall_line
    if line["source"].nunique() < 2:
        return [layers.fall_line(ground)]
    source = max(line["source"].unique(), key=lambda n: ground.breakups[n]["fragment_count"])
    main, rest = (
        layers.fall_line(replace(ground, fall_line=line[(line["source"] == source) == wanted]))
        for wanted in (True, False)
    )
    dots = [replace(point, label="") for point in rest.points]
    return [
        replace(rest, name="Other lines", features=[*rest.lines, *dots], symbol="circle-open"),
        main,
    ]


def _views(ground: Ground) -> list[View]:
    views, best = [], layers.densest(ground)
    for zone, layer, point in zip(
        ground.named_zones().values(), layers.zone_layers(ground), best.points, strict=True
    ):
        regions = [replace(each, name=each.name.rpartition(" ")[2]) for each in layer.regions]
        shown = [Layer(layer.name, regions, BLUE), replace(best, features=[point])]
        views.append(View(layer.name, shown, _note(ground, zone)))
    return views if len(ground.zones) > 2 else views[: 1 + bool(ground.findable)]


def map_block(ground: Ground) -> Block:
    """Further layers belong in `always`, and further choices of the selector in `views`."""
    track = layers.ground_track(ground)
    always = [
        track if ground.zones else replace(track, framed=True),
        layers.member_lines(ground),
        *(replace(line, framed=not ground.findable) for line in _fall_lines(ground)),
        _framed_if_near(layers.last_piece(ground), ground),
        _framed_if_near(layers.breakups(ground), ground),
        *(
            _framed_if_near(layer, ground) if layer.framed else layer
            for layer in echo_layers(ground.echoes, MOST_ECHOES)
        ),
        *(_framed_if_near(layer, ground) for layer in finds.map_layers(ground.finds)),
    ]
    views = _views(ground)
    title, caption = "No stone reaches the ground", "True scale, north up."
    if views:
        views.append(replace(views[0], name="Whole flight", also_framed=always))
        area = area_text(ground.headline.area_km2[90])
        which = f" of {views[0].name}" * bool(ground.findable)
        what = (
            f"90% of the stones{which} land"
            if ground.breakups
            else "With 90% chance, the stone lands"
        )
        title = f"{what} within {area}"
        caption += " Each region is the smallest that holds its share."
        if ground.breakups:
            caption += " Small stones are the most numerous, so choose a mass to find large ones."
        if not (ground.from_grid or ground.findable):
            caption += (
                " The footprint's grid is too small, coarse or sparse to outline the field, so "
                "regions come from the continuum mixtures, and areas differ from summary.json."
            )
    if ground.has_echoes:
        caption += (
            " These regions are from before the echoes: search by the map of the search plan."
        )
    if len(ground.fall_line):
        caption += " The fall line marks where a typical stone of each mass would land."
    if ground.fall_line["source"].nunique() > 1:
        caption += " Each breakup has its own; that with the most stones is labelled."
    return Block(
        "map", title, caption, map_figure(ground.surface.track.planet, always, views), wide=True
    )


def stretched_block(ground: Ground) -> Block:
    """For a field so thin that the map shows it as a line."""
    zone, traces = ground.headline, []
    for depth, (percent, polygons) in enumerate(reversed(zone.outlines_km.items())):
        rings = [part for p in polygons for ring in p for part in (ring, [np.nan, np.nan])]
        x, y = np.vstack(rings).astype("float32").T
        traces.append({"x": x, "y": y, "name": f"{percent}%", **region_look(BLUE, depth)})
    plot = figure("Downrange (km)", "Crossrange, to the right (km)", *traces)
    plot.update_layout(yaxis_autorange="reversed", legend_traceorder="normal")
    caption = "The regions of the map, stretched across the track. Not to scale."
    return Block("footprint", f"The 90% region is {size_text(zone)}", caption, plot, wide=True)


def zones_block(ground: Ground) -> Block:
    zones = ground.zones[1:]
    table = pd.DataFrame(
        {
            "Mass": list(map(layers.masses_text, zones)),
            "Stones" if ground.breakups else "Chance": [_amount(ground, zone) for zone in zones],
            "90% area": [area_text(zone.area_km2[90]) for zone in zones],
            "Best place": [place_text(zone.latitude_deg, zone.longitude_deg) for zone in zones],
        }
    )
    if not ground.breakups:
        likeliest = layers.masses_text(max(zones, key=lambda zone: zone.count))
        return Block("zones", f"The stone most likely weighs {likeliest}", table=table)
    richest = layers.masses_text(max(zones, key=lambda zone: zone.mass_kg))
    caption = (
        "Counts are means over the uncertain inputs. They rest on the dust fraction, the share of "
        "a breakup that leaves no stones, which is seldom known. Trust the places more."
    )
    return Block("zones", f"Stones of {richest} bring down the most mass", caption, table=table)
