"""The fall line: where nominal stones of chosen masses land, with no ejection."""

import numpy as np
import pandas as pd

from strewn.breakup.fall import asteroid
from strewn.breakup.fall.nominal import unejected
from strewn.density.design import probes
from strewn.flight.ends import End
from strewn.flight.history import described
from strewn.flight.propagate import Arrival
from strewn.flight.variables import wind_variables
from strewn.flight.world import World
from strewn.products.levels import RADIUS_95
from strewn.scenario.fall import Fall

_LEAST_KG = 1e-12
_WIND_VARIABLES = 20


def _fly(world: World[Fall], index: int, source: asteroid.Source, mass_kg: np.ndarray) -> Arrival:
    """Test stones are flown whatever their energy."""
    stones, shape = (
        unejected(world, index, source, mass_kg),
        asteroid.shape_variable(world.given, index),
    )
    return world.fly(stones, shape, min_mass_kg=_LEAST_KG, min_energy_j=None)


def release_masses_kg(
    world: World[Fall], index: int, source: asteroid.Source, landed_kg: np.ndarray
) -> np.ndarray:
    """The share of a stone that survives changes slowly with its size, so iteration converges."""
    mass_kg = landed_kg
    for _ in range(40):
        shortfall = landed_kg / _fly(world, index, source, mass_kg).mass_kg
        mass_kg = np.minimum(mass_kg * shortfall, 1e20)
        if np.allclose(shortfall, 1, rtol=1e-7):
            break
    return mass_kg


def _round_masses_kg(world: World[Fall], sources: dict[int, asteroid.Source]) -> np.ndarray:
    """Ones and threes across the landed masses, and over at least two decades."""
    ends = [
        _fly(world, index, source, asteroid.mass_at_kg(world, source, np.array([0.0, 1.0]))).mass_kg
        for index, source in sources.items()
    ]
    low, high = np.log10(np.maximum([np.min(ends), np.max(ends)], 1e-4))
    margin = max(1 - (high - low) / 2, 0.25)
    masses = np.outer(10.0 ** np.arange(-4, 16), [1, 3]).ravel()
    masses = np.array([float(f"{mass:.0e}") for mass in masses])
    return masses[(masses >= 10 ** (low - margin)) & (masses <= 10 ** (high + margin))]


def releasing(sources: list[asteroid.Source]) -> dict[int, asteroid.Source]:
    """Each breakup, or else the start."""
    return dict(enumerate(sources[:-1] or sources))


def fall_line(world: World[Fall], sources: list[asteroid.Source]) -> tuple[pd.DataFrame, int]:
    """The table, and the number of test stones left out of it because they do not land."""
    wanted, points = world.given.fall_line, releasing(sources)
    given = wanted.release_masses_kg or wanted.landed_masses_kg
    masses_kg = np.array(given) if given else _round_masses_kg(world, points)
    tables = []
    for index, source in points.items():
        released_kg = masses_kg
        if not wanted.release_masses_kg:
            released_kg = release_masses_kg(world, index, source, masses_kg)
        end = _fly(world, index, source, released_kg)
        place = described(world, end)
        table = pd.DataFrame(
            {
                "source": index,
                "release_altitude_km": described(world, source)["altitude_km"].round(5).iloc[0],
                "release_mass_kg": released_kg,
                "mass_kg": end.mass_kg if wanted.release_masses_kg else masses_kg,
                **place[["latitude_deg", "longitude_deg", "downrange_km", "crossrange_km"]],
                "flight_time_s": end.time_s - source.time_s,
                "impact_speed_m_s": end.speed_m_s,
            }
        )
        tables.append(
            table[(end.end == End.LANDED) & np.isclose(end.mass_kg, table["mass_kg"], 1e-3, 0)]
        )
    line = pd.concat(tables, ignore_index=True)
    return line, len(points) * len(masses_kg) - len(line)


def wind_reaches_km(
    world: World[Fall], sources: list[asteroid.Source], line: pd.DataFrame
) -> np.ndarray:
    """How far the wind's error may move each stone of the fall line: its 95% region's long axis."""
    draws, reaches = probes(wind_variables(world.given)[:_WIND_VARIABLES]), np.zeros(len(line))
    for index, rows in line.groupby("source").indices.items() if len(draws) else ():
        masses_kg = line["release_mass_kg"].to_numpy()[rows].repeat(len(draws))
        end = _fly(world.at(pd.concat([draws] * len(rows))), index, sources[index], masses_kg)
        places = np.stack(world.track.ranges_km(end.position_m), -1).reshape(len(rows), -1, 2, 2)
        reaches[rows] = RADIUS_95 * np.linalg.matrix_norm(
            np.diff(places, axis=2)[:, :, 0] / 2, ord=2
        )
    return reaches
