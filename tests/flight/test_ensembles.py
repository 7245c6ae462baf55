"""Several wind files as one ensemble."""

import numpy as np
import pandas as pd
import pytest
from builders import REAL_WORLD, changed, world_of

import strewn
from strewn.flight.variables import BODY_SHAPE, wind_variables
from strewn.report.wind import profile_block
from strewn.scenario.draws import even_draws
from strewn.scenario.errors import InputError
from strewn.scenario.loading import from_data
from strewn.stages.ingest import measured_air

STONE = changed(
    REAL_WORLD,
    breakups=[],
    body={"mass_kg": 0.05, "density_kg_m3": 3400, "ablation": "none"},
    drag={"model": "sphere"},
    start__altitude_km=28,
    start__speed_km_s=2,
)
WINDS = {"a.csv": (20, 5), "b.csv": (8, -4), "c.csv": (11, 5)}


def with_winds(folder, names, base=STONE, top_km=None, **keys):
    for name in names:
        heights = np.arange(0, 1e3 * (top_km or {}).get(name, 36) + 1, 1000)
        east, north = np.outer(WINDS.get(name, (0, 0)), 0.5 + heights / 20e3)
        table = {"height_m": heights, "wind_east_m_s": east, "wind_north_m_s": north}
        pd.DataFrame(table).to_csv(folder / name, index=False)
    files = {"model": "profile", "file": [folder / name for name in names]}
    return base | {"atmosphere": files | {"distance_km": 0, "age_h": 0} | keys}


def landings_km(data, draws=0):
    world = world_of(data)
    if draws:
        world = world.at(even_draws(wind_variables(world.given), draws, np.random.default_rng(0)))
    return np.array(world.track.ranges_km(world.fly(world.start(), BODY_SHAPE).position_m))


@pytest.mark.parametrize("keys", [{"wind_sigma_m_s": 0}, {"wind_sigma_m_s": 3}, {}], ids=str)
@pytest.mark.parametrize("names", [["a.csv", "b.csv"], list(WINDS), ["a.csv", "c.csv"]], ids=len)
def test_landings_have_the_mean_and_covariance_of_the_members_own(tmp_path, names, keys):
    draws = 1024 * (keys != {"wind_sigma_m_s": 0})
    mixed = np.hstack([landings_km(with_winds(tmp_path, [name], **keys), draws) for name in names])
    found = landings_km(with_winds(tmp_path, names, **keys), 1024)
    wanted = np.cov(mixed, bias=True)
    assert found.mean(1) == pytest.approx(mixed.mean(1), abs=0.02)
    assert np.cov(found) == pytest.approx(wanted, abs=0.03 * np.trace(wanted))


def test_a_member_counts_only_where_it_has_data(tmp_path):
    both = world_of(with_winds(tmp_path, ["a.csv", "b.csv"], top_km={"b.csv": 8}))
    column = both.wind_modes.column.set_index("altitude_m")
    assert column.loc[[6_000, 20_000], "wind_east_m_s"].tolist() == pytest.approx([11.2, 30], 1e-4)


def test_a_repeated_file_or_one_without_wind_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"a\.csv is listed twice"):
        world_of(with_winds(tmp_path, ["a.csv", "b.csv", "a.csv"]))
    with pytest.raises(InputError, match=r"zeros\.csv: has no wind"):
        world_of(with_winds(tmp_path, ["a.csv", "zeros.csv"]))


def test_a_run_gives_each_members_own_fall_line_and_a_map_that_holds_them(tmp_path):
    data = changed(STONE, fall_line__release_masses_kg=[0.01, 0.05])
    names = ["a.csv", "b.csv"]
    result = strewn.run(with_winds(tmp_path, names, data), tmp_path / "out")
    lines = result.member_fall_lines.query("release_mass_kg == 0.05").set_index("file")
    cells = result.footprint
    places = cells[["downrange_km", "crossrange_km"]].to_numpy()
    for name in names:
        own = landings_km(with_winds(tmp_path, [name]))[:, 0]
        assert lines.loc[name, ["downrange_km", "crossrange_km"]].tolist() == pytest.approx(own)
        there = cells["probability"].iloc[np.hypot(*(places - own).T).argmin()]
        assert there > 0.5 * cells["probability"].max()  # One sigma out, which is 0.61.
    assert "The 2 winds move a stone" in (tmp_path / "out/report.html").read_text()
    assert "Fall line by b.csv" in (tmp_path / "out/strewn_field.geojson").read_text()


def test_a_member_has_no_say_far_below_its_lowest_wind(tmp_path):
    data = with_winds(tmp_path, ["a.csv", "b.csv"])
    pd.read_csv(tmp_path / "b.csv").query("height_m >= 12000").to_csv(
        tmp_path / "b.csv", index=False
    )
    column = world_of(data).wind_modes.column.set_index("altitude_m")
    assert column.loc[[6_000, 20_000], "wind_east_m_s"].tolist() == pytest.approx([16, 21], 1e-4)


def test_members_of_one_name_are_told_apart_in_every_warning(tmp_path):
    names = ["gfs/00/wind.csv", "ifs/00/wind.csv"]
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True)
        with_winds(tmp_path, ["a.csv"], top_km={"a.csv": 12})
        (tmp_path / "a.csv").rename(tmp_path / name)
    data = STONE | {"atmosphere": {"model": "profile", "file": [tmp_path / n for n in names]}}
    warnings = " ".join(measured_air(from_data(data))[1])
    for name in names:
        assert f"winds in {name} stop at 12.0 km" in warnings
        assert f"{name} says neither where nor when" in warnings


def test_the_report_credits_the_source_of_each_member():
    levels = {"altitude_m": [0, 9e3], "wind_east_m_s": 5.0, "wind_north_m_s": 1.0, "member": [0, 1]}
    members = [{"file": "a.nc", "origin": "Open-Meteo"}, {"file": "b.csv", "origin": None}]
    wind = {"profile": True, "origin": None, "along_track": False, "members": members}
    assert "Source: Open-Meteo." in profile_block(pd.DataFrame(levels), wind).caption
