"""Writes the example's camera files, and prints the truth behind them.

python -m strewn.validation.fall.invented.example config/scenarios
"""

import sys
from pathlib import Path

import numpy as np

from strewn.validation.fall.invented.earth import Air
from strewn.validation.fall.invented.filming import Station, filmed
from strewn.validation.fall.invented.fireballs import Invented
from strewn.validation.fall.invented.flight import Break, Flight, Meteoroid

FOLDER, GROUND_M = "invented-cameras", 130.0
_BODY = Meteoroid(mass_kg=60, shape=1.5, breaks=(Break(33e3, 0.6, 1.8),))
_STATIONS = (
    Station("NORTH", 49.45, 2.35, 90, 15, (0.0, 0.9), 1.0, 2, 1, wild_share=0.02),
    Station("EAST", 48.55, 4.25, 140, 12, (0.15, 1.0), 0.6, 1, -1, clock_ahead_s=1.3),
    Station("SOUTH", 47.85, 3.30, 180, 10, (0.05, 0.97), 2.0, 3, 2, 0.05, clock_ahead_s=-0.4),
)


def example(wind: Path) -> Invented:
    air = Air.calm(_BODY.time, _BODY.latitude_deg, _BODY.longitude_deg).under(wind)
    flight, rng = Flight.of(_BODY, air), np.random.default_rng(0)
    return Invented(flight, [filmed(flight, station, rng) for station in _STATIONS])


if __name__ == "__main__":
    scenarios = Path(sys.argv[1])
    fireball = example(scenarios / "invented-wind.csv")
    (scenarios / FOLDER).mkdir(exist_ok=True)
    fireball.scenario(scenarios / FOLDER)
    print(
        "The last piece lands at {:.4f}, {:.4f}: {:.1f} kg".format(
            *fireball.flight.landing(GROUND_M)
        )
    )
