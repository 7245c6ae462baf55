"""Chooses among the services of winds."""

from datetime import datetime
from pathlib import Path

from strewn.sources import gfs, open_meteo, soundings
from strewn.sources.client import Client
from strewn.sources.errors import ServiceError
from strewn.sources.need import Need
from strewn.sources.record import Download
from strewn.sources.wind_files import usable_profile

# The best first. The first two are the same model, but GFS itself is a download of 200 MB.
SERVICES = {"open-meteo": open_meteo, "gfs": gfs, "sounding": soundings}


def _uncovered(name: str, need: Need, now: datetime) -> str | None:
    service = SERVICES[name]
    if need.first < service.FIRST_DAY:
        return f"its record begins on {service.FIRST_DAY:%Y-%m-%d}"
    if need.first > now + service.AHEAD:
        return f"it has nothing yet for {need.first:%Y-%m-%d %H:%M} UTC"
    return None


def _from(name: str, client: Client, need: Need, folder: Path) -> Download:
    service = SERVICES[name]
    found = service.download(client, need, folder)
    usable_profile(found.path, need, service.OLDEST_H)
    return found


def download(choice: str, client: Client, need: Need, folder: Path) -> tuple[Download, list[str]]:
    """From the service chosen or, for `auto`, the first that serves; and why others did not."""
    failures: list[str] = []
    for name in SERVICES if choice == "auto" else [choice]:
        reason = uncovered = _uncovered(name, need, client.now)
        # A mirror may keep older files of GFS than the bucket does. Each states its own time.
        if not uncovered or (choice == "gfs" and client.mirrored and need.first < client.now):
            try:
                return _from(name, client, need, folder), failures
            except ServiceError as error:
                reason = f"{uncovered}, and {error}" if uncovered else str(error)
        failures.append(f"{SERVICES[name].NAME}: {reason}.")
    mend = "Check start.time_utc and the network, try later, or give atmosphere.file yourself"
    if choice != "auto":
        first = "Check start.time_utc" if uncovered else "Try later"
        mend = f"{first}, or try the other services with --winds auto"
    raise ServiceError("\n  ".join(["no winds could be fetched.", *failures]) + f"\n{mend}")
