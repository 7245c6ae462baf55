"""The column of air that a flight passes through."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from strewn.constants import GAS_CONSTANT_J_KG_K, HEAT_CAPACITY_RATIO, STANDARD_GRAVITY_M_S2
from strewn.physics.lanewise import Lanes, between, cell_of, four_from, lanewise

# Every column is resampled to these heights: fine where winds are measured, coarse above.
_BOTTOM_M, _FINE_TOP_M, _TOP_M = -12_000.0, 40_000.0, 2_000_000.0
_FINE_M, _COARSE_M = 20.0, 500.0
_FINE_LEVELS = (_FINE_TOP_M - _BOTTOM_M) / _FINE_M
LEVELS_M = np.concatenate(
    [np.arange(_BOTTOM_M, _FINE_TOP_M, _FINE_M), np.arange(_FINE_TOP_M, _TOP_M + 1, _COARSE_M)]
)
_LAYERS = float(len(LEVELS_M) - 1)

# Above a profile's top, its differences from the climatology fade over these heights.
DENSITY_FADE_M, TEMPERATURE_FADE_M, WIND_FADE_M = 40_000.0, 10_000.0, 10_000.0

_COLDEST_K = 1.0

Indices = tuple[float, float, float]  # F10.7 of the day before, its 81-day mean, and Ap.


class Gas(NamedTuple):
    constant_j_kg_k: float = GAS_CONSTANT_J_KG_K
    heat_capacity_ratio: float = HEAT_CAPACITY_RATIO


DRY_AIR = Gas()


class Layer(NamedTuple):
    """A density or temperature of None carries on from the layer below."""

    base_m: float
    density_kg_m3: float | None
    scale_height_m: float
    temperature_k: float | None
    gradient_k_m: float


def calm_column(density_kg_m3: Lanes, temperature_k: Lanes) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "altitude_m": LEVELS_M,
            "density_kg_m3": density_kg_m3,
            "temperature_k": temperature_k,
            "wind_east_m_s": 0.0,
            "wind_north_m_s": 0.0,
        }
    )


def exponential_column(
    surface_density_kg_m3: float,
    scale_height_m: float,
    gravity_m_s2: float = STANDARD_GRAVITY_M_S2,
    gas: Gas = DRY_AIR,
) -> pd.DataFrame:
    """Limonta et al. 2021, eq 26, at the one temperature that has this scale height."""
    density = surface_density_kg_m3 * np.exp(np.maximum(-LEVELS_M / scale_height_m, -600))
    return calm_column(density, gravity_m_s2 * scale_height_m / gas.constant_j_kg_k)


def layered_column(layers: list[Layer]) -> pd.DataFrame:
    """ρ = ρᵢ e^(−(h−hᵢ)/H) and T = Tᵢ + (dT/dh)(h−hᵢ). The first and last layers have no end."""
    log_density, temperature = np.zeros((2, len(LEVELS_M)))
    base_log, base_k, below = 0.0, 0.0, layers[0]
    for layer in layers:
        depth_m, above_m = layer.base_m - below.base_m, LEVELS_M - layer.base_m
        base_log -= depth_m / below.scale_height_m
        base_log = np.log(layer.density_kg_m3) if layer.density_kg_m3 else base_log
        base_k = layer.temperature_k or base_k + depth_m * below.gradient_k_m
        inside, below = (above_m >= 0) | (layer is layers[0]), layer
        log_density[inside] = base_log - above_m[inside] / layer.scale_height_m
        temperature[inside] = base_k + above_m[inside] * layer.gradient_k_m
    return calm_column(np.exp(log_density.clip(-300, 30)), np.maximum(temperature, _COLDEST_K))


def _extended_down(heights_m: np.ndarray, log_density: np.ndarray, bottom_k: float) -> np.ndarray:
    """Log density at every level, continued below the lowest height as isothermal air."""
    depth_m = np.maximum(heights_m[0] - LEVELS_M, 0)
    below = depth_m * STANDARD_GRAVITY_M_S2 / (GAS_CONSTANT_J_KG_K * bottom_k)
    return np.interp(LEVELS_M, heights_m, log_density) + below


def nrlmsise00(
    time: datetime, latitude_deg: Lanes, longitude_deg: Lanes, height_m: Lanes, indices: Indices
) -> np.ndarray:
    """NRLMSISE-00 (Picone et al. 2002). Given the indices, pymsis stays offline.

    Axes: latitude, longitude, height, and then density or temperature.
    """
    import pymsis

    f107, f107_mean, ap = indices
    when = np.datetime64(time.replace(tzinfo=None))
    values = pymsis.calculate(
        when, longitude_deg, latitude_deg, height_m / 1e3, f107, f107_mean, [[ap] * 7], version=0
    )
    values = values[..., [pymsis.Variable.MASS_DENSITY, pymsis.Variable.TEMPERATURE]].astype(float)
    return values.reshape(np.size(longitude_deg), np.size(latitude_deg), -1, 2).swapaxes(0, 1)


def nrlmsise00_column(
    time: datetime, latitude_deg: float, longitude_deg: float, indices: Indices
) -> pd.DataFrame:
    heights_m = LEVELS_M[LEVELS_M >= 0]
    density, temperature = nrlmsise00(time, latitude_deg, longitude_deg, heights_m, indices)[0, 0].T
    log_density = _extended_down(heights_m, np.log(density), temperature[0])
    return calm_column(np.exp(log_density), np.interp(LEVELS_M, heights_m, temperature))


def share_kept(top_m: float, fade_m: float, heights_m: np.ndarray = LEVELS_M) -> np.ndarray:
    return np.clip(1 - (heights_m - top_m) / fade_m, 0, 1)


def measured_wind_share(top_m: float) -> np.ndarray:
    """How much a profile that ends at this height says of the wind on each level."""
    return share_kept(top_m, WIND_FADE_M)


def _pressure_pa(
    heights_m: np.ndarray, temperature_k: np.ndarray, climatology: pd.DataFrame
) -> np.ndarray:
    """Of air at rest with these temperatures, from the climatology's pressure at the lowest.

    d ln p / dh = −g / RT, so only the difference between the two temperatures is integrated.
    """
    model_k = climatology["temperature_k"].to_numpy()
    colder = 1 / np.interp(LEVELS_M, heights_m, temperature_k) - 1 / model_k
    summed = np.append(0, np.cumsum(np.diff(LEVELS_M) * (colder[1:] + colder[:-1]) / 2))
    summed -= np.interp(heights_m[0], LEVELS_M, summed)
    log_model = np.log(climatology["density_kg_m3"].to_numpy() * GAS_CONSTANT_J_KG_K * model_k)
    log_pressure = log_model - summed * STANDARD_GRAVITY_M_S2 / GAS_CONSTANT_J_KG_K
    return np.exp(np.interp(heights_m, LEVELS_M, log_pressure))


def profile_column(profile: pd.DataFrame, climatology: pd.DataFrame) -> pd.DataFrame:
    """A measured profile, joined above its top to a climatology without a jump.

    The climatology also stands in for any column that the profile lacks.
    """
    heights_m, column = profile["altitude_m"].to_numpy(), climatology.copy()
    top_m = heights_m[-1]

    def joined(measured: np.ndarray, model: Lanes, fade_m: float) -> np.ndarray:
        offset = measured[-1] - np.interp(top_m, LEVELS_M, model)
        return np.where(top_m < LEVELS_M, model + offset * share_kept(top_m, fade_m), measured)

    if "temperature_k" in profile or "pressure_pa" in profile:
        model_k = np.interp(heights_m, LEVELS_M, climatology["temperature_k"])
        temperature = np.asarray(profile.get("temperature_k", model_k))
        if (pressure := profile.get("pressure_pa")) is None:
            pressure = _pressure_pa(heights_m, temperature, climatology)
        log_density = np.log(np.asarray(pressure) / (GAS_CONSTANT_J_KG_K * temperature))
        log_density = _extended_down(heights_m, log_density, temperature[0])
        log_density = joined(log_density, np.log(climatology["density_kg_m3"]), DENSITY_FADE_M)
        column["density_kg_m3"] = np.exp(log_density)
    fades_m = {"temperature_k": TEMPERATURE_FADE_M} | dict.fromkeys(
        ("wind_east_m_s", "wind_north_m_s"), WIND_FADE_M
    )
    for name, fade_m in fades_m.items():
        if name in profile:
            measured = np.interp(LEVELS_M, heights_m, profile[name])
            column[name] = joined(measured, climatology[name], fade_m)
    return column


def packed(column: pd.DataFrame, gas: Gas = DRY_AIR) -> np.ndarray:
    """A column as `air_at` reads it."""
    sound_m_s = np.sqrt(gas.heat_capacity_ratio * gas.constant_j_kg_k * column["temperature_k"])
    winds = column["wind_east_m_s"], column["wind_north_m_s"]
    return np.column_stack([np.log(column["density_kg_m3"]), 1 / sound_m_s, *winds]).ravel()


@lanewise
def air_at(table: np.ndarray, height_m: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Log density, one over the speed of sound, and the wind's east and north components."""
    fine = (height_m - _BOTTOM_M) * (1.0 / _FINE_M)
    coarse = (height_m - _FINE_TOP_M) * (1.0 / _COARSE_M) + _FINE_LEVELS
    level, share = cell_of(np.minimum(fine, coarse), _LAYERS)
    low, high = four_from(table, 4.0 * level), four_from(table, 4.0 * level + 4.0)
    return (
        between(low[0], high[0], share),
        between(low[1], high[1], share),
        between(low[2], high[2], share),
        between(low[3], high[3], share),
    )
