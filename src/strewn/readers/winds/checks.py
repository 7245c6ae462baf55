"""The one place that checks a profile, whatever its format. Heights here are geometric."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from strewn.readers.winds.levels import COLUMNS, SCALE_HEIGHT_M_K, USUAL_K, Levels
from strewn.readers.winds.source import Source
from strewn.scenario.errors import InputError

FAR_H = 6.0
FAR_KM = 200.0
LOW_KM = 20.0

_MEND = "Check the value, and the unit in its header, which read_as.columns can correct"
_MIXED_TOP_M = 80_000.0  # Below it air has one molar mass, and changes gently with height.
_DRY_LAPSE_K_M = 0.0098  # Air that cools faster with height overturns.
_SAME_WIND_M_S = 2.0
_BRISK_M_S = 10.0  # Such a wind does not stop dead by the next level.
_PADDED_M = 3_000.0  # No measured wind stays exactly the same through so deep a layer.
_HAND_TYPED_LEVELS = 20
_MOST_NAMED = 10
_EDGE_KM, _NEAR_ENOUGH = 1.0, timedelta(minutes=30)  # How far a grid may miss the fall.


def without_zero_rows(levels: Levels, path: Path) -> tuple[Levels, list[str]]:
    """A row with no wind, in air of 0 Pa or 0 K, only fills the table up."""
    zero = (levels.wind_m_s == 0) & ((levels.pressure_pa == 0) | (levels.temperature_k == 0))
    if not zero.any():
        return levels, []
    left: dict[str, Any] = {
        name: np.where(zero, np.nan, getattr(levels, name)) for name in ("height_m", *COLUMNS[1:])
    }
    first = levels.named(int(zero.argmax()))
    rows = (
        f"{zero.sum():,} rows of zeros, from {first} on" if zero.sum() > 1 else f"zeros at {first}"
    )
    return replace(levels, **left), [f"{path.name} has {rows}, which are taken as no data."]


def refuse_impossible(levels: Levels, path: Path) -> None:
    high = levels.height_m > 90_000
    speed_m_s = np.hypot(levels.wind_east_m_s, levels.wind_north_m_s)
    ranges = (
        ("a height", "m", levels.height_m, -2_000, 1e6),
        ("a temperature", "K", levels.temperature_k, 100, np.where(high, 2_500, 350)),
        ("a pressure", "Pa", levels.pressure_pa, 1e-12, 130_000),
        ("a wind", "m/s", speed_m_s, 0, np.where(high, 1_000, 250)),
    )
    for name, unit, values, least, most in ranges:
        for row in np.flatnonzero((values < least) | (values > most)):
            where = f"{path}, {levels.row_word} {levels.lines[row]}" if levels.lines else path
            mend = "Check the grid's units, or download it again" if levels.coverage else _MEND
            raise InputError(f"{where}: {name} of {values[row]:.6g} {unit} cannot be. {mend}")


def refuse_wrong_units(table: pd.DataFrame, path: Path) -> None:
    """Air holds up its own weight, which ties heights to pressures whatever the headers claim."""
    low = table[table["altitude_m"] < _MIXED_TOP_M]
    if "pressure_pa" not in low:
        return
    height_m, pressure_pa = low["altitude_m"].to_numpy(), low["pressure_pa"].to_numpy()
    temperature_k = np.asarray(low.get("temperature_k", np.full(len(low), USUAL_K)))
    if len(low) and not 1 / 3 < pressure_pa[0] / (101_325 * np.exp(-height_m[0] / 7_000)) < 3:
        problem = f"{pressure_pa[0]:.6g} Pa is not the pressure at {height_m[0]:.0f} m"
        raise InputError(f"{path}: {problem}. {_MEND}")
    if len(low) > 1:
        expected = np.trapezoid(1 / (SCALE_HEIGHT_M_K * temperature_k), height_m)
        if (
            not 0.5 * expected - 0.01
            < np.log(pressure_pa[0] / pressure_pa[-1])
            < 2 * expected + 0.01
        ):
            problem = f"{pressure_pa[-1]:.6g} Pa at {height_m[-1]:.0f} m does not fit the air below"
            raise InputError(f"{path}: {problem}. Are the heights in feet? {_MEND}")


def _rising(levels: Levels, values: np.ndarray, top_m: float = np.inf) -> np.ndarray:
    """The rows that give a value, by rising height."""
    rows = np.flatnonzero(np.isfinite(values) & (levels.height_m < top_m))
    return rows[np.argsort(levels.height_m[rows], kind="stable")]


def without_padding(levels: Levels, path: Path) -> tuple[Levels, list[str]]:
    """Exact zeros up to the top stand for missing winds. A file with no others stays zero."""
    rows = _rising(levels, levels.wind_m_s)
    speed_m_s = np.abs(levels.wind_m_s[rows]).round(6)
    if len(rows) < 2 or speed_m_s[-1]:
        return levels, []
    first = int(np.flatnonzero(speed_m_s).max(initial=-1)) + 1
    if first == len(rows) - 1 and 0 < speed_m_s[-2] < _BRISK_M_S / 2:
        return levels, []  # A light wind may well be rounded to 0 at one level.
    start = f"The winds in {path.name} are exactly 0 from {levels.named(rows[first])} to the top"
    if first < 2:
        used = "Only its air is used. Give a file with winds"
        zeros = np.where(np.isfinite(levels.wind_m_s), 0.0, np.nan)
        calm = replace(levels, wind_east_m_s=zeros, wind_north_m_s=zeros)
        return calm, [f"{start}, which is taken as no wind data. {used}."]
    east = levels.wind_east_m_s.copy()
    east[rows[first:]] = np.nan
    ends = f"The profile ends at {levels.height_m[rows[first - 1]] / 1e3:.1f} km"
    warning = f"{start}, which is taken as no wind data, and not as calm. {ends}."
    return replace(levels, wind_east_m_s=east), [warning]


def _heights_start_over(height_m: np.ndarray, winds: np.ndarray) -> tuple[float, float, float]:
    """The heights that are passed twice, and how far apart the two winds are."""
    steps_m = np.diff(height_m)
    back_m = steps_m if (steps_m < 0).sum() > (steps_m > 0).sum() else -steps_m
    split = int(back_m.argmax()) + 1
    parts = [part[height_m[part].argsort()] for part in np.split(np.arange(len(winds)), [split])]
    low_m, high_m = max(height_m[p[0]] for p in parts), min(height_m[p[-1]] for p in parts)
    one, other = (np.interp(np.linspace(low_m, high_m), height_m[p], winds[p]) for p in parts)
    return low_m, high_m, float(np.median(np.abs(one - other)))


def _heights_in_pairs(height_m: np.ndarray, winds: np.ndarray) -> tuple[float, float, float]:
    """The same for profiles that were sorted into each other, whose levels come close together."""
    order = np.argsort(height_m, kind="stable")
    height_m, steps_m = height_m[order], np.diff(height_m[order])
    close = steps_m <= 0.1 * np.ptp(height_m) / len(steps_m)
    if close.sum() < max(2, len(steps_m) / 3):
        return 0, 0, 0
    apart_m_s = np.median(np.abs(np.diff(winds[order]))[close])
    return height_m[1:][close][0], height_m[1:][close][-1], float(apart_m_s)


def _two_profiles(levels: Levels, path: Path) -> list[str]:
    """Where heights are given twice, the two winds should agree."""
    known = np.isfinite(levels.wind_m_s + levels.height_m)
    for overlap in (_heights_start_over, _heights_in_pairs):
        low_m, high_m, gap_m_s = overlap(levels.height_m[known], levels.wind_m_s[known])
        if high_m - low_m >= 1_000 and gap_m_s >= _SAME_WIND_M_S:
            return [
                f"{path.name} goes from {low_m / 1e3:.1f} to {high_m / 1e3:.1f} km twice, with "
                f"winds {gap_m_s:.0f} m/s apart, and the two are mixed. If it holds several "
                "profiles, keep one, or give each row a date and time, as in 2024-03-10 12:00."
            ]
    return []


def _odd_pressures(levels: Levels) -> Iterator[str]:
    """Layers whose fall in pressure is not the weight of their air, with room for rounding."""
    rows = _rising(levels, levels.pressure_pa, _MIXED_TOP_M)
    pressure_pa = levels.pressure_pa[rows]
    fall = -np.diff(np.log(pressure_pa))
    expected = np.diff(levels.height_m[rows]) / (SCALE_HEIGHT_M_K * USUAL_K)
    step_pa = next((step for step in (100, 10, 1) if not (pressure_pa.round(6) % step).any()), 0)
    room = 0.05 + 0.4 * expected + step_pa / pressure_pa[1:]
    for i in np.flatnonzero((fall < -0.005) | (np.abs(fall - expected) > room)):
        verb = (
            "rises" if fall[i] < 0 else f"falls too {'fast' if fall[i] > expected[i] else 'little'}"
        )
        yield (
            f"the pressure {verb}, from {pressure_pa[i]:,.6g} Pa at {levels.named(rows[i])} "
            f"to {pressure_pa[i + 1]:,.6g} Pa at {levels.named(rows[i + 1])}"
        )


def _spikes(values: np.ndarray, height_m: np.ndarray, least: float, per_m: float) -> np.ndarray:
    """Levels that jump away from both neighbours, by `least` and by `per_m` for each metre."""
    steps = np.abs(np.diff(values))
    jumps = steps > np.maximum(least, per_m * np.diff(height_m))
    returns = np.abs(values[2:] - values[:-2]) < np.minimum(steps[1:], steps[:-1])
    return np.flatnonzero(jumps[1:] & jumps[:-1] & returns) + 1


def _odd_temperatures(levels: Levels) -> Iterator[str]:
    rows = _rising(levels, levels.temperature_k, _MIXED_TOP_M)
    kelvin, height_m = levels.temperature_k[rows], levels.height_m[rows]
    spikes = _spikes(kelvin, height_m, 20, 0.006)
    for i in spikes:
        around = f"between {kelvin[i - 1]:.1f} and {kelvin[i + 1]:.1f} K"
        yield f"{levels.named(rows[i])} has {kelvin[i]:.1f} K, {around}"
    # The margins pass the air over hot ground, and the inversions of a polar night.
    rise_k, rise_m = np.diff(kelvin), np.diff(height_m)
    odd = (rise_k < -15 - _DRY_LAPSE_K_M * rise_m) | (rise_k > 35 + 0.005 * rise_m)
    for i in np.setdiff1d(np.flatnonzero(odd), [spikes, spikes - 1]):
        yield (
            f"the temperature jumps from {kelvin[i]:.1f} K at {levels.named(rows[i])} "
            f"to {kelvin[i + 1]:.1f} K at {levels.named(rows[i + 1])}"
        )


def _odd_winds(levels: Levels) -> Iterator[str]:
    rows = _rising(levels, levels.wind_m_s, _MIXED_TOP_M)
    winds, height_m = levels.wind_m_s[rows], levels.height_m[rows]
    spikes = _spikes(winds, height_m, 40, 0.015)
    for i in spikes:
        apart_m_s = np.abs(winds[[i - 1, i + 1]] - winds[i]).min()
        yield f"the wind at {levels.named(rows[i])} is {apart_m_s:.0f} m/s from those on each side"
    steps_m_s = np.abs(np.diff(winds))
    odd = steps_m_s > np.maximum(50, 0.02 * np.diff(height_m))  # The margins pass a jet stream.
    for i in np.setdiff1d(np.flatnonzero(odd), [spikes, spikes - 1]):
        span = f"from {levels.named(rows[i])} to {levels.named(rows[i + 1])}"
        yield f"the wind jumps by {steps_m_s[i]:.0f} m/s {span}"
    ends = np.flatnonzero(np.diff(winds == 0, prepend=False, append=False))
    for first, after in ends.reshape(-1, 2) if winds.any() else ():
        between = first > 0 and after < len(rows)
        sudden = between and min(abs(winds[first - 1]), abs(winds[after])) >= _BRISK_M_S
        if sudden or height_m[after - 1] - height_m[first] > 2_000:
            span = " to ".join(dict.fromkeys(levels.named(rows[i]) for i in (first, after - 1)))
            yield f"the wind is exactly 0 at {span}, which may stand for a gap"


def filled_to_the_top(levels: Levels, path: Path) -> list[str]:
    """The last wind repeated, or a direction of 0. Either may be meant, so both are flown."""
    rows = _rising(levels, levels.wind_m_s)
    winds, height_m = levels.wind_m_s[rows], levels.height_m[rows]
    if not winds[-1:].any():
        return []
    held = int(np.flatnonzero(winds != winds[-1]).max(initial=-1)) + 1
    # A direction of 360, which is how north is reported, leaves a trace of east.
    north = int(np.flatnonzero((winds.real != 0) | (winds.imag > 0)).max(initial=-1)) + 1
    cases = (
        (held, len(set(winds[:held])) > 2, "the wind is exactly the same"),
        (north, north > 0 or len(set(winds)) > _HAND_TYPED_LEVELS, "the direction is exactly 0"),
    )
    for first, suspect, what in cases:
        if suspect and len(rows) - first > 3 and height_m[-1] - height_m[first] >= _PADDED_M:
            return [
                f"In {path.name}, {what} from {levels.named(rows[first])} to the top, which may "
                "be padding. It is used as it stands: delete any winds that were not measured."
            ]
    return []


def odd_levels(levels: Levels, path: Path) -> list[str]:
    """Values that could each be right, but not beside their neighbours."""
    if mixed := _two_profiles(levels, path):
        return mixed
    warnings = []
    for find in (_odd_pressures, _odd_temperatures, _odd_winds):
        if found := list(islice(find(levels), _MOST_NAMED + 1)):
            listed = "; ".join(found[:_MOST_NAMED] + ["and so on"] * (len(found) > _MOST_NAMED))
            mend = "It is used as it stands: correct what is wrong, or delete that level"
            warnings.append(f"In {path.name}, {listed}. {mend}.")
    return warnings


def _other_time(levels: Levels, path: Path, fall: datetime | None, age_h: float) -> list[str]:
    missed = ""
    if (grid := levels.coverage) and fall and grid.first < grid.last:
        early, late = fall < grid.first - _NEAR_ENOUGH, fall > grid.last + _NEAR_ENOUGH
        span = f"{grid.first:%Y-%m-%d %H:%M} to {grid.last:%Y-%m-%d %H:%M}"
        missed = f" The grid covers {span}, which misses the fall's time." * (early or late)
    if age_h <= FAR_H and not missed:
        return []
    gap = f"{age_h:.1f} hours" if age_h < 72 else f"{age_h / 24:.0f} days"
    return [
        f"The winds in {path.name} are for {levels.time:%Y-%m-%d %H:%M} UTC, {gap} from the "
        f"fall.{missed} Use a profile nearer in time."
    ]


def _other_place(levels: Levels, path: Path, distance_km: float) -> list[str]:
    missed = ""
    if (grid := levels.coverage) and grid.outside_km > _EDGE_KM and not grid.is_one_point:
        missed = f" The fall is {grid.outside_km:.0f} km outside the grid, whose edge is used."
    if not (place := levels.place_deg) or (distance_km <= FAR_KM and not missed):
        return []
    return [
        f"The winds in {path.name} are for latitude {place[0]:.2f}, longitude {place[1]:.2f}, "
        f"{distance_km:.0f} km from the fall.{missed} Use a profile from nearer."
    ]


def too_far(levels: Levels, source: Source) -> list[str]:
    """Far in time or place, or a grid that does not hold the fall."""
    age_h, distance_km = source.age_h(levels.time) or 0, source.distance_km(levels.place_deg) or 0
    in_time = _other_time(levels, source.path, source.time, age_h)
    return in_time + _other_place(levels, source.path, distance_km)


def too_low(table: pd.DataFrame, path: Path) -> list[str]:
    if (top_km := table["altitude_m"].max() / 1e3) >= LOW_KM:
        return []
    return [
        f"The winds in {path.name} stop at {top_km:.1f} km, and dark flight mostly begins "
        f"above {LOW_KM:.0f} km. Use a profile that reaches higher."
    ]
