"""Invented fireballs with chosen flaws."""

from dataclasses import replace
from functools import cache

import numpy as np

from strewn.validation.fall.invented.earth import Air, place_of
from strewn.validation.fall.invented.filming import Station, filmed
from strewn.validation.fall.invented.fireballs import Invented, site_near
from strewn.validation.fall.invented.flight import Flight, Meteoroid


@cache
def flight_of(**body):
    body = Meteoroid(**body)
    return Flight.of(body, Air.calm(body.time, body.latitude_deg, body.longitude_deg))


def fireball(cameras=3, first=None, each=None, **body):
    """`each` changes every station, and `first` then changes C0."""
    flight, rng = flight_of(**body), np.random.default_rng(cameras)
    usual = {"frames_per_s": 15, "pointing_arcmin": 1.5, "wild_share": 0.02} | (each or {})
    stations = [
        Station(f"C{n}", *site_near(flight, 50 + 107 * n, 90 + 13 * (n % 5)), **usual)
        for n in range(cameras)
    ]
    stations[0] = replace(stations[0], **first or {})
    return Invented(flight, [filmed(flight, station, rng) for station in stations])


def with_first(invented, **changes):
    return replace(invented, films=[replace(invented.films[0], **changes), *invented.films[1:]])


def head_on():
    """The site at which the usual fireball aims."""
    flight = flight_of()
    places = place_of(
        flight.position_m([4.0]) + flight.position_m([4.0], 1) * np.arange(0, 9, 0.01)
    )
    latitude, longitude, _ = places[:, np.argmax(places[2] < 200)]
    return {"latitude_deg": latitude, "longitude_deg": longitude}
