"""Numbers as people say them."""

from collections.abc import Mapping
from typing import Any


def figures(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, with no exponent in the everyday range."""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 10**digits <= abs(rounded) < 1e15 else f"{rounded:,.{digits}g}"


def mass_text(mass_kg: float, digits: int = 3) -> str:
    mass_kg = float(f"{mass_kg:.{digits}g}")
    size, unit = (1e3, "t") if mass_kg >= 1e3 else (1, "kg") if mass_kg >= 1 else (1e-3, "g")
    if 0 < mass_kg < 1e-5:
        size, unit = 1e-6, "mg"
    return f"{figures(mass_kg / size, max(digits, 3))} {unit}"


def length_text(length_km: float, digits: int = 2) -> str:
    length_km = float(f"{length_km:.{digits}g}")
    size, unit = (1, "km") if length_km >= 1 else (1e-3, "m") if length_km >= 1e-3 else (1e-5, "cm")
    return f"{figures(length_km / size)} {unit}"


def area_text(area_km2: float) -> str:
    return f"{figures(area_km2)} km²" if area_km2 >= 0.01 else f"{figures(1e6 * area_km2, 2)} m²"


def duration_text(time_s: float) -> str:
    size, unit = (3600, "h") if time_s >= 7200 else (60, "min") if time_s >= 120 else (1, "s")
    return f"{figures(time_s / size, 2)} {unit}"


def range_text(low: str, high: str) -> str:
    """From two numbers with their units. A shared unit is written once."""
    (number, unit), other = low.split(), high.split()[1]
    return low if low == high else f"{number}–{high}" if unit == other else f"{low}–{high}"


def mass_range_text(stone: Mapping[Any, Any]) -> str:
    return range_text(mass_text(stone["mass_low_kg"], 2), mass_text(stone["mass_high_kg"], 2))


def mass_with_range_text(stone: Mapping[Any, Any]) -> str:
    return f"{mass_text(stone['mass_kg'], 2)} ({mass_range_text(stone)})"


def count_text(count: float) -> str:
    return figures(count, 3 if count >= 100 else 2)


def place_text(latitude_deg: float, longitude_deg: float) -> str:
    north, east = round(float(latitude_deg), 4), round(float(longitude_deg), 4)
    return f"{abs(north):.4f}°{'SN'[north >= 0]} {abs(east):.4f}°{'WE'[east >= 0]}"


def share_text(share: float) -> str:
    return "<1%" if share < 0.005 else ">99%" if share >= 0.995 else f"{share:.0%}"
