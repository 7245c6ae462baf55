"""Reads a scenario's wind files, and says what is known and doubtful of them."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from strewn.flight.atmosphere import flies_mean_wind, separation_of, starts_in_orbit
from strewn.flight.curtain import Layout, outside_km, span_m
from strewn.flight.start import site_of, time_of
from strewn.flight.weather import Weather
from strewn.flight.winds import disagreement_m_s, fitted_sigmas_m_s, is_fitted
from strewn.readers.winds.profile import Profile, read_profile
from strewn.scenario.base import Flown
from strewn.scenario.errors import InputError
from strewn.scenario.quantities import nominal

_FETCH = "`strewn fetch` on the scenario, or set atmosphere: {model: profile, file: ...}."
NO_WIND = (
    "NO WIND: this run has no wind data, and wind moves small stones by kilometres. "
    f"Before searching, run {_FETCH}"
)
CALM = (
    "This run has no wind data, and wind moves a light body's landing by kilometres. "
    f"To include the wind of the day, run {_FETCH}"
)
_JET_M = 10_000.0  # Where the error of the wind is quoted.


def _no_wind(scenario: Flown) -> list[str]:
    model = scenario.atmosphere.model
    if scenario.kind == "fall" and scenario.planet.model != "custom":
        return [] if model == "none" else [NO_WIND]
    return [CALM] if model in ("nrlmsise00", "profile") else []


def _unchecked(scenario: Flown, profile: Profile, name: str) -> list[str]:
    """What neither the file nor the scenario says of where and when the winds were measured."""
    distance_km, age_h = separation_of(scenario.atmosphere, profile)
    if distance_km is None and age_h is None and profile.time is None:
        neither = (
            f"{name} says neither where nor when it was measured, so it is taken "
            "as the wind at the fall. Set atmosphere.distance_km and age_h, to 0 if that is so."
        )
        return [neither] if is_fitted(scenario.atmosphere) else []
    warnings = []
    if distance_km is None:
        warnings.append(
            f"{name} does not say where it was measured, so its distance from the fall is not "
            "checked, and is taken as 0. Set atmosphere.distance_km."
        )
    if age_h is None and profile.time:
        warnings.append(
            f"The winds in {name} are for {profile.time:%Y-%m-%d %H:%M} UTC. Their age is not "
            "checked, and is taken as 0. Set start.time_utc."
        )
    elif age_h is None:
        warnings.append(
            f"{name} does not say when it was measured, so its age is not checked, and is taken "
            "as 0. Set atmosphere.age_h."
        )
    return warnings


def names_of(paths: list[Path]) -> list[str]:
    """File names, with as many of their folders as are needed to tell them apart."""

    def name(path: Path) -> str:
        others = [each.parts for each in paths if each != path]
        depth = 1
        while any(parts[-depth:] == path.parts[-depth:] for parts in others):
            depth += 1
        return Path(*path.parts[-depth:]).as_posix()

    return [name(path) for path in paths]


def read_profiles(scenario: Flown) -> tuple[list[Profile], list[str]]:
    """One for each file, and the warnings about them or their lack."""
    section, time = scenario.atmosphere, time_of(scenario.start)
    if not section.files:
        return [], _no_wind(scenario)
    lands_anywhere = starts_in_orbit(scenario) and np.isinf(span_m(scenario)[1])
    places = None if lands_anywhere else Layout.of(scenario).places()
    profiles, warnings = [], []
    for path, name in zip(section.files, names_of(section.files), strict=True):
        profile = read_profile(path, time, *site_of(scenario), section.read_as, places)
        profiles.append(profile)
        if profile.has_wind:
            warnings += [each.replace(path.name, name, 1) for each in profile.warnings]
            warnings += _unchecked(scenario, profile, name)
        elif len(section.files) == 1:
            warnings += _no_wind(scenario) + profile.warnings
        else:
            mend = "Take it off the list in atmosphere.file"
            raise InputError(f"{path}: has no wind, so it adds nothing to an ensemble. {mend}")
    return profiles, list(dict.fromkeys(warnings))


def _facts_of(scenario: Flown, profile: Profile) -> dict[str, Any]:
    distance_km, age_h = separation_of(scenario.atmosphere, profile)
    return {
        "top_km": profile.table["altitude_m"].max() / 1e3,
        "distance_km": distance_km,
        "age_h": age_h,
        "origin": profile.origin,
    }


def _at_the_jet(column: pd.DataFrame, axes_m_s: np.ndarray) -> float:
    return float(np.interp(_JET_M, column["altitude_m"], np.sqrt(np.mean(axes_m_s**2, 0))))


def wind_facts(scenario: Flown, profiles: list[Profile], weather: Weather) -> dict[str, Any]:
    """Empty in a vacuum."""
    section, column = scenario.atmosphere, weather.column
    if section.model == "none":
        return {}
    sigma_m_s = nominal(section.wind_sigma_m_s)
    if is_fitted(section):
        sigma_m_s = _at_the_jet(column, fitted_sigmas_m_s(column))
    each = [_facts_of(scenario, profile) for profile in profiles if profile.has_wind]
    facts = {
        "profile": bool(each),
        **(each[0] if len(each) == 1 else dict.fromkeys(("distance_km", "age_h", "origin"))),
        "top_km": max((one["top_km"] for one in each), default=None),
        "along_track": weather.nodes is not None,
        "mean_wind": "climate" if flies_mean_wind(scenario) else "calm",
        "error": "fitted" if is_fitted(section) else "given",
        "sigma_m_s": sigma_m_s,
    }
    if weather.members:
        apart_m_s = _at_the_jet(column, disagreement_m_s(column))
        named = zip(names_of(section.files), each, strict=True)
        facts["sigma_m_s"] = float(np.hypot(sigma_m_s, apart_m_s))
        facts["disagreement_m_s"] = apart_m_s
        facts["members"] = [{"file": name} | one for name, one in named]
    return facts


def grid_edges(scenario: Flown, profiles: list[Profile]) -> dict[str, list[float]]:
    """For each grid by its name, how many km outside it each column of the curtain lies.

    One that holds fewer than two is left out: it is a point, or its reader has warned of it.
    """
    named = zip(names_of(scenario.atmosphere.files), profiles, strict=True)
    edges = {
        name: outside_km(Layout.of(scenario), each.columns) for name, each in named if each.columns
    }
    return {name: km.tolist() for name, km in edges.items() if (km == 0).sum() > 1}
