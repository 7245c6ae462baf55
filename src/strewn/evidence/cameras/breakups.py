"""The breakups of a fall whose scenario lists none: those that the cameras show, or a range."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from strewn.evidence.cameras.solve import Solved

DUST_FRACTION = 0.7
_LEAST_SIGMA_KM, _REACH = 1.0, 3.0  # A breakup takes time, so its stones leave over some height.
_RISING, _FALLING = 1 / 3, 0.7  # Shares of the peak pressure between which stones break off.
_FRACTIONS = 0.05, 0.95


class Found(NamedTuple):
    shown_by: str  # `flare`, `slowing`, or `default`.
    altitude_km: float
    altitude_sigma_km: float
    mass_fraction: float
    body_kg: float  # Before it.

    def as_breakup(self) -> dict[str, Any]:
        """No stone outweighs the piece that flew on, which would then not have led."""
        altitude = {"mean": self.altitude_km, "sigma": self.altitude_sigma_km}
        if self.shown_by == "default":
            half_km = np.sqrt(3) * self.altitude_sigma_km
            altitude = {"min": self.altitude_km - half_km, "max": self.altitude_km + half_km}
        share = min(0.7 * (1 - DUST_FRACTION) * self.mass_fraction, 1 - self.mass_fraction)
        return {
            "altitude_km": {key: round(float(km), 2) for key, km in altitude.items()},
            "mass_fraction": round(self.mass_fraction, 3),
            "dust_fraction": DUST_FRACTION,
            "max_mass_kg": float(f"{max(share * self.body_kg, 1e-6):.2g}"),
        }


def _default(path: pd.DataFrame) -> Found:
    """It takes half of what the fit counts as ablation from there on."""
    pressure = path["pressure_pa"] / path["pressure_pa"].max()
    top, bottom = path[pressure >= _RISING].iloc[0], path[pressure >= _FALLING].iloc[-1]
    heights_km = top["altitude_km"], bottom["altitude_km"]
    fraction = np.clip((1 - path["mass_kg"].iloc[-1] / top["mass_kg"]) / 2, *_FRACTIONS)
    middle_kg = np.sqrt(top["mass_kg"] * bottom["mass_kg"])
    sigma_km = np.ptp(heights_km) / np.sqrt(12)
    return Found("default", float(np.mean(heights_km)), sigma_km, float(fraction), middle_kg)


def breakups_of(solved: Solved, path: pd.DataFrame, zero_s: float) -> list[Found]:
    """From the top down. `path` is the nominal flight, with its times counted from `zero_s`."""
    fit, found = solved.fit, []
    sigmas = np.zeros(len(fit.flight))
    sigmas[fit.free] = np.linalg.norm(fit.root()[: len(fit.free)], axis=1)
    path = path.drop_duplicates("time_s")  # It may have burnt up.
    sinking_km_s = -np.gradient(path["altitude_km"], path["time_s"])
    for number, row in enumerate(solved.breakups):
        time_s = fit.flight[row] - zero_s
        if not 0 < time_s < path["time_s"].iloc[-1]:
            continue
        blur_km = sigmas[row] * np.interp(time_s, path["time_s"], sinking_km_s)
        found.append(
            Found(
                "flare" if number < solved.flares else "slowing",
                float(np.interp(time_s, path["time_s"], path["altitude_km"])),
                float(min(np.hypot(blur_km, _LEAST_SIGMA_KM), _REACH)),
                float(np.clip(-np.expm1(-fit.flight[row + 1]), *_FRACTIONS)),
                float(path.loc[path["time_s"] < time_s, "mass_kg"].iloc[-1]),
            )
        )
    # Flares high up leave the body whole for the worst of the pressure.
    default = _default(path)
    top_km = default.altitude_km + np.sqrt(3) * default.altitude_sigma_km
    found += [default] * all(each.altitude_km > top_km for each in found)
    return sorted(found, key=lambda each: -each.altitude_km)
