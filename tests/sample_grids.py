"""Invented grids: GRIB put together octet by octet, as in WMO's Manual on Codes, and WRF output."""

import struct
from datetime import timedelta

import netCDF4
import numpy as np
from sample_files import NOON

RADIUS_M = 6_371_229
HEIGHTS_M = {850: 1_300.0, 500: 5_200.0, 200: 11_900.0, 30: 25_800.0}  # By hPa, in air of 250 K.
CODES_2 = {"t": (0, 0), "u": (2, 2), "v": (2, 3), "p": (3, 0), "z": (3, 4), "gh": (3, 5)}
CODES_1 = {"z": 129, "t": 130, "u": 131, "v": 132, "gh": 156}


def signed(size, *values):
    return b"".join((abs(round(v)) | int(v < 0) << 8 * size - 1).to_bytes(size) for v in values)


def section(number, body):
    return struct.pack(">IB", len(body) + 5, number) + body


def grid_section(template, shape, body, thinned=0):
    head = struct.pack(">BIBBH", 0, shape[0] * shape[1], thinned, 0, template)
    return section(3, head + b"\6" + bytes(15) + signed(4, *shape[::-1]) + body)


def graticule(latitudes, longitudes, template=0, gaussian=0, thinned=0):
    north, east = np.multiply(latitudes, 1e6), np.multiply(longitudes, 1e6)
    body = signed(4, 0, 0, north[0], east[0] % 360e6) + b"\x30"
    body += signed(4, north[-1], east[-1] % 360e6, abs(east[1] - east[0]))
    body += signed(4, gaussian or abs(north[1] - north[0]))
    scanning = 0x40 * (north[1] > north[0]) + 0x80 * (east[1] < east[0])
    return grid_section(template, (len(north), len(east)), body + bytes([scanning]), thinned)


def lambert(shape, first_deg, meridian_deg, parallel_deg, step_m, along_grid=True):
    body = signed(4, *np.multiply(first_deg, 1e6)) + (b"\x38" if along_grid else b"\x30")
    body += signed(4, parallel_deg * 1e6, meridian_deg * 1e6, step_m * 1e3, step_m * 1e3)
    body += bytes([0x80 * (parallel_deg < 0), 0x40]) + signed(4, *[parallel_deg * 1e6] * 2, 0, 0)
    return grid_section(30, shape, body)


def _packed(values):
    """The least value, the power of two of a step, and 16 bits for each value."""
    least = float(np.floor(values.min()))
    power = int(np.ceil(np.log2(max(values.max() - least, 1) / 65_535)))
    return least, power, np.round((values - least) / 2.0**power).astype(">u2").tobytes()


def field(name, level, values, step_h=0, kind=100, member=None, template=0):
    """Sections 4 to 7 of GRIB2. NaN is left out by a bitmap."""
    product = struct.pack(">HH", 0, template if member is None else 1) + bytes(CODES_2[name])
    product += b"\2\0\0\0\0\0\1" + signed(4, step_h) + bytes([kind, 0])
    product += signed(4, level * 100 if kind == 100 else level) + b"\xff" * 6
    product += bytes(24 * (template == 8)) if member is None else bytes([3, member, 2])
    known = np.isfinite(values := np.ravel(values))
    least, power, data = _packed(values[known])
    packing = struct.pack(">IHf", known.sum(), 0, least) + signed(2, power, 0) + b"\x10\0"
    bitmap = b"\xff" if known.all() else b"\0" + np.packbits(known).tobytes()
    return section(4, product) + section(5, packing) + section(6, bitmap) + section(7, data)


def message(grid, *fields, run=NOON):
    origin = struct.pack(">HH3BH7B", 7, 0, 2, 1, 1, *run.timetuple()[:6], 0, 1)
    body = section(1, origin) + grid + b"".join(fields)
    return b"GRIB\0\0\0\2" + (len(body) + 20).to_bytes(8) + body + b"7777"


def air_on_levels(east, north, names=("gh", "t", "u", "v")):
    """Each name, level and field. The winds gain 1 m/s to the east on each level."""
    for index, (hpa, height_m) in enumerate(HEIGHTS_M.items()):
        values = {"gh": height_m, "z": height_m * 9.80665, "t": 250, "p": hpa * 100}
        values |= {"u": east + index, "v": north}
        for name in names:
            yield name, hpa, values[name] + np.zeros(np.broadcast(east, north).shape)


def grib2(grid, east, north, names=("gh", "t", "u", "v"), run=NOON, **product):
    fields = air_on_levels(east, north, names)
    return b"".join(message(grid, field(*each, **product), run=run) for each in fields)


def grib1(latitudes, longitudes, east, north, step_h=0, member=0, packing=0):
    """As ECMWF writes it, with geopotential, and padding after each message."""
    north_deg, east_deg = np.multiply(latitudes, 1e3), np.multiply(longitudes, 1e3)
    grid = b"\0\0\x20\0\xff\0" + signed(2, len(east_deg), len(north_deg))
    grid += signed(3, north_deg[0], east_deg[0]) + b"\x80" + signed(3, north_deg[-1], east_deg[-1])
    grid += signed(2, east_deg[1] - east_deg[0], north_deg[0] - north_deg[1]) + bytes(5)
    whole = b""
    for name, hpa, values in air_on_levels(east, north, "ztuv"):
        product = bytes([0, 0, 52, 128, 98, 1, 255, 128, CODES_1[name], 100]) + signed(2, hpa)
        product += bytes([NOON.year % 100, *NOON.timetuple()[1:5], 1, step_h, 0, 0, 0, 0, 0, 21])
        product += bytes(15) + b"\1\1\x09\4\0010001" + bytes([member, 0, 0])
        least, power, data = _packed(values.ravel())
        ibm = bytes([70 + 128 * (least < 0)]) + signed(3, abs(least))  # 16⁶ × a 24-bit fraction.
        data = bytes([packing + 8]) + signed(2, power) + ibm + b"\x10" + data + b"\0"
        body = product + grid + signed(3, len(data) + 3) + data
        whole += b"GRIB" + signed(3, len(body) + 12) + b"\1" + body + b"7777" + bytes(20)
    return whole


def lambert_points(shape, first_deg, meridian_deg, parallel_deg, step_m):
    """Latitude, longitude, and the angle of x from east, clockwise (Snyder 1987, eqs 15-1 to 5)."""
    parallel, (north, east) = np.radians(parallel_deg), np.radians(first_deg)
    cone = np.sin(parallel)
    scale = RADIUS_M * np.cos(parallel) * np.tan(np.pi / 4 + parallel / 2) ** cone / cone
    radius, angle = scale / np.tan(np.pi / 4 + north / 2) ** cone, east - np.radians(meridian_deg)
    rows, columns = np.indices(shape) * step_m
    x, y = radius * np.sin(cone * angle) + columns, radius * np.cos(cone * angle) - rows
    turn = np.arctan(x / y)
    latitude = 2 * np.arctan((abs(scale) / np.hypot(x, y)) ** (1 / cone)) - np.pi / 2
    return np.degrees(latitude), meridian_deg + np.degrees(turn / cone), turn


def write_wrf(path, latitude, longitude, u, v, hours=(0, 3), alpha=None, without=()):
    """Air of 250 K over ground that rises 100 m a column. `u` gains 1 m/s an hour."""
    rows, columns = latitude.shape[-2:]
    floors_m = np.linspace(0, 24_000, 7)[:, None, None] + 100 * np.arange(columns)
    pressure_pa = 101_325 * np.exp(-(floors_m[1:] + floors_m[:-1]) / 2 / 7_317)
    z, y, x = "bottom_top", "south_north", "west_east"
    fields = {
        "XLAT": ((y, x), latitude),
        "XLONG": ((y, x), (longitude + 180) % 360 - 180),
        "U": ((z, y, f"{x}_stag"), u + np.reshape(hours, (-1, 1, 1, 1))),
        "V": ((z, f"{y}_stag", x), v),
        "PH": ((f"{z}_stag", y, x), 0.1 * 9.80665 * floors_m),
        "PHB": ((f"{z}_stag", y, x), 0.9 * 9.80665 * floors_m),
        "P": ((z, y, x), 0.1 * pressure_pa),
        "PB": ((z, y, x), 0.9 * pressure_pa),
        "T": ((z, y, x), 250 * (1e5 / pressure_pa) ** (287 / 1004.5) - 300),
    }
    if alpha is not None:
        fields |= {"SINALPHA": ((y, x), np.sin(alpha)), "COSALPHA": ((y, x), np.cos(alpha))}
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as data:
        data.createDimension("Time", None)
        data.createDimension("DateStrLen", 19)
        for name, size in {z: 6, y: rows, x: columns}.items():
            data.createDimension(name, size)
            data.createDimension(f"{name}_stag", size + 1)
        times = [list(f"{NOON + timedelta(hours=hour):%Y-%m-%d_%H:%M:%S}") for hour in hours]
        data.createVariable("Times", "S1", ("Time", "DateStrLen"))[:] = np.array(times, "S1")
        for name in sorted(fields.keys() - set(without)):
            variable = data.createVariable(name, "f4", ("Time", *fields[name][0]))
            variable[:] = np.broadcast_to(fields[name][1], variable.shape)
    return path
