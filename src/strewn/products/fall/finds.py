"""Scores recovered stones: against the prediction, and against what all else teaches."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from strewn.breakup.fall.asteroid import Source
from strewn.density.blend import CROSSRANGE, DOWNRANGE, MASS
from strewn.density.continuum import ground_mixture
from strewn.density.gaussians import Gaussians
from strewn.evidence.candidates import Candidates
from strewn.evidence.learning import Clues, Lesson
from strewn.evidence.responses import Responses
from strewn.evidence.sites import leads_of, site_bounds_kg
from strewn.flight.world import World
from strewn.products.fall.by_mass import at_mass, between_masses, mass_bounds_kg, stones_by_mass
from strewn.products.fall.fall_line import release_masses_kg, releasing
from strewn.products.fall.regions import Regions, density_per_km2
from strewn.scenario.base import replaced
from strewn.scenario.fall import Fall
from strewn.scenario.quantities import Uniform
from strewn.scenario.solver import Solver

_SIZE_MARGIN = 4.0
_KNOWN_SIGMAS, _KNOWN_MARGIN = 2.0, 0.015  # How far in log10 of the mass a component reaches.
_LIGHTEST_FOUND_KG = 1e-3  # For a find with no lower bound.
_NARROW = 1.05  # A range of masses with no greater ratio is one mass.
# Steps of mass and shape: for a weighed find, and for a range.
_STEPS_WEIGHED, _STEPS_RANGE = 7, 12
_MOST_TEACHERS = 2_000  # Of more sites than this, an even share is learned from.
_LEAST_DENSITY_PER_KM2 = 1e-6  # Or one mistyped place would rule the effective area.


def landed_stones(mixture: pd.DataFrame, scenario: Fall) -> Gaussians | None:
    stones = None if mixture.empty else stones_by_mass(mixture, scenario.stop).landed
    return stones if stones and stones.weight.size else None


def _nearest_produced_kg(stones: Gaussians, low_kg: float, high_kg: float) -> float:
    """A mass in this range that some component speaks for, or else the nearest that one does."""
    reach = _KNOWN_SIGMAS * np.sqrt(stones.covariance[:, MASS, MASS].clip(0)) + _KNOWN_MARGIN
    nearest = np.clip(low_kg, *(10 ** (stones.mean[:, MASS] + side * reach) for side in (-1, 1)))
    return nearest[np.abs(np.log(nearest / nearest.clip(low_kg, high_kg))).argmin()]


def _bounds_kg(finds: pd.DataFrame, stones: Gaussians | None) -> np.ndarray:
    """With open ends closed: at what people pick up, and at the heaviest that lands."""
    low, high = finds[["mass_low_kg", "mass_high_kg"]].to_numpy().T
    heaviest_kg = mass_bounds_kg(stones)[1] if stones else _LIGHTEST_FOUND_KG
    low = np.where(low > 0, low, np.minimum(_LIGHTEST_FOUND_KG, np.minimum(high, heaviest_kg) / 10))
    return np.column_stack([low, np.where(np.isinf(high), np.maximum(heaviest_kg, 3 * low), high)])


def _test_stones(
    world: World[Fall], sources: list[Source], landed_kg: np.ndarray
) -> Gaussians | None:
    """The same fall, with sizes that do leave stones of these masses."""
    changes: dict = {"solver": Solver(), "stop.min_energy_j": None, "stop.min_mass_kg": 1e-9}
    for index, source in releasing(sources).items():
        released_kg = release_masses_kg(world, index, source, landed_kg)
        low, high = released_kg.min() / _SIZE_MARGIN, released_kg.max() * _SIZE_MARGIN
        if world.given.breakups:
            keys = {"min_mass_kg": low, "max_mass_kg": high, "dust_fraction": 0.0}
            keys |= dict.fromkeys(("min_diameter_m", "max_diameter_m"))
            changes |= {f"breakups.{index}.{key}": value for key, value in keys.items()}
        else:
            changes |= {"body.mass_kg": Uniform(low, high, log=True), "body.diameter_m": None}
    scenario = replaced(world.given, changes)
    return landed_stones(ground_mixture(replace(world, given=scenario)), scenario)


def _predicted(stones: Gaussians, low_kg: float, high_kg: float) -> Gaussians:
    """Where a stone with a mass in this range lands."""
    if high_kg > _NARROW * low_kg:
        places = between_masses(stones, low_kg, high_kg).marginal([DOWNRANGE, CROSSRANGE])
        if places.weight.sum() > 1e-12 * stones.weight.sum():
            return places.take(places.weight > 1e-4 * places.weight.mean())
    return at_mass(stones, _nearest_produced_kg(stones, low_kg, high_kg))


def scores_at(places: Gaussians, found_km: np.ndarray) -> pd.DataFrame:
    regions = Regions.of(places, merge=True)
    return pd.DataFrame(
        {
            "miss_m": 1e3 * np.linalg.norm(found_km - regions.mean_km, axis=1),
            "credible_level": regions.level_at(found_km),
            "area_95_km2": regions.area_km2(0.95),
            "density_per_km2": density_per_km2(places, found_km),
        }
    )


def statistics(table: pd.DataFrame, prefix: str = "") -> dict[str, float]:
    """Of scored finds: before learning, or after it with the prefix `learned_`.

    The effective area is exp(−mean ln density). Maps too wide and too narrow both raise it.
    """
    log_density = np.log(table[f"{prefix}density_per_km2"].clip(lower=_LEAST_DENSITY_PER_KM2))
    return {
        "inside_95": int((table[f"{prefix}credible_level"] < 0.95).sum()),
        "median_miss_m": table[f"{prefix}miss_m"].median(),
        "median_area_95_km2": table[f"{prefix}area_95_km2"].median(),
        "effective_area_km2": float(np.exp(-log_density.mean())),
    }


def _against_the_prediction(
    world: World[Fall], models: list[Gaussians], bounds_kg: np.ndarray, places_km: np.ndarray
) -> pd.DataFrame:
    """`models` has the stones to score each find against. Finds of one mass share their regions."""
    parts = []
    for rows in pd.DataFrame(bounds_kg).groupby([0, 1]).indices.values():
        places = _predicted(models[rows[0]], *bounds_kg[rows[0]])
        latitude, longitude = world.track.place_deg(*places.pooled()[0])
        scores = scores_at(places, places_km[rows]).set_axis(rows)
        scores.insert(0, "predicted_latitude_deg", float(latitude))
        scores.insert(1, "predicted_longitude_deg", float(longitude))
        parts.append(scores)
    return pd.concat(parts).sort_index()


@dataclass(frozen=True)
class Sites:
    """The finds, of which one for each site is learned from."""

    responses: Responses
    stones: Gaussians
    bounds_kg: np.ndarray
    places_km: np.ndarray
    apart: np.ndarray  # Finds that are a site of their own, wherever they lie.
    echoes: list[Clues]

    @cached_property
    def leads(self) -> np.ndarray:
        return leads_of(self.places_km, self.bounds_kg.prod(1), self.apart)

    @cached_property
    def teachers(self) -> np.ndarray:
        leads = np.unique(self.leads)
        return leads[:: -(-len(leads) // _MOST_TEACHERS)]

    def candidates(self, bounds_kg: np.ndarray) -> Candidates:
        steps = _STEPS_WEIGHED if not np.ptp(self.bounds_kg, axis=1).any() else _STEPS_RANGE
        return Candidates.of(self.responses, self.stones, bounds_kg, steps)

    @cached_property
    def lesson(self) -> Lesson:
        bounds_kg = site_bounds_kg(self.bounds_kg, self.leads)[self.teachers]
        return Lesson.of(
            Clues(self.candidates(bounds_kg), self.places_km[self.teachers]), *self.echoes
        )

    def without_wrong_leads(self) -> "Sites":
        """A misweighed piece must not take the others of its site with it."""
        shared = np.bincount(self.leads)[self.teachers] > 1
        wrong = self.teachers[shared & ~self.lesson.used[: len(shared)]]
        apart = np.isin(np.arange(len(self.leads)), wrong)
        return replace(self, apart=apart) if wrong.size else self

    def scores(self) -> pd.DataFrame:
        """Each find against the map of the other sites."""
        lesson, heights_km, rows = self.lesson, self.responses.altitude_km, []
        likeliest_km = heights_km[lesson.release_shares(len(heights_km)).argmax(1)].round(3)
        sites = {lead: site for site, lead in enumerate(self.teachers)}
        for find, (lead, place_km) in enumerate(zip(self.leads, self.places_km, strict=True)):
            stone = None if find in sites else self.candidates(self.bounds_kg[[find]])
            if (site := sites.get(lead)) is not None:
                places = lesson.places_from_the_others(site, stone)
            elif stone:
                places = lesson.places(stone)
            row = scores_at(places, place_km[None]).add_prefix("learned_").iloc[0].to_dict()
            right = lesson.groups[0].is_likelier_right(
                place_km[None], row["learned_density_per_km2"]
            )[0]
            row["release_altitude_km"] = np.nan if site is None else likeliest_km[site]
            rows.append(row | {"used": lesson.used[site] if stone is None else right})
        return pd.DataFrame(rows)


def models_for(
    finds: pd.DataFrame, stones: Gaussians | None, world: World[Fall], sources: list[Source]
) -> tuple[np.ndarray, list[Gaussians | None], list[str]]:
    """Each find's bounds of mass, the stones to score it against, and warnings."""
    bounds_kg = _bounds_kg(finds, stones)
    produced = np.array(
        [bool(stones and a <= _nearest_produced_kg(stones, a, b) <= b) for a, b in bounds_kg], bool
    )
    if produced.all():
        return bounds_kg, [stones] * len(finds), []
    others = _test_stones(world, sources, bounds_kg[~produced].ravel()) or stones
    warning = (
        f"{(~produced).sum()} of {len(finds)} finds have a mass that this scenario does not "
        "produce. They are scored against the nearest test stones that the body allows."
    )
    return bounds_kg, [stones if own else others for own in produced], [warning]


def find_table(
    finds: pd.DataFrame, sites: Sites, models: list[Any], world: World[Fall]
) -> tuple[pd.DataFrame, list[str]]:
    before, after = (
        _against_the_prediction(world, models, sites.bounds_kg, sites.places_km),
        sites.scores(),
    )
    if len(finds) == 1 and not sites.lesson.used[1:].any():
        after.update(before.add_prefix("learned_"))  # With nothing else, the map is the prediction.
    pieces = len(finds) - len(np.unique(sites.leads))
    warning = (
        f"{pieces} of {len(finds)} finds lie within 15 m of a heavier or equal one. Each such "
        "site is learned from as one stone, which may have broken as it landed."
    )
    table = finds.reset_index(drop=True)
    table[["downrange_km", "crossrange_km"]] = sites.places_km
    return table.join([before, after]), [warning] * bool(pieces)
