"""Chooses among the services of winds."""

from pathlib import Path

from strewn.sources import gfs, open_meteo, soundings
from strewn.sources.client import Client
from strewn.sources.errors import ServiceError
from strewn.sources.need import Need
from strewn.sources.record import Download
from strewn.sources.wind_files import usable_profile

# The best first. The first two are the same model, but GFS itself is a download of 200 MB.
SERVICES = {"open-meteo": open_meteo, "gfs": gfs, "sounding": soundings}


def _from(name: str, client: Client, need: Need, folder: Path) -> Download:
    service = SERVICES[name]
    if need.first < service.FIRST_DAY:
        raise ServiceError(f"its record begins on {service.FIRST_DAY:%Y-%m-%d}")
    if need.first > client.now + service.AHEAD:
        raise ServiceError(f"it has nothing yet for {need.first:%Y-%m-%d %H:%M} UTC")
    found = service.download(client, need, folder)
    usable_profile(found.path, need, service.OLDEST_H)
    return found


def download(choice: str, client: Client, need: Need, folder: Path) -> tuple[Download, list[str]]:
    """From the service chosen or, for `auto`, the first that serves; and why others did not."""
    failures: list[str] = []
    for name in SERVICES if choice == "auto" else [choice]:
        try:
            return _from(name, client, need, folder), failures
        except ServiceError as error:
            failures.append(f"{SERVICES[name].NAME}: {error}.")
    mend = "Check start.time_utc and the network, try later, or give atmosphere.file yourself"
    if choice != "auto":
        mend = "Try later, or try the other services with --winds auto"
    raise ServiceError("\n  ".join(["no winds could be fetched.", *failures]) + f"\n{mend}")
