"""Camera files of one straight flight, by arithmetic that owes nothing to Strewn's."""

from datetime import datetime, timedelta

import erfa
import numpy as np
import pandas as pd

TIME = datetime(2024, 3, 1, 22, 10)
SITES = {"A": (47.5, 8.1, 400.0), "B": (46.6, 8.3, 600.0), "C": (47.1, 9.2, 500.0)}


def _place_m(latitude_deg, longitude_deg, height_m):
    return erfa.gd2gc(1, np.radians(longitude_deg), np.radians(latitude_deg), height_m)


def sightings(name="A", time=TIME):
    """From 70 km to 25 km at 14 km/s, slowing at the end. RA and Dec are ERFA's, in one call."""
    first_m, last_m = _place_m(47, 8, 70e3), _place_m(47.1, 8.5, 25e3)
    time_s = np.arange(0, 4.7, 0.04)
    along_m = 14e3 * time_s - 6e3 * np.exp(1.75 * (time_s - 4.7))
    x, y, z = (
        first_m + np.outer(along_m / along_m[-1], last_m - first_m) - _place_m(*SITES[name])
    ).T
    north, east = np.radians(SITES[name][:2])
    azimuth, altitude = erfa.hd2ae(east - np.arctan2(y, x), np.arctan2(z, np.hypot(x, y)), north)
    day = (time - datetime(2000, 1, 1, 12)) / timedelta(days=1) + time_s / 86_400
    where = 0, east, north, *[0] * 7
    ra, dec, _ = erfa.ufunc.atoc13(b"A", azimuth, np.pi / 2 - altitude, 2_451_545.0, day, *where)
    angles = {"ra": ra, "dec": dec, "azimuth": azimuth, "altitude": altitude}
    stamps = [(time + timedelta(seconds=s)).isoformat(timespec="milliseconds") for s in time_s]
    return pd.DataFrame({"datetime": stamps} | {k: np.degrees(v) for k, v in angles.items()})


def ecsv(table, name="A", units=None, **meta):
    site = dict(zip(("obs_latitude", "obs_longitude", "obs_elevation"), SITES[name], strict=True))
    stated = {column: f", unit: {unit}" for column, unit in (units or {}).items()}
    meta = site | {"camera_id": name} | meta
    lines = [
        *("%ECSV 0.9", "---", "datatype:"),
        *(f"- {{name: {column}{stated.get(column, '')}, datatype: float64}}" for column in table),
        *("delimiter: ','", "meta: !!omap"),
        *(f"- {{{key}: {value}}}" for key, value in meta.items() if value is not None),
        "schema: astropy-2.0",
    ]
    return "".join(f"# {line}\n" for line in lines) + table.to_csv(index=False, float_format="%.7f")


def write_cameras(folder, files=("a.ecsv", "b.ecsv", "c.ecsv")):
    folder.mkdir(exist_ok=True)
    for name, file in zip(SITES, files, strict=False):
        (folder / file).write_text(ecsv(sightings(name), name))
    return [folder / file for file in files]
