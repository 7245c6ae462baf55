"""PLACEHOLDER, to be replaced by the real reader."""

import pandas as pd

from strewn.scenario.planning import Echoes

COLUMNS = ["name", "time_utc", "latitude_deg", "longitude_deg", "altitude_m", "sigma_m"]


def read_echoes(section: Echoes) -> pd.DataFrame:
    table = pd.read_csv(section.file)
    table["time_utc"] = pd.to_datetime(table["time_utc"], utc=True)
    if "name" not in table:
        table["name"] = [f"echo {n + 1}" for n in range(len(table))]
    table = table[COLUMNS]
    table.attrs["warnings"] = []
    return table
