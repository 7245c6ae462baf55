"""A fall that cameras give: what flies on from the fit, and what solves the cameras again."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from builders import ROOT, changed
from filmed_fireballs import fireball

import strewn
from strewn.breakup.fall import asteroid, nominal
from strewn.breakup.fall.variables import input_variables
from strewn.density import continuum, design, monte_carlo
from strewn.evidence.responses import Responses
from strewn.flight.seen import LOG_MASS
from strewn.flight.variables import BODY_SHAPE, CAMERA_MODES
from strewn.products.fall.by_mass import stones_by_mass
from strewn.scenario.base import replaced
from strewn.scenario.draws import even_draws
from strewn.scenario.errors import InputError
from strewn.scenario.fall import Breakup
from strewn.scenario.loading import from_data
from strewn.scenario.quantities import Uniform
from strewn.stages import kinds
from strewn.stages.fall.sightings import fireball_of
from strewn.validation.fall.invented.example import GROUND_M, example

FOLDER = ROOT / "config/scenarios"
EXAMPLE = from_data(yaml.safe_load((FOLDER / "cameras.yaml").read_text()), FOLDER).as_written()


def seen_world(**changes):
    return fireball_of(from_data(changed(EXAMPLE, **changes))).world


@pytest.fixture(scope="module")
def free():
    return seen_world()


def with_breakups(world, *breakups):
    """They do not change the fit."""
    return replace(
        world, given=replaced(world.given, {"breakups": [Breakup(**b) for b in breakups]})
    )


def last_piece(world, draws):
    world = world.at(pd.DataFrame(draws))
    piece = asteroid.sources(world)[-1]
    return piece.mass_kg, world.fly(piece, BODY_SHAPE).position_m


def test_a_flatter_or_lighter_rock_was_heavier_and_lands_in_the_same_place():
    world = seen_world(body__density_kg_m3={"min": 2_000, "max": 8_000, "log": True})
    draws = {BODY_SHAPE: [0.0, 1.0, 0.0], "body.density_kg_m3": [0.0, 0.0, -9.0]}
    masses_kg, places_m = last_piece(world, draws)
    assert masses_kg / masses_kg[0] == pytest.approx([1, np.exp(3 * 0.27), 2**2])
    assert np.ptp(places_m, axis=1).max() < 0.5


def test_test_stones_for_finds_keep_the_last_piece_in_its_place_whatever_it_weighs():
    world = seen_world(breakups=[])
    responses = Responses.of(world, 0.01, 30)
    likeliest = responses.log_count.argmax(1)
    places_km = responses.mean(responses.log_mass)[np.arange(len(likeliest)), likeliest]
    wanted_km = np.ravel(world.track.ranges_km(last_piece(world, {BODY_SHAPE: [0.0]})[1]))
    misses_km = np.linalg.norm(places_km - wanted_km, axis=1)
    assert misses_km[np.abs(responses.log_mass - np.log10(6)) < 1].max() < 0.001
    assert misses_km[responses.log_mass < -2].min() > 2  # A far lighter find is another stone.


def test_a_given_mass_is_kept_in_every_draw_and_the_shape_gives_way(free):
    given = seen_world(body__mass_kg=150)
    draws = even_draws(input_variables(given.given), 16, np.random.default_rng(0))
    assert given.at(draws).start().mass_kg == pytest.approx(150)
    places_m = [last_piece(world, {BODY_SHAPE: [0.0]})[1] for world in (free, given)]
    assert np.linalg.norm(places_m[0] - places_m[1]) < 50


@pytest.mark.parametrize(
    "trigger", [{"altitude_km": 40.0}, {"altitude_km": 12.0}, {"strength_pa": 1e6}]
)
def test_a_given_breakup_lies_on_the_true_path(free, trigger):
    world = with_breakups(free, trigger)
    source, rest = asteroid.sources(world)
    ((key, wanted),) = trigger.items()
    height_m = world.height_m(source.position_m)
    assert (source.pressure_pa if key == "strength_pa" else height_m / 1e3) == pytest.approx(
        wanted, 1e-4
    )
    assert source.happens and not rest.happens
    flight = example(FOLDER / "invented-wind.csv").flight
    if height_m > flight.heights_m[-1]:
        true_m = flight.position_m(np.interp(-height_m, -flight.heights_m, flight.time_s))
        assert np.linalg.norm(source.position_m - true_m) < 200


def test_a_breakup_below_the_last_sighting_shares_out_the_last_piece(free):
    def broken(*breakups):
        world = with_breakups(free, *breakups)
        return world, asteroid.sources(world)

    last = asteroid.sources(free)[-1]
    last_kg = last.mass_kg * np.exp(-free.scenario.body.ablation_s2_m2 * last.speed_m_s**2 / 2)
    world, sources = broken(*({"altitude_km": km, "mass_fraction": 0.5} for km in (40, 12, 8)))
    shares = np.hstack([each.stones_kg / last_kg for each in sources[1:]])
    assert shares == pytest.approx([0.5, 0.25, 0.25], rel=0.01)
    body = nominal.paths(world, sources).query("what == 'body'")
    assert body["time_s"].diff().min() > -1e-6 and body["altitude_km"].diff().min() > -2
    assert not list(nominal.doubts(world, sources))
    assert "fly on is not on the map" in next(nominal.doubts(*broken({"altitude_km": 40})))


def test_a_range_of_mass_does_not_spread_the_last_piece(free):
    given = replaced(free.given, {"breakups": [], "body.mass_kg": Uniform(30.0, 300.0, log=False)})
    world = replace(free, given=given, seen=replace(free.seen, mass_is_given=True))
    fragments = design.sample(world)[1].query("role == 0")
    seen_kg = free.seen.values[[0, -1], LOG_MASS]
    assert fragments["mass_kg"].mean() == pytest.approx(165 * np.exp(np.diff(seen_kg)[0]), rel=0.1)


@pytest.mark.parametrize(
    ("mass_kg", "cause"),
    [(5, "times the drag of its assumed shape"), (5_000, "where nothing shows a breakup")],
)
def test_a_given_mass_that_the_slowing_denies_gets_a_warning(mass_kg, cause):
    (warning,) = fireball_of(from_data(changed(EXAMPLE, body__mass_kg=mass_kg))).warnings
    assert cause in warning


def test_if_the_cameras_miss_the_end_the_default_breakup_is_still_at_the_true_peak(tmp_path):
    invented = fireball(each={"sees": (0, 0.6)})
    (found,) = fireball_of(from_data(invented.scenario(tmp_path))).breakups
    peak_km = invented.flight.heights_m[invented.flight.pressures_pa.argmax()] / 1e3
    assert abs(found.altitude_km - peak_km) < np.sqrt(3) * found.altitude_sigma_km


def test_continuum_carries_the_cameras_errors_as_monte_carlo_does(free):
    world = with_breakups(free)
    world = replace(world, given=replaced(world.given, {"drag.lift_sigma": 0.0}))
    mixture = continuum.ground_mixture(world)
    ends = monte_carlo.fly_batch(world, 0, 8_000, 8_000)[["downrange_km", "crossrange_km"]]
    mean, covariance = stones_by_mass(mixture, world.given.stop).landed.pooled()
    assert mean[:2] == pytest.approx(ends.mean().tolist(), abs=0.01)
    assert np.sqrt(covariance.diagonal()[:2]) == pytest.approx(ends.std().tolist(), rel=0.05)
    alone = last_piece(world, even_draws(CAMERA_MODES, 64, np.random.default_rng(0)))[1]
    assert 30 < np.linalg.norm(alone.std(1)) < 1e3 * np.hypot(*ends.std())


def test_only_what_the_flight_depends_on_solves_the_cameras_again(tmp_path):
    def job(**changes):
        return next(iter(kinds.plan(from_data(changed(EXAMPLE, **changes))).jobs))

    (finds := tmp_path / "finds.csv").write_text("name,latitude,longitude,mass_g\na,48.9,3.2,5\n")
    wind = shutil.copy(FOLDER / "invented-wind.csv", tmp_path)
    assert job().startswith("cameras-")
    assert job() == job(atmosphere__wind_sigma_m_s=5, atmosphere__age_h=3, finds={"file": finds})
    assert job() == job(breakups=[], ground__altitude_m=900, seed=4, drag__lift_sigma=0.01)
    before = job(atmosphere__file=wind)
    with (tmp_path / "invented-wind.csv").open("a") as file:
        file.write("\n")
    others = job(atmosphere__file=wind), job(body__density_kg_m3=7_800), job(drag__shape_factor=2)
    assert len({job(), before, *others}) == 5


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"start": {"altitude_km": 80}}, "start: cameras is given too"),
        ({"cameras__files": EXAMPLE["cameras"]["files"][:1]}, "one camera alone"),
        ({"cameras__files": EXAMPLE["cameras"]["files"][:1] * 2}, "listed twice"),
        ({"body": {"area_m2": 1}}, "area_m2: is for kind: trajectory"),
        ({"planet__model": "sphere"}, "the real Earth"),
        ({"atmosphere": {"model": "none"}}, "how the air slows"),
        ({"solver": {"method": "paper_reduced"}}, "take no cameras"),
        (
            {"breakups": [{"altitude_km": 120}]},
            "cameras give: breakups.0.altitude_km: never reached",
        ),
    ],
)
def test_what_cannot_go_with_cameras_is_refused(changes, problem):
    with pytest.raises(InputError, match=problem):
        kinds.check(from_data(changed(EXAMPLE, **changes)))


def test_the_example_finds_its_flare_its_clocks_and_its_last_piece(tmp_path):
    truth = example(FOLDER / "invented-wind.csv")
    latitude, longitude, mass_kg = truth.flight.landing(GROUND_M)
    (finds := tmp_path / "finds.csv").write_text(
        f"name,latitude_deg,longitude_deg,mass_kg\nlast,{latitude},{longitude},{mass_kg}\n"
    )
    marked = tmp_path / "north.ecsv"
    marked.write_text((FOLDER / "invented-cameras/north.ecsv").read_text().replace("NORTH", "<b>Z"))
    files = [marked, *(each for each in EXAMPLE["cameras"]["files"] if "north" not in each)]
    small = {"trajectories": 2_000}
    result = strewn.run(changed(EXAMPLE, finds={"file": finds}, cameras__files=files, solver=small))
    summary, end = result.summary, result.summary["fireball"]["end"]
    assert [each["altitude_km"] for each in summary["breakups"]] == pytest.approx([33], abs=1)
    assert result.cameras["clock_offset_s"].tolist() == pytest.approx([0, 1.3, -0.4], abs=0.03)
    assert result.finds["credible_level"][0] < 0.95
    assert result.finds["miss_m"][0] < 500
    assert end["mass_low_kg"] < mass_kg < end["mass_high_kg"]
    assert result.track["used"].sum() == result.cameras["sightings_used"].sum()
    assert result.track["altitude_km"][result.track["used"]].min() == pytest.approx(
        end["altitude_km"], abs=0.3
    )
    assert "cameras" in result.causes["cause"].tolist()
    assert "start" not in summary["provenance"]["scenario"]
    assert "Shown by a flare" in result.report_html
    assert "<b>Z" not in result.report_html
