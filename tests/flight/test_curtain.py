"""Wind that varies along the track, against SciPy flying through the whole grid."""

from dataclasses import replace
from types import SimpleNamespace

import netCDF4
import numpy as np
import pandas as pd
import pytest
from builders import changed
from scipy.integrate import solve_ivp
from scipy.interpolate import RegularGridInterpolator

import strewn
from strewn.flight.curtain import Layout, span_m
from strewn.flight.propagate import State
from strewn.flight.start import track_of
from strewn.flight.variables import BODY_SHAPE
from strewn.flight.weather import weather_of
from strewn.flight.world import COUNTED
from strewn.readers.winds.levels import geometric_height_m
from strewn.scenario.loading import from_data
from strewn.stages.ingest import measured_air
from strewn.stages.profiles import grid_edges
from strewn.stages.weather import beyond_the_grids

GM, RADIUS, GAS = 3.986004418e14, 6.371e6, 287.05
HOURS, PRESSURES_HPA = np.arange(-1.0, 3.0), np.geomspace(1000, 0.5, 30)
MASSES_KG = np.array([0.003, 1.0, 3000.0])
SHALLOW = {
    "body": {"mass_kg": 1, "density_kg_m3": 3400, "ablation": "none"},
    "planet": {"model": "sphere"},
    "drag": {"model": "constant", "coefficient": 1.0},
    "breakups": [],
    "start": {
        "time_utc": "2020-03-14T12:20:00",
        "latitude_deg": 45,
        "longitude_deg": 8,
        "altitude_km": 42,
        "speed_km_s": 6,
        "flight_path_angle_deg": -5,
        "heading_deg": 60,
    },
}


def write_grid(path, latitudes, longitudes):
    """A jet of 60 m/s that lies aslant the track and moves east, over a warm and a cold side."""
    axes = {"valid_time": HOURS, "pressure_level": PRESSURES_HPA}
    axes |= {"latitude": latitudes, "longitude": longitudes}
    hour, pressure, latitude, longitude = np.meshgrid(*axes.values(), indexing="ij")
    side = ((longitude - 9 - 0.5 * hour + 180) % 360 - 180) - 0.8 * (latitude - 45.5)
    temperature = 245 + 6 * np.tanh(side / 2)
    height = GAS * temperature / 9.80665 * np.log(1013 / pressure)
    jet = 60 * np.exp(-(((height - 11e3) / 7e3) ** 2) - (side / 1.2) ** 2)
    fields = {
        "z": 9.80665 * height,
        "t": temperature,
        "u": 8 + 0.6 * jet,
        "v": 3 * side - 0.8 * jet,
    }
    units = ["hours since 2020-03-14 12:00", "hPa", "degrees_north", "degrees_east"]
    units += ["m**2 s**-2", "K", "m s**-1", "m s**-1"]
    with netCDF4.Dataset(path, "w") as file:
        for name, values in axes.items():
            file.createDimension(name, len(values))
        for (name, values), unit in zip((axes | fields).items(), units, strict=True):
            variable = file.createVariable(name, "f8", [name] if name in axes else list(axes))
            variable.units, variable[:] = unit, values
    values = geometric_height_m(height, latitude), np.log(100 * pressure / GAS / temperature)
    values = np.stack([*values, fields["u"], fields["v"]], -1)
    return RegularGridInterpolator((HOURS, latitudes, longitudes), np.moveaxis(values, 1, 3))


def by_scipy(grid, start, mass_kg):
    area_m2_kg = np.pi * np.cbrt(3 * mass_kg / (4 * np.pi * 3400)) ** 2 / mass_kg

    def slopes(time_s, state):
        radius = np.linalg.norm(state[:3])
        up = state[:3] / radius
        east = np.array([-up[1], up[0], 0]) / np.hypot(*up[:2])
        place = np.degrees([np.arcsin(up[2]), np.arctan2(up[1], up[0])])
        heights, *column = grid([1 / 3 + time_s / 3600, *place])[0].T
        log_density, u, v = (np.interp(radius - RADIUS, heights, each) for each in column)
        flow = state[3:] - u * east - v * np.cross(up, east)
        drag = 0.5 * np.exp(log_density) * area_m2_kg * np.linalg.norm(flow) * flow
        return np.append(state[3:], -GM / radius**2 * up - drag)

    def ground(_, state):
        return np.linalg.norm(state[:3]) - RADIUS

    ground.terminal = True
    first = np.append(start.position_m, start.velocity_m_s)
    return solve_ivp(slopes, (0, 5e3), first, "LSODA", events=ground, rtol=1e-7, atol=0.03).y[
        :3, -1
    ]


def landings(weather, scenario, **options):
    world = weather.world(scenario)
    start = world.start()
    stones = State(0.0, start.position_m, start.velocity_m_s, MASSES_KG)
    return world.fly(stones, BODY_SHAPE, **options).position_m


def in_a_grid(folder, data=SHALLOW, latitudes=(43, 49), longitudes=(6, 14)):
    axes = (np.arange(low, high, 0.25) for low, high in (latitudes, longitudes))
    grid = write_grid(folder / "grid.nc", *axes)
    scenario = from_data(data | {"atmosphere": {"model": "profile", "file": folder / "grid.nc"}})
    return grid, scenario, weather_of(scenario, measured_air(scenario)[0])


@pytest.mark.parametrize(
    ("data", "one_column_m"),
    [(SHALLOW, 2_000), (changed(SHALLOW, start__flight_path_angle_deg=-90), 200)],
    ids=["shallow", "vertical"],
)
def test_stones_land_where_scipy_flies_them_through_the_whole_grid(tmp_path, data, one_column_m):
    grid, scenario, weather = in_a_grid(tmp_path, data)
    start = weather.world(scenario).start()
    wanted = np.column_stack([by_scipy(grid, start, mass_kg) for mass_kg in MASSES_KG])
    found, single = landings(weather, scenario), landings(replace(weather, nodes=None), scenario)
    assert np.linalg.norm(single - wanted, axis=0).max() > one_column_m
    assert np.linalg.norm(found - wanted, axis=0).max() < 40
    assert np.abs(landings(weather, scenario, integrator=COUNTED) - found).max() < 30


def test_the_date_line_changes_nothing(tmp_path):
    _, scenario, weather = in_a_grid(tmp_path)
    here = weather.world(scenario).track.ranges_km(landings(weather, scenario))
    with netCDF4.Dataset(tmp_path / "grid.nc", "a") as file:
        file["longitude"][:] = (file["longitude"][:] + 171 + 180) % 360 - 180
    scenario = from_data(changed(scenario.as_written(), start__longitude_deg=179))
    weather = weather_of(scenario, measured_air(scenario)[0])
    there = weather.world(scenario).track.ranges_km(landings(weather, scenario))
    assert np.array(there) == pytest.approx(np.array(here), abs=0.005)


def test_a_run_flies_the_grid_and_names_one_that_ends_under_the_field(tmp_path):
    data = changed(SHALLOW, fall_line__release_masses_kg=MASSES_KG.tolist())
    _, scenario, weather = in_a_grid(tmp_path, data, longitudes=(9.5, 14))
    result = strewn.run(scenario, tmp_path / "out")
    wanted = weather.world(scenario).track.ranges_km(landings(weather, scenario))[1]
    assert result.fall_line["crossrange_km"].tolist() == pytest.approx(wanted, abs=1e-3)
    assert result.summary["wind"]["along_track"]
    assert any("outside the grid of grid.nc" in each for each in result.summary["warnings"])


def blanked(folder, scenario, levels, longitudes):
    with netCDF4.Dataset(folder / "grid.nc", "a") as file:
        first, last = np.searchsorted(file["longitude"][:], longitudes)
        for name in "ztuv":
            file[name][:, levels, :, first:last] = np.nan
    return weather_of(scenario, measured_air(scenario)[0])


def warned(scenario, downrange_km, crossrange_km=0.0, time_s=600.0):
    place = track_of(scenario).place_deg(np.array([downrange_km]), np.array([crossrange_km]))
    paths = pd.DataFrame(dict(zip(("latitude_deg", "longitude_deg"), place, strict=True)))
    facts = {"grid_edges": grid_edges(scenario, measured_air(scenario)[0])}
    task = SimpleNamespace(facts_of=lambda _: facts)
    return " ".join(beyond_the_grids(scenario, paths.assign(speed_km_s=0.05, time_s=time_s), task))


def test_a_mountain_under_the_main_column_takes_no_wind_from_the_valley(tmp_path):
    _, scenario, weather = in_a_grid(tmp_path)
    found = landings(blanked(tmp_path, scenario, slice(2), (10.5, 11.25)), scenario)
    assert np.linalg.norm(found - landings(weather, scenario), axis=0)[:2].max() < 20


def test_where_a_grid_is_blank_its_last_wind_is_held_and_warned_of(tmp_path):
    _, scenario, whole = in_a_grid(tmp_path)
    nodes = blanked(tmp_path, scenario, slice(None), (0, 9.5)).nodes
    first = int((Layout.of(scenario).places().longitude_deg > 9.5).argmax())
    assert np.abs(nodes[: first + 1, :, :4] - whole.nodes[first, :, :4]).max() < 1e-9
    across = np.abs(nodes[..., 4:6]).max()  # A blank to one side makes no false slope.
    assert across <= np.abs(whole.nodes[..., 4:6]).max() + 1e-9
    assert "outside the grid of grid.nc" in warned(scenario, 40.0)
    assert not warned(scenario, 200.0)


def test_a_flight_that_leaves_the_curtain_inside_the_grid_is_warned_of(tmp_path):
    _, scenario, _ = in_a_grid(tmp_path, changed(SHALLOW, start__flight_path_angle_deg=-90))
    assert not warned(scenario, 50.0, 50.0)
    assert "goes 70 km beyond" in warned(scenario, 0.0, -100.0)
    assert "goes 100 km beyond" in warned(scenario, -160.0)
    assert "lasts 2.0 hours" in warned(scenario, 0.0, time_s=7_200.0)


@pytest.mark.parametrize("angle_deg", [-87, -90, -30])
def test_the_curtain_of_an_entry_speed_begins_where_the_path_is_80_km_up(angle_deg):
    data = changed(SHALLOW, start__entry_speed_km_s=12, start__flight_path_angle_deg=angle_deg)
    del data["start"]["speed_km_s"]
    wanted_m = 38e3 / np.tan(np.radians(angle_deg))
    assert span_m(from_data(data))[0] == pytest.approx(wanted_m, abs=3e3)


def test_grids_that_disagree_only_away_from_the_main_column_are_warned_of(tmp_path):
    data = changed(SHALLOW, fall_line__release_masses_kg=[0.003, 1.0])
    in_a_grid(tmp_path, data)
    (tmp_path / "grid.nc").rename(tmp_path / "other.nc")
    in_a_grid(tmp_path, data)
    with netCDF4.Dataset(tmp_path / "other.nc", "a") as file:
        file["u"][..., :16] = file["u"][..., :16] + 10  # West of 10°, where the small stones fall.
    files = {"model": "profile", "file": [tmp_path / "grid.nc", tmp_path / "other.nc"]}
    warnings = strewn.run(data | {"atmosphere": files}, tmp_path / "out").summary["warnings"]
    assert any("and the map allows 0.0 km" in each for each in warnings)
