"""Event files as people download them. Those in `files/` are invented."""

import json
import pickle
import random
import re
from pathlib import Path

import numpy as np
import pytest
from sample_files import DFN, WMPL, cneos, wind_table, zipped

from strewn import InputError
from strewn.cli import main
from strewn.flight.start import start_ecef
from strewn.physics import geodesy, orbits
from strewn.physics.planet import WGS84
from strewn.readers.ecsv import parse_ecsv
from strewn.readers.events.recognise import scenario_text
from strewn.scenario.document import Document
from strewn.scenario.draws import random_draws, realised, uncertain_keys
from strewn.scenario.loading import from_data
from strewn.scenario.read_as import ReadAs
from strewn.stages import kinds

FILES = {path.name: path.read_text() for path in (Path(__file__).parent / "files").iterdir()}
JSON, GMN, ECSV = FILES["cneos-api.json"], FILES["gmn-summary.txt"], FILES["dfn-triangulation.ecsv"]
UK = FILES["uk_report.txt"]

# As GMN writes it: two columns named Beginning, errors, a rule, and its own line ends.
WHOLE_GMN = "\n\r".join(
    [
        "# Summary generated on 2024-03-11 06:00:00 UTC",
        "# Beginning; Beginning; Azim +E; +/-; Elev; +/-; Vinit; +/-; Vavg; +/-; LatBeg; +/-;"
        " LonBeg; +/-; HtBeg; +/-; HtEnd; +/-; Participating",
        "# Julian date; UTC Time; of N  deg; sigma; deg; sigma; km/s; sigma; km/s; sigma; +N deg;"
        " sigma; +E deg; sigma; km; sigma; km; sigma; stations",
        "# " + "; ".join(["-----"] * 19),
        *(
            f"2460379.5; 2024-03-10 00:{time}; {azimuth}; 0.3; 55.125; None; 15.0; 0.04; 13.0; 0.1;"
            " 48.3; 0.0002; -10.8; 0.0006; 88.0; 0.02; 26.0; 0.03; XX0001,XX0002"
            for time, azimuth in (
                ("30:00.25", 10),
                ("30:00.75", 20),
                ("30:40.5", 30),
                ("31:10", 40),
            )
        ),
        "",
    ]
)
WHOLE_ECSV = """# %ECSV 1.0
# ---
## A comment.
# datatype:
# - {name: datetime, datatype: string}
# - {name: latitude, unit: deg, datatype: float64}
# - {name: longitude, unit: deg, datatype: float64}
# - name: height
#   unit: km
#   datatype: float64
# - {name: DX_DT_geo, unit: m / s, datatype: float64}
# - {name: DY_DT_geo, unit: m / s, datatype: float64}
# - {name: DZ_DT_geo, unit: m / s, datatype: float64}
# - {name: D_DT_geo, unit: m / s, datatype: float64}
# - {name: D_DT_EKS, unit: km / s, datatype: float64}
# - {name: err_plus_D_DT_EKS, unit: m / s, datatype: float64}
# - {name: mass, unit: kg, datatype: float64}
# meta: !!omap
# - {event_codename: XX240310_01}
# - {triangulation_ra_ecef_inf_err: 0.03}
# - {triangulation_dec_ecef_inf_err: 0.06}
datetime latitude longitude height DX_DT_geo DY_DT_geo DZ_DT_geo D_DT_geo D_DT_EKS \
err_plus_D_DT_EKS mass
2024-03-10T00:30:00.2 0 90.002 24.8 nan nan nan "" nan nan nan
2024-03-10T00:30:00.1 0 90 25.125 -4000 -3000 0 5000 4.8 150 2
2024-03-10T00:30:00.0 0 89.996 25.4 -4100 -3100 0 5140 5.0 150 2.1
"""


@pytest.fixture
def read(saved):
    def imported(content, **options):
        path = saved(content)
        text = scenario_text(path, path.parent, **options)
        return from_data(Document(path, text).data, path.parent)

    return imported


def motion(scenario):
    start = realised(scenario).start
    keys = "latitude_deg longitude_deg altitude_km speed_km_s flight_path_angle_deg heading_deg"
    return [getattr(start, key) for key in keys.split()]


def test_a_shallow_cneos_slope_keeps_its_steep_side_and_its_caveat(read):
    scenario = read(FILES["fireballs.csv"])
    slope = scenario.start.flight_path_angle_deg
    assert slope.low < -32 and -2 < slope.high < 0
    assert "first guess" in " ".join(kinds.check(scenario))


def test_the_slope_of_2008_tc3_holds_its_true_value(shared, read):
    table = (shared / "data/events/cneos_2025.csv").read_bytes()
    slope = read(table, time="2008-10-07").start.flight_path_angle_deg
    assert slope.low < -20.1 < slope.high


@pytest.mark.parametrize("dwind", ["2.0", "5.0"])
def test_dwind_leaves_the_fitted_error_and_says_so(read, saved, dwind):
    saved(wind_table(), "wind.csv")
    scenario = read(DFN.replace("dwind = 3", f"dwind = {dwind}"))
    assert scenario.atmosphere.file and scenario.atmosphere.wind_sigma_m_s is None
    assert f"dwind = {dwind}" in kinds.check(scenario)[-1]


def test_a_wind_file_that_cannot_be_read_is_left_out_with_a_warning(read, saved):
    saved(b"CDF\x01\0\0", "wind.csv")
    assert "wind.csv could not be read" in kinds.check(read(DFN))[-1]


@pytest.mark.parametrize(
    ("written", "longitude"), [("+-1.700000", -1.7), ("++4.300000", 4.3), ("-80.300000", -80.3)]
)
def test_wmpl_padded_with_plus_signs(read, written, longitude):
    report = UK.replace("+-1.700000", written).replace("+45.00000", "++9.00000")
    assert motion(read(report)) == pytest.approx([52.4, longitude, 85, 14, -9, 70])


def with_covariance(root, heading_deg=20):
    """A report whose state vector has errors of `root` times six normals, and its ECI state."""
    place = np.radians([45, 10])
    position = geodesy.to_ecef(WGS84, *place, 80_040)
    velocity = 14e3 * geodesy.direction(*place, *np.radians([heading_deg, -50]))
    position, velocity = orbits.ecef_to_eci(WGS84, 2.0, position[:, None], velocity[:, None])
    state = np.vstack([position, -velocity])
    names = zip(
        ["X", "Y", "Z", "Vx", "Vy", "Vz"], state[:, 0], ["m"] * 3 + ["m/s"] * 3, strict=True
    )
    lines = ["State vector (ECI, epoch of date):"]
    lines += [f" {name} = {value:11.2f} +/- 1.00 {unit}" for name, value, unit in names]
    lines += ["", "State vector covariance matrix (X, Y, Z, Vx, Vy, Vz):"]
    lines += [", ".join(f"{value:+.6e}" for value in row) for row in root @ root.T]
    report = WMPL.replace("200.00000", f"{heading_deg + 180:.5f}")
    return "\n".join([*lines, "", report]), state


ROOT = np.random.default_rng(1).normal(0, 20, (6, 6)) + 50 * np.eye(6)


@pytest.mark.parametrize("heading_deg", [20, 0])
def test_wmpl_covariance_gives_the_states_that_wmpl_drew(read, heading_deg):
    report, state = with_covariance(ROOT, heading_deg)
    scenario, rng = read(report), np.random.default_rng(2)
    draws = random_draws(uncertain_keys(scenario), 20_000, rng)
    position, velocity = orbits.ecef_to_eci(
        WGS84, 2.0, *start_ecef(realised(scenario, draws).start, WGS84)
    )
    whitened = np.linalg.solve(ROOT, np.vstack([position, -velocity]) - state)
    assert np.cov(whitened) == pytest.approx(np.eye(6), abs=0.05)
    assert "start" not in scenario.assumed


@pytest.mark.parametrize(
    "damage",
    [(r"[-+]\d\.\d+e.\d\d", "-1.000000e+00"), (r"\+\d\.\d+e.\d\d", "+nan"), (" Z = ", " Z = 1")],
)
def test_wmpl_without_a_sound_covariance_keeps_its_sigmas_and_warns(read, damage):
    scenario = read(re.sub(*damage, with_covariance(ROOT)[0]))
    assert scenario.start.covariance is None and scenario.start.speed_km_s.sigma == 0.05
    assert "independent" in scenario.assumed["start"]


def test_a_real_covariance_gives_the_reports_own_errors_at_both_ends(shared, read):
    scenario = read((shared / "data/events/20191023_091225_report.txt").read_bytes())
    sigmas = np.sqrt(np.diag(scenario.start.covariance.matrix))
    assert sigmas == pytest.approx([0.0009, 0.0005, 0.1185, 0.19396, 0.46588, 0.11316], rel=0.05)
    draws = random_draws(uncertain_keys(scenario), 4_000, np.random.default_rng(0))
    position, velocity = start_ecef(realised(scenario, draws).start, WGS84)
    end = position + 22_700 * geodesy.unit(velocity)
    along = geodesy.unit(velocity.mean(1))
    across = end - np.outer(along, along @ end)
    # The report gives 38 m north, 12 m east and 34 m up. Independent errors would give 215 m.
    assert np.sqrt(across.var(1).sum()) == pytest.approx(np.linalg.norm([38, 12, 34]), rel=0.3)


def test_cneos_json_is_read_as_its_table_is(read):
    scenario = read(JSON)
    assert motion(scenario)[:3] == pytest.approx([48.3, 11.4, 31])
    assert scenario.body.mass_kg.median == pytest.approx(2 * 0.35 * 4.185e12 / 15e3**2, rel=0.01)
    respelt = JSON.replace("2024-03-10", "10/03/2024")
    assert read(respelt, read_as=ReadAs(date_order="dmy")) == scenario
    answer = json.loads(JSON)
    assert read("\n".join(map(",".join, [answer["fields"], *answer["data"], []]))) == scenario
    other = ["2020-01-01 00:00:00", 1, 0.35, 48.3, "S", 11.4, "W", None, None, -9, 4, 11.3]
    answer["data"] = [other] * 2_000 + answer["data"]  # On one line, as it is served.
    assert read(json.dumps(answer), time="2024-03-10") == scenario
    assert motion(read(json.dumps(answer, indent=1), row=1))[:2] == pytest.approx([-48.3, -11.4])


def test_gmn_starts_at_the_beginning_and_flies_away_from_the_radiant(read):
    assert motion(read(GMN)) == pytest.approx([48.3, 10.8, 88, 15, -55, 90])
    scenario = read(WHOLE_GMN, row=2)
    assert motion(scenario) == pytest.approx([48.3, -10.8, 88, 15, -55.125, 200])
    assert (scenario.start.speed_km_s.sigma, scenario.start.heading_deg.sigma) == (0.04, 0.3)
    assert "exact" in scenario.assumed["start.flight_path_angle_deg"]
    assert scenario.breakups[0].altitude_km.low == 26


def test_the_times_that_a_refusal_offers_each_choose_one_meteor(read):
    with pytest.raises(InputError, match="4 fireballs match") as refusal:
        read(WHOLE_GMN, time="2024-03-10T00:30")
    offered = re.findall(r"(\S+) \(row (\d)\)", str(refusal.value))
    assert len(offered) == 3
    for time, row in [*offered, ("2024-03-10 00:31", 4), ("2024-03-10 00:30:40", 3)]:
        assert read(WHOLE_GMN, time=time) == read(WHOLE_GMN, row=int(row))


def test_a_triangulation_starts_at_its_last_step(read):
    assert motion(read(ECSV)) == pytest.approx([48.3, 11.403, 25.7, 3.7, -53.3, 90], abs=0.02)
    scenario = read(WHOLE_ECSV)
    assert motion(scenario) == pytest.approx([0, 90, 25.125, 4.8, -36.87, 90], abs=0.001)
    start = scenario.start
    assert (start.speed_km_s.sigma, start.flight_path_angle_deg.sigma) == (0.15, 0.06)
    assert scenario.body.mass_kg.median == 2 and "start.speed_km_s" not in scenario.assumed


@pytest.mark.parametrize(
    ("speeds", "doubted"),
    [
        ([3700] * 6 + [9000], True),
        ([3700] * 6 + [1500], True),
        ([3700, 3900, 3500, 3800, 3600, 3900], False),
        ([8000, 7000, 6000, 5000, 4000, 3000], False),
    ],
)
def test_a_last_raw_speed_unlike_those_before_it_is_doubted(read, speeds, doubted):
    rows = [
        f"2024-03-10T00:30:00.{i},48.3,{11.4 + 0.003 * i:.3f},{29000 - 300 * i},{speed}"
        for i, speed in enumerate(speeds)
    ]
    scenario = read("\n".join([*ECSV.splitlines()[:-2], *rows, ""]))
    assert ("rows before it" in scenario.assumed["start.speed_km_s"]) == doubted


def test_an_ecsv_keeps_its_meta_its_units_and_its_line_numbers():
    ecsv = parse_ecsv(WHOLE_ECSV, Path("a.ecsv"))
    assert (ecsv.meta["event_codename"], ecsv.units["height"]) == ("XX240310_01", "km")
    assert ecsv.table.lines == [23, 24, 25]


@pytest.mark.parametrize("content", [JSON, GMN, ECSV, UK, cneos().rsplit("\n", 2)[0]], ids=range(5))
def test_every_value_marked_as_assumed_is_a_warning(saved, read, content):
    scenario, text = read(content), scenario_text(saved(content))
    warnings = " ".join(kinds.check(scenario))
    marked = re.findall(r"(?m)^[ -]+(\w+):.*#.*ASSUMED", text)
    assert marked and all(f".{key}" in warnings for key in marked)


ONE_GMN = "\n".join(WHOLE_GMN.split("\n\r")[:5]) + "\n"
SIGHTINGS = ECSV.replace("latitude", "azimuth").replace("longitude", "altitude")
REFUSED = {
    "before May 2019": FILES["2018_report.txt"],
    "cut off": UK[: UK.index("Radiant (apparent ground")],
    "vel-comp=true": JSON.replace(',"vx","vy","vz"', "").replace(',"-9.0","4.0","-11.3"', ""),
    "holds no fireballs": '{"signature":{"source":"NASA/JPL Fireball Data API"},"count":"0"}',
    "JSON is cut off": JSON[:-9],
    "line 1: the JSON is cut off or damaged": f"```json\n{JSON}\n```",
    "row 1: lon-dir is not E or W": JSON.replace('"E"', "null"),
    "no column HtBeg with 'km'": GMN.replace("km; +N", "m; +N"),
    "line 4: 10 cells, not 11": GMN[:-7],
    "gives height no unit": ECSV.replace("unit: m, ", ""),
    "line 12: D_DT_geo: '37' is too slow": ECSV[:-3],
    "D_DT_geo, unit: m / s}": ECSV.replace("unit: m / s, ", ""),
    "line 5: the radiant's elevation is -2°": ONE_GMN.replace("55.125", "-2"),
    "level or upward": UK.replace("+45.00000", "-2.00000"),
    "upward": ECSV.replace("25700", "26300"),
    "one place gives no direction": ECSV.rsplit("\n", 2)[0],
    "line 6: the YAML header": ECSV.replace("latitude, unit: deg, datatype: float64}", "latitude,"),
    "one camera alone gives no distance": SIGHTINGS,
    "WMPL pickle, which is not read. Give a DFN .cfg file, ": pickle.dumps("wmpl.Trajectory"),
    "JSON of another kind": '[{"date": 1}]',
    "Unpack the one you mean": zipped({"a.txt": UK, "b.txt": UK}),
    "no column such as 'vx'": cneos().rsplit("\n", 2)[0].replace("vx", "speed x"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause_and_no_key_of_a_scenario(saved, tmp_path, capsys, cause):
    with pytest.raises(SystemExit, match=r"^2$"):
        main(["import", str(saved(REFUSED[cause])), "--out", str(tmp_path / "out.yaml")])
    message = capsys.readouterr().err
    assert cause in message and "read_as" not in message


WORDS = [*'\0\n\r ",;#[]{}:-+.&*', "", "0", "-1", "nan", "null", "1e999", "1e-320", "9" * 400, "٣"]
DAMAGED = {
    "json": (JSON, {}),
    "gmn": (WHOLE_GMN, {"row": 1}),
    "ecsv": (ECSV, {}),
    "whole ecsv": (WHOLE_ECSV, {}),
    "wmpl": (with_covariance(ROOT)[0], {}),
}


def damaged(text, rng):
    at, word = rng.randrange(len(text) + 1), rng.choice(WORDS)
    start, end = rng.choice([m.span() for m in re.finditer(r"[\w.+-]+", text)] or [(0, 0)])
    swapped = text[:start] + word + text[end:]
    dropped = text[:at] + text[at + rng.randrange(40) :]
    return rng.choice([text[:at], dropped, text[:at] + word + text[at:], swapped, swapped])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", DAMAGED)
def test_a_damaged_file_is_read_or_refused_by_name(saved, name, count=60):
    (text, options), rng = DAMAGED[name], random.Random(name)
    for _ in range(count):
        path = saved(damaged(damaged(text, rng) if rng.random() < 0.3 else text, rng))
        try:
            assert "start:" in scenario_text(path, **options)
        except InputError as refusal:
            assert str(refusal).startswith(str(path))
