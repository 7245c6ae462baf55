import json

import numpy as np
import pandas as pd
import pytest
import shapely
import yaml
from builders import ROOT, changed
from pyproj import Geod
from scipy.stats import norm, qmc

import strewn
from strewn.physics.planet import WGS84
from strewn.products.trajectory.finds import scored
from strewn.scenario.loading import from_data
from strewn.stages import kinds

pytestmark = pytest.mark.usefixtures("repeated_jobs")
CAPSULE = yaml.safe_load((ROOT / "src/strewn/cli/examples/trajectory.yaml").read_text())
CAPSULE = changed(CAPSULE, solver__trajectories=32)
GEOD = Geod(ellps="WGS84")
LANDED = pd.Series({"outcome": "landed", "latitude_deg": 55.0, "longitude_deg": 179.99})


def _places(east_km, north_km):
    """About a point beside the date line."""
    azimuth, metres = np.degrees(np.arctan2(east_km, north_km)), 1e3 * np.hypot(east_km, north_km)
    longitude, latitude, _ = GEOD.fwd(179.99 + 0 * metres, 55 + 0 * metres, azimuth, metres)
    return pd.DataFrame({"latitude_deg": latitude, "longitude_deg": longitude})


def _with_finds(folder, rows="A,2,40,-113\n", **changes):
    path = folder / "finds.csv"
    path.write_text(f"name,mass_kg,latitude_deg,longitude_deg\n{rows}")
    return changed(CAPSULE, finds={"file": str(path)}, **changes)


def _exported(folder, layer):
    features = json.loads((folder / "strewn_field.geojson").read_text())["features"]
    return [each for each in features if each["properties"]["layer"] == layer]


def test_levels_among_normal_landings_follow_chi_squared():
    east, north = norm.ppf(qmc.Sobol(2, seed=1).random(8192)).T
    sigmas = np.array([0.5, 1, 2, 2.6, 9])
    finds = _places(0.6 * 10 * sigmas, 0.8 * 2 * sigmas)
    table = scored(finds, WGS84, _places(10 * east, 2 * north), LANDED)
    assert table["credible_level"].to_numpy() == pytest.approx(
        1 - np.exp(-(sigmas**2) / 2), abs=0.015
    )
    assert table["miss_m"].to_numpy() == pytest.approx(1e3 * np.hypot(6, 1.6) * sigmas, abs=10)
    assert table["area_95_km2"][0] == pytest.approx(np.pi * 5.991 * 10 * 2, rel=0.03)


def test_with_no_zone_a_miss_is_the_geodesic_from_the_nominal_landing():
    km = np.array([0.01, 9, 900, 15_000])
    table = scored(_places(0.6 * km, -0.8 * km), WGS84, pd.DataFrame(), LANDED)
    assert table["miss_m"].to_numpy() == pytest.approx(1e3 * km, rel=2e-3)
    assert table["credible_level"].isna().all()


@pytest.fixture(scope="module")
def chelyabinsk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chelyabinsk")
    return strewn.run(ROOT / "config/scenarios/chelyabinsk.yaml", folder), folder


def test_chelyabinsk_follows_popova_table_s1_and_browns_light_curve(chelyabinsk):
    rising = chelyabinsk[0].trajectory[::-1]
    for latitude, longitude, km in ((54.764, 62.109, 43.9), (54.845, 61.412, 29.7)):
        ours = (
            np.interp(km, rising["altitude_km"], rising[key])
            for key in ("longitude_deg", "latitude_deg")
        )
        assert GEOD.inv(longitude, latitude, *ours)[2] < 500
    peak = chelyabinsk[0].summary["peak"]
    assert peak["energy_altitude_km"] == pytest.approx(29.5, abs=3)
    assert 66 < peak["energy_kt_km"] < 107


def test_chebarkul_is_scored_drawn_and_exported(chelyabinsk):
    result, folder = chelyabinsk
    find, facts = result.finds.iloc[0], result.summary["finds"]
    mean = result.ends[["longitude_deg", "latitude_deg"]].mean()
    assert find["miss_m"] == pytest.approx(GEOD.inv(60.3222, 54.9594, *mean)[2], abs=50)
    assert (facts["count"], facts["median_miss_m"]) == (1, find["miss_m"])
    assert facts["inside_95"] == (find["credible_level"] < 0.95)
    (point,) = _exported(folder, "Finds")
    assert point["geometry"]["coordinates"] == pytest.approx([60.3222, 54.9594])
    for zone in _exported(folder, "Landing zone"):
        inside = shapely.geometry.shape(zone["geometry"]).contains(shapely.Point(60.3222, 54.9594))
        assert inside == (find["credible_level"] < zone["properties"]["probability"])
    assert "Lake Chebarkul" in (folder / "strewn_field.gpx").read_text()
    assert "Lake Chebarkul (540 kg)" in result.report_html
    assert "the 95% region" in kinds.digest(result.summary)[-1]
    assert not any("spacecraft" in text for text in result.summary["warnings"])


def test_other_finds_fly_nothing_again(tmp_path):
    none = set(kinds.plan(from_data(CAPSULE)).jobs)
    one, other = (
        set(kinds.plan(from_data(_with_finds(tmp_path, rows))).jobs)
        for rows in ("A,2,40,-113\n", "A,2,40.5,-113\n")
    )
    for new in (one - none, other - one):
        assert {name.split("-")[0] for name in new} == {"entry_exports", "entry_report"}


def test_the_check_reads_the_finds(tmp_path):
    with pytest.raises(strewn.InputError, match=r"finds\.csv"):
        kinds.check(from_data(_with_finds(tmp_path, "A,2,140,-113\n")))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "0 of 2 finds lie in the 95% region"),
        ({"solver__trajectories": 1}, "from the nominal landing"),
        ({"stop": {"duration_s": 10}}, "no landing to compare"),
    ],
)
def test_finds_are_shown_whatever_lands(tmp_path, changes, words):
    data = _with_finds(tmp_path, "<i>A</i>,2,40,-100\nB,1,-40,60\n", **changes)
    result = strewn.run(data, tmp_path / "out")
    assert words in kinds.digest(result.summary)[-1]
    assert words in result.report_html
    assert "<i>A</i>" not in result.report_html
    assert len(_exported(tmp_path / "out", "Finds")) == result.summary["finds"]["count"] == 2


def test_stones_that_were_not_weighed_are_scored_and_shown(tmp_path):
    result = strewn.run(_with_finds(tmp_path, "A,1-3,40,-113\nB,,40,-114\n"), tmp_path / "out")
    assert result.finds["miss_m"].notna().all()
    assert "1–3 kg" in result.report_html
    assert "B (not weighed)" in result.report_html
    assert "mass_kg" not in _exported(tmp_path / "out", "Finds")[0]["properties"]
