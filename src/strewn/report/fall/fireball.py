"""What the cameras saw, how well the flight fits it, and what was assumed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from strewn.physics.planet import WGS84
from strewn.products.layers import Layer, Line, Point
from strewn.report.map import map_figure
from strewn.report.page import Block, Section
from strewn.report.style import BLUE, GREY, INK, RED, SERIES, figure, plain
from strewn.report.words import figures, length_text, mass_with_range_text
from strewn.scenario.fall import Fall
from strewn.scenario.quantities import nominal

_ROWS = {
    "Latitude (°)": ("latitude_deg", "latitude_sigma_deg", 4),
    "Longitude (°)": ("longitude_deg", "longitude_sigma_deg", 4),
    "Height (km)": ("altitude_km", "altitude_sigma_km", 2),
    "Speed (km/s)": ("speed_km_s", "speed_sigma_km_s", 2),
    "Angle from the horizon (°)": ("flight_path_angle_deg", "flight_path_angle_sigma_deg", 2),
    "Heading (°)": ("heading_deg", "heading_sigma_deg", 2),
}
_SHOWN_BY = {"flare": "a flare", "slowing": "the slowing"}
_MOST_DOTS = 6_000


def _breakups_text(given: Fall, found: list[dict[str, Any]]) -> str:
    if given.breakups is not None:
        return "The scenario's own" if given.breakups else "None, as the scenario says"
    parts = []
    for each in found:
        share, km = f"{each['mass_fraction']:.0%} of the body", each["altitude_km"]
        if each["shown_by"] == "default":
            low, high = km + np.sqrt(3) * each["altitude_sigma_km"] * np.array([-1, 1])
            where = f"somewhere from {low:.0f} to {high:.0f} km, where the pressure is highest"
            parts.append(f"Assumed: {share}, {where}.")
        else:
            parts.append(f"Shown by {_SHOWN_BY[each['shown_by']]}: {share} at {km:.1f} km.")
    return " ".join(parts)


@dataclass(frozen=True)
class Sightings:
    facts: dict[str, Any]  # The summary's `fireball`.
    cameras: pd.DataFrame
    track: pd.DataFrame
    flight: pd.DataFrame  # As fitted.

    def _by_camera(self, rows: pd.DataFrame, x: str, y: str, **look: Any) -> list[dict[str, Any]]:
        rows, traces = rows[:: len(rows) // _MOST_DOTS + 1], []
        for number, name in enumerate(self.cameras["camera"]):
            own = rows[rows["camera"] == name]
            marker = {"color": SERIES[number % len(SERIES)], "size": 4}
            marker["symbol"] = ("circle", "diamond", "square", "x")[number // len(SERIES) % 4]
            points = {"x": own[x].to_numpy("float32"), "y": own[y].to_numpy("float32")}
            names = {"name": plain(name), "legendgroup": str(number)}
            traces.append(points | names | {"mode": "markers", "marker": marker} | look)
        return traces

    def _ends_block(self, geoid_m: float) -> Block:
        def column(end: dict[str, Any]) -> list[str]:
            values = (f"{end[a]:.{n}f} ± {end[b]:.{n}f}" for a, b, n in _ROWS.values())
            return [end["time_utc"][11:22], *values, mass_with_range_text(end)]

        begin, end = self.facts["begin"], self.facts["end"]
        table = pd.DataFrame(
            {
                "": ["Time (UTC)", *_ROWS, "Mass (95% range)"],
                "First seen": column(begin),
                "Last seen": column(end),
            }
        )
        datum = (
            f"above the WGS84 ellipsoid, with sea level {geoid_m:g} m above it"
            if geoid_m
            else "above sea level, as the cameras' elevations are"
        )
        caption = (
            f"Errors are one sigma. Heights are {datum}. Speeds and angles are relative to the "
            "ground. Masses are of the leading piece."
        )
        title = f"It was last seen {end['altitude_km']:.1f} km up, at {end['speed_km_s']:.1f} km/s"
        return Block("fireball", title, caption, table=table)

    def _assumed_block(self, given: Fall, whole: Fall) -> Block:
        body, facts = given.body, self.facts
        own, size = "The scenario's own", "From the slowing, at that density and shape"
        density = f"{nominal(whole.body.density_kg_m3):,.0f} kg/m³"
        is_known = body.density_kg_m3 and "body.density_kg_m3" not in (given.assumed or {})
        rows = {
            "Density": f"{density}, " + ("as given" if is_known else "assumed"),
            "Shape": f"That of drag.model {whole.drag.model}",
            "Size": size,
            "Ablation": own,
            "Breakups": _breakups_text(given, facts["breakups"]),
        }
        if shape := whole.drag.shape_factor:
            rows["Shape"] = (
                f"About {nominal(shape):.2g} times a sphere's drag. Mass goes as its cube"
            )
        if body.mass_kg is not None or body.diameter_m is not None:
            rows |= {"Shape": "From the slowing, at that size and density", "Size": own}
        if body.ablation_s2_m2 is None and "ablation_s2_m2" in facts:
            low, mid, high = (1e6 * facts[f"ablation{x}_s2_m2"] for x in ("_low", "", "_high"))
            rows["Ablation"] = f"Fitted: {mid:.2g} s²/km² ({low:.2g}–{high:.2g})"
        if given.breakups is None:
            dust = nominal(whole.breakups[0].dust_fraction)
            rows["Stones"] = f"Assumed: from 1 g up, with {dust:.0%} of each breakup lost as dust"
        caption = (
            "The slowing weighs only the leading piece, so a body that shed much of itself high up "
            "was heavier, and left more stones. Give body or breakups to overrule any of this."
        )
        table = pd.DataFrame({"": list(rows), "Taken as": list(rows.values())})
        return Block("assumed", "Cameras do not give everything", caption, table=table)

    def _map_block(self) -> Block:
        places = self.flight[["latitude_deg", "longitude_deg"]].to_numpy()
        sites, views = [], []
        for camera in self.cameras.itertuples():
            site = camera.latitude_deg, camera.longitude_deg
            sites.append(Point(camera.camera, *site, camera.camera))
            own = self.track[(self.track["camera"] == camera.camera) & self.track["used"]]
            first, last = own[["latitude_deg", "longitude_deg"]].to_numpy()[[0, -1]]
            views.append(Line(camera.camera, *np.transpose([first, site, last])))
        layers = [
            Layer("What each saw", views, GREY, dashed=True),
            Layer("Ground track", [Line("Ground track", *places.T)], RED),
            Layer("Last seen", [Point("Last seen", *places[-1])], RED, "star"),
            Layer("Cameras", sites, BLUE, "square"),
        ]
        length = length_text(float(np.ptp(self.flight["downrange_km"])))
        title = f"{len(sites)} cameras follow it over {length} of ground"
        caption = (
            f"Their views cross at up to {self.facts['convergence_deg']:.0f}°. The nearer that is "
            "to 90°, the better they fix the path."
        )
        return Block("cameras-map", title, caption, map_figure(WGS84, layers))

    def _speed_block(self) -> Block:
        traces = self._by_camera(self.track.dropna(), "speed_km_s", "altitude_km")
        speed, height = self.flight[["speed_km_s", "altitude_km"]].to_numpy("float32").T
        line = {"color": INK, "width": 2}
        traces.append({"x": speed, "y": height, "name": "Fit", "mode": "lines", "line": line})
        if at := [e["altitude_km"] for e in self.facts["breakups"] if e["shown_by"] in _SHOWN_BY]:
            order, star = height.argsort(), {"color": RED, "symbol": "star", "size": 13}
            x = np.interp(at, height[order], speed[order]).tolist()
            traces.append({"x": x, "y": at, "name": "Breakup", "mode": "markers", "marker": star})
        plot = figure(
            "Speed (km/s)", "Altitude (km)", *traces, xaxis={"range": [0, 1.35 * speed.max()]}
        )
        title = f"The air slows it from {speed[0]:.1f} to {speed[-1]:.1f} km/s"
        caption = (
            "Each dot is the mean speed over 0.4 s. The fit is to the lines of sight themselves."
        )
        return Block("seen-speed", title, caption, plot)

    def _residuals_block(self) -> Block:
        used, cameras = self.track[self.track["used"]], self.cameras
        traces = self._by_camera(used, "time_s", "residual_across_arcmin")
        traces += self._by_camera(
            used, "time_s", "residual_along_arcmin", yaxis="y2", showlegend=False
        )
        plot = figure(
            "Time after the first sighting (s)",
            "Across the track (′)",
            *traces,
            xaxis={"anchor": "y2"},
            yaxis={"domain": [0.53, 1], "zeroline": True, "zerolinecolor": GREY},
            yaxis2={
                "domain": [0, 0.47],
                "title": {"text": "Along it (′)"},
                "zeroline": True,
                "zerolinecolor": GREY,
            },
        )
        table = pd.DataFrame(
            {
                "Camera": cameras["camera"],
                "Sightings used": [
                    f"{c.sightings_used} of {c.sightings}" for c in cameras.itertuples()
                ],
                "RMS across": [f"{figures(each, 2)}′" for each in cameras["rms_arcmin"]],
                "RMS along": [f"{figures(each, 2)}′" for each in cameras["rms_along_arcmin"]],
                "Clock ahead by": [
                    f"{round(each, 2) + 0:.2f} s" for each in cameras["clock_offset_s"]
                ],
            }
        )
        best, worst = (figures(each, 2) for each in np.quantile(cameras["rms_arcmin"], [0, 1]))
        caption = (
            "How far each sighting lies from the fitted flight, in minutes of arc. A camera that "
            "scatters or drifts counts for less. Wild points are left out."
        )
        title = f"The cameras miss the path by {best}′ to {worst}′"
        return Block("residuals", title, caption, plot, table, wide=True)

    def section(self, given: Fall, whole: Fall) -> Section:
        """`given` is the scenario as written, and `whole` the same with what the cameras gave."""
        blocks = [self._ends_block(nominal(whole.ground.geoid_height_m))]
        blocks += [self._assumed_block(given, whole), self._map_block(), self._speed_block()]
        return Section("What the cameras saw", [*blocks, self._residuals_block()])
