"""The solver against fireballs that SciPy flew in an inertial frame."""

from pathlib import Path

import numpy as np
import pytest
from filmed_fireballs import fireball, with_first

import strewn
from strewn.products.fall.fireball import ends_of
from strewn.stages.fall.sightings import fireball_of
from strewn.validation.fall.camera_trials import compared, solved
from strewn.validation.fall.cases import scenario_of
from strewn.validation.fall.invented import example
from strewn.validation.fall.invented.flight import Break

SCENARIOS = Path(__file__).parents[3] / "config/scenarios"
PERFECT = dict.fromkeys(("scatter_arcmin", "pointing_arcmin", "wild_share", "scatter_mag"), 0)
METEOR = {"speed_m_s": 60e3, "mass_kg": 0.002, "density_kg_m3": 1000, "ablation_s2_m2": 1e-7}
HARD = {
    "two cameras": {"cameras": 2},
    "many cameras": {"cameras": 12, "each": {"frames_per_s": 5}},
    "no overlap": {"cameras": 2, "each": {"sees": (0.55, 1)}, "first": {"sees": (0, 0.45)}},
    "four points": {"first": {"frames_per_s": 0.55, "wild_share": 0}},
    "a camera 1° off": {"cameras": 5, "first": {"pointing_arcmin": 60}},
    "30% wild": {"first": {"wild_share": 0.3}},
    "a grazer": {"slope_deg": 11, "each": {"frames_per_s": 4}},
    "vertical": {"slope_deg": 90},
    "tonnes": {"mass_kg": 3e5, "each": {"sees": (0, 0.7)}},
    "an iron": {"density_kg_m3": 7800, "ablation_s2_m2": 7e-8, "mass_kg": 300},
    "the date line": {"latitude_deg": -78, "longitude_deg": 179, "heading_deg": 90},
}


def assert_true_to(truth, found):
    """Within 1.5 times the 95% ranges, or three sigmas, and those ranges are of use."""
    table = compared(truth, found)
    assert (table["error"].abs() < 1.5 * table["reach"]).all(), table
    assert table.loc["end_point", "reach"] < 600
    assert [each.shown_by for each in found.breakups] == ["default"]


@pytest.mark.parametrize("case", HARD)
def test_hard_fireballs_are_solved_with_no_false_breakup(case):
    truth = fireball(**HARD[case])
    assert_true_to(truth, solved(truth))


def test_one_of_only_three_cameras_that_is_2_km_off_moves_the_end_by_far_less():
    """Its stated range may then be too narrow, of which the run warns."""
    truth = fireball(first={"pointing_arcmin": 60})
    assert compared(truth, solved(truth)).loc["end_point", "error"] < 400


def test_perfect_sightings_give_the_truth():
    truth = fireball(each=PERFECT)
    errors = compared(truth, solved(truth))["error"].abs()
    assert errors["end_point"] < 40 and errors["first_speed"] < 10 and errors["shaped_mass"] < 0.1


@pytest.mark.parametrize("rows", [[0], [-3, -2, -1]])
def test_wild_points_at_an_end_do_not_move_it(rows):
    truth = fireball(each={"sees": (0.1, 0.9), "wild_share": 0}, first={"sees": (0, 1)})
    table = truth.films[0].table.copy()
    table.iloc[rows, 1:3] += np.random.default_rng(0).normal(0, 2, (len(rows), 2))
    truth = with_first(truth, table=table, true_s=np.delete(truth.films[0].true_s, rows))
    assert_true_to(truth, solved(truth))


def test_a_slow_clock_is_outvoted_by_two_others_and_widens_the_speed_beside_one():
    for count in (2, 3):
        truth = fireball(count, first={"clock_fast": -0.09})
        found = solved(truth)
        speed = compared(truth, found).loc["first_speed"]
        assert speed["held"] and (speed["reach"] < 200) == (count == 3)
    assert found.solved.fit.own[:, 1] == pytest.approx([-0.099, 0, 0], abs=0.01)


@pytest.mark.parametrize(("flare_mag", "shown_by"), [(1.5, "flare"), (0, "slowing")])
def test_a_breakup_is_found_at_its_height(flare_mag, shown_by):
    (found,) = solved(fireball(breaks=(Break(31e3, 0.75, flare_mag),))).breakups
    assert found.shown_by == shown_by
    assert found.altitude_km == pytest.approx(31, abs=0.6 if flare_mag else 2)


def ends_with(**sections):
    found = solved(fireball(), **sections)
    return ends_of(found.world, found.solved.fit)


def test_exact_values_of_the_user_win():
    ends = ends_with(body={"mass_kg": 80, "ablation_s2_m2": 2e-8})
    assert [ends["begin"][f"mass_{end}_kg"] for end in ("low", "high")] == pytest.approx([80, 80])
    assert [ends[f"ablation_{end}_s2_m2"] * 1e8 for end in ("low", "high")] == pytest.approx([2, 2])


def test_distributions_of_the_user_bound_the_result():
    body = {"mass_kg": {"min": 70, "max": 90}, "ablation_s2_m2": {"min": 1e-8, "max": 2e-8}}
    ends = ends_with(body=body)
    assert 70 < ends["begin"]["mass_low_kg"] < ends["begin"]["mass_high_kg"] < 90
    assert 0.9e-8 < ends["ablation_low_s2_m2"] < ends["ablation_high_s2_m2"] < 2.2e-8


def test_with_no_ablation_and_a_sphere_the_mass_is_that_of_a_sphere():
    truth = fireball(ablation_s2_m2=0, shape=1)
    found = solved(truth, body={"ablation": "none"}, drag={"model": "sphere"})
    ends = ends_of(found.world, found.solved.fit)
    assert ends["end"]["mass_kg"] == pytest.approx(50, rel=0.25)
    assert "ablation_s2_m2" not in ends


def test_a_fast_meteor_runs_to_the_end_with_a_warning(tmp_path):
    scenario = fireball(each={"frames_per_s": 60}, **METEOR).scenario(tmp_path)
    summary = strewn.run(scenario | {"solver": {"trajectories": 600}, "breakups": []}).summary
    begin = summary["fireball"]["begin"]
    assert abs(begin["speed_km_s"] - 60) < 2.5 * begin["speed_sigma_km_s"] < 3
    assert any(text.startswith("MAYBE NO STONES") for text in summary["warnings"])


def test_the_example_is_what_its_script_writes_and_its_stone_is_inside_its_region(tmp_path):
    truth = example.example(SCENARIOS / "invented-wind.csv")
    scenario = truth.scenario(tmp_path)
    for path in map(Path, scenario["cameras"]["files"]):
        shipped = SCENARIOS / example.FOLDER / path.name
        angles = [np.genfromtxt(p, delimiter=",", usecols=(1, 2))[1:] for p in (path, shipped)]
        assert angles[0] == pytest.approx(angles[1], abs=1e-3)
    finds = tmp_path / "finds.csv"
    stone = ",".join(map(str, truth.flight.landing(example.GROUND_M)))
    finds.write_text(f"latitude_deg,longitude_deg,mass_kg\n{stone}\n")
    written = strewn.load(SCENARIOS / "cameras.yaml").as_written()
    result = strewn.run(written | {"breakups": [], "finds": {"file": str(finds)}})
    (flare,) = result.summary["fireball"]["breakups"]
    assert flare["shown_by"] == "flare" and flare["altitude_km"] == pytest.approx(33, abs=0.6)
    assert result.finds["credible_level"].item() < 0.95 and result.finds["miss_m"].item() < 500


def test_winchcombe_has_its_published_speed_and_its_gps_clock_does_not_drift(shared):
    found = fireball_of(scenario_of("winchcombe_cameras", shared / "data"))
    assert found.found["start"]["speed_km_s"] == pytest.approx(13.547, abs=0.15)
    assert np.abs(found.solved.fit.own[:, 1]).max() < 0.005
