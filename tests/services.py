"""A mirror on loopback, and invented replies in the form of each service."""

import io
import json
import re
import struct
import threading
import zipfile
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import numpy as np

from strewn.sources.need import Box, Need

TIME = datetime(2024, 3, 1, 22, 10, tzinfo=UTC)
# The standard atmosphere: geopotential metres and kelvin by hPa.
AIR = {
    1000: (111, 287.4),
    850: (1457, 278.7),
    500: (5574, 251.9),
    250: (10363, 220.8),
    100: (16180, 216.7),
    30: (23849, 220.5),
    10: (31055, 227.7),
}


def need_at(latitude=47.2, longitude=8.4, time=TIME, size_deg=0.1):
    box = Box(latitude, latitude + size_deg, longitude, longitude + size_deg)
    return Need(box, 20.0, time, time + timedelta(hours=1))


class Request(NamedTuple):
    path: str
    query: dict
    headers: dict


class Reply(NamedTuple):
    body: object = b""  # Bytes, or pieces that are sent with no length.
    status: int = 200
    headers: tuple = ()


class Mirror:
    """`routes` maps a pattern of paths to bytes, a `Reply`, or a function of the request."""

    def __init__(self):
        self.routes, self.asked, self.waits_s = {}, [], []

    def answer(self, request):
        self.asked.append(request)
        found = (self.routes[each] for each in self.routes if re.search(each, request.path))
        reply = next(found, Reply(b"<Error><Message>No such key</Message></Error>", 404))
        reply = reply(request) if callable(reply) else reply
        return reply if isinstance(reply, Reply) else Reply(reply)

    def paths(self, part=""):
        return [request.path for request in self.asked if part in request.path]


@contextmanager
def serving(monkeypatch):
    mirror = Mirror()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            request = Request(url.path, dict(parse_qsl(url.query)), dict(self.headers))
            body, status, headers = mirror.answer(request)
            length = {"Content-Length": len(body)} if isinstance(body, bytes) else {}
            with suppress(OSError):
                self.send_response(status)
                for name, value in (length | dict(headers)).items():
                    self.send_header(name, str(value))
                self.end_headers()
                for piece in [body] if length else body:
                    self.wfile.write(piece)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        mirror.address = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("STREWN_MIRROR", mirror.address)
        monkeypatch.setattr("strewn.sources.client.sleep", mirror.waits_s.append)
        try:
            yield mirror
        finally:
            server.shutdown()


def ranged(content, request):
    if not (found := re.fullmatch(r"bytes=(\d+)-(\d*)", request.headers.get("Range", ""))):
        return Reply(content)
    first, last = int(found[1]), int(found[2] or len(content) - 1)
    return Reply(content[first : last + 1], 206, {"Content-Range": f"bytes {first}-{last}/*"})


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def forecast(query):
    """Open-Meteo's reply. A west wind of 10 m/s, plus 1 for each degree of latitude past 47."""
    first, last = (datetime.fromisoformat(query[end]) for end in ("start_date", "end_date"))
    hours = [first + timedelta(hours=hour) for hour in range(24 * ((last - first).days + 1))]
    hourly, units = {"time": [f"{hour:%Y-%m-%dT%H:%M}" for hour in hours]}, {"time": "iso8601"}
    place = {name: float(query[name]) for name in ("latitude", "longitude")}
    for key in query["hourly"].split(","):
        name, _, level = key.removesuffix("hPa").rpartition("_")
        height, kelvin = AIR.get(int(level), (0, 0))
        value, unit = {
            "geopotential_height": (height, "m"),
            "temperature": (round(kelvin - 273.15, 2), "°C"),
            "wind_speed": (10 + abs(place["latitude"] - 47), "m/s"),
            "wind_direction": (270, "°"),
        }[name]
        hourly[key] = [value if height else None] * len(hours)
        units[key] = unit if height else "undefined"
    return place | {"utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly}


def open_meteo(request):
    return json.dumps(forecast(request.query)).encode()


def _message(run, lead_h, parameter, level_hpa, values):
    """GRIB2 on a global grid of 5°, simply packed (WMO Manual on Codes: 3.0, 4.0 and 5.0)."""

    def section(number, layout, *fields):
        body = struct.pack(f">{layout}", *fields)
        return struct.pack(">IB", len(body) + 5, number) + body

    scaled = np.round(100 * np.broadcast_to(values, (37, 72)))
    cells = (scaled - scaled.min()).astype(">u2").tobytes()
    edges = 90_000_000, 0, 48, 2**31 + 90_000_000, 355_000_000, 5_000_000, 5_000_000, 0
    product = 0, 0, *parameter, 2, 0, 96, 0, 0, 1, lead_h, 100, 0, round(level_hpa * 100), 255, 0, 0
    sections = (
        section(1, "HHBBBHBBBBBBB", 7, 0, 2, 1, 1, *run.timetuple()[:4], 0, 0, 0, 1)
        + section(3, "BIBBHB15xII8xIIBIIIIB", 0, scaled.size, 0, 0, 0, 6, 72, 37, *edges)
        + section(4, "HHBBBBBHBBIBBIBBI", *product)
        + section(5, "IHfHHBB", scaled.size, 0, scaled.min(), 0, 2, 16, 0)
        + section(6, "B", 255)
        + section(7, f"{len(cells)}s", cells)
    )
    return b"GRIB\0\0\0\2" + struct.pack(">Q", len(sections) + 20) + sections + b"7777"


@cache
def gfs_file(run, lead_h):
    """With its index. u is a tenth of the latitude plus the lead, and v is 10 sin(longitude)."""
    latitude, longitude = np.meshgrid(np.arange(90, -91, -5), np.arange(0, 360, 5), indexing="ij")
    content, lines = b"", []
    for level, (height, kelvin) in {0.4: (55_000, 260), **AIR}.items():
        fields = {
            "HGT": ((3, 5), height),
            "TMP": ((0, 0), kelvin),
            "RH": ((1, 1), 50),
            "UGRD": ((2, 2), latitude / 10 + lead_h),
            "VGRD": ((2, 3), 10 * np.sin(np.radians(longitude))),
        }
        for name, (parameter, values) in fields.items():
            where = f"{len(lines) + 1}:{len(content)}:d={run:%Y%m%d%H}"
            lines.append(f"{where}:{name}:{level} mb:{lead_h} hour fcst:\n")
            content += _message(run, lead_h, parameter, level, values)
    return content, "".join(lines).encode()


def gfs(request):
    run, lead = re.search(r"gfs\.(\d{8}/\d\d)/.*\.f(\d+)", request.path).groups()
    content, index = gfs_file(datetime.strptime(run, "%Y%m%d/%H"), int(lead))
    return index if request.path.endswith(".idx") else ranged(content, request)


def station_list(*stations):
    """Each is a code, a latitude, a longitude and its last year."""
    return "".join(
        f"{code} {north:8.4f} {east:9.4f}  491.0    {'PLACE ' + code[-2:]:30} 1950 {last}  28199\n"
        for code, north, east, last in stations
    ).encode()


def wyoming_csv(time, latitude=46.8, longitude=6.9):
    header = (
        "time,longitude,latitude,pressure_hPa,geopotential height_m,temperature_C,"
        "wind direction_degree,wind speed_m/s\n"
    )
    rows = (
        f"{time:%Y-%m-%d %H:%M:%S},{longitude},{latitude},{level},{z},{t - 273.15:.1f},270,"
        f"{12 + i}.0\n"
        for i, (level, (z, t)) in enumerate(AIR.items())
    )
    return (header + "".join(rows)).encode()


def igra_launch(code, time, latitude=46.8, longitude=6.9):
    place = f"{round(latitude * 1e4):7d} {round(longitude * 1e4):8d}"
    header = f"#{code} {time:%Y %m %d %H %H%M} {len(AIR):4d} ncdc-gts ncdc-gts {place}\n"
    return header + "".join(
        f"10 -9999 {level * 100:6d} {z:5d} {round(10 * t - 2731.5):5d} "
        f"-9999 -9999   270 {90 + i:5d} \n"
        for i, (level, (z, t)) in enumerate(AIR.items())
    )


def slope_m(latitude, longitude):
    return 500 + 100 * (latitude % 10) + 20 * ((longitude + 5) % 10)


@cache
def tile(south, west, rows=60, columns=40):
    """As in the bucket, the first cell is centred on the north-west corner."""
    from rasterio import Affine
    from rasterio.io import MemoryFile

    corner = Affine(1 / columns, 0, west - 0.5 / columns, 0, -1 / rows, south + 1 + 0.5 / rows)
    north, east = south + 1 - np.arange(rows) / rows, west + np.arange(columns) / columns
    with MemoryFile() as file:
        with file.open("GTiff", columns, rows, 1, "EPSG:4326", corner, "float32") as raster:
            raster.write(slope_m(north[:, None], east).astype("float32"), 1)
        return file.read()


def copernicus(request):
    ns, north, ew, east = re.search(r"_30_([NS])(\d\d)_00_([EW])(\d{3})_00", request.path).groups()
    return tile(int(north) * (1 if ns == "N" else -1), int(east) * (1 if ew == "E" else -1))
