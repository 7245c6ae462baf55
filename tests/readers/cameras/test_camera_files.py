"""Camera files, as networks write them and as they go wrong."""

import random
import re
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from camera_files import TIME, ecsv, sightings

from strewn import InputError
from strewn.readers.cameras import exchange
from strewn.readers.cameras.files import read_cameras
from strewn.readers.cameras.sky import Sky, horizontal

pytestmark = pytest.mark.filterwarnings("error")

TRUE = sightings()
ANGLES = ["ra", "dec", "azimuth", "altitude"]
LOCAL, STARRY = TRUE.drop(columns=ANGLES[:2]), TRUE.drop(columns=ANGLES[2:])
TIME_S = 0.04 * np.arange(len(TRUE))


@pytest.fixture
def read(saved):
    return lambda content: read_cameras([saved(content)])[0]


def miss_arcmin(camera, table=TRUE):
    across = (camera.azimuth_deg - table["azimuth"] + 180) % 360 - 180
    across *= np.cos(np.radians(table["altitude"]))
    return 60 * np.hypot(across, camera.altitude_deg - table["altitude"]).max()


def later(table, seconds):
    times = pd.to_datetime(table["datetime"]) + pd.to_timedelta(seconds, "s")
    return table.assign(datetime=times.dt.strftime("%Y-%m-%dT%H:%M:%S.%f"))


def of_date(table):
    """By the annual precession of Meeus, Astronomical Algorithms, eq. 21.1."""
    ra, dec = np.radians(table[["ra", "dec"]].to_numpy().T)
    m, n = np.array([46.12, 20.04]) / 3600 * 24.17
    return table.assign(
        ra=table["ra"] + m + n * np.sin(ra) * np.tan(dec), dec=table["dec"] + n * np.cos(ra)
    )


def refracted(table):
    """By Saemundsson's formula, where Strewn has Bennett's."""
    true = table["altitude"]
    return table.assign(altitude=true + 0.017 / np.tan(np.radians(true + 10.3 / (true + 5.11))))


# From Astropy 8.0 with IERS data: time, site, ICRS, true equator and equinox, azimuth and altitude.
ASTROPY = [
    (
        "2010-05-06T10:43:17.696",
        72.07,
        -128.1,
        100.18597,
        45.88176,
        100.37803,
        45.87385,
        341.5,
        29.1,
    ),
    ("2007-09-10T10:11:22.844", 52.43, -32.69, 88.1643, -31.18623, 88.23727, -31.17786, 197.9, 4.4),
    (
        "2008-08-05T19:14:39.280",
        -58.55,
        -34.88,
        271.36725,
        -12.76409,
        271.4959,
        -12.76404,
        73.2,
        24.8,
    ),
]


@pytest.mark.parametrize("row", ASTROPY)
def test_frames_match_astropy_to_a_fifth_of_an_arcminute(row):
    site, j2000, dated, local = np.radians(row[1:]).reshape(4, 2)
    sky = Sky(*site, datetime.fromisoformat(f"{row[0]}Z"), np.zeros(1))
    for pair, is_dated in ((j2000, False), (dated, True)):
        found = horizontal(sky.hour_and_declination(pair[:, None], is_dated), site[0])[:, 0]
        assert np.degrees(found - local) * 60 == pytest.approx(0, abs=0.2)


def test_either_pair_of_five_real_networks_gives_the_same_directions(shared, read):
    files = sorted((shared / "data/cameras/winchcombe").glob("*.ecsv"))
    cameras = read_cameras(files)
    assert [c.name for c in cameras] == ["AMS100", "GBWL01", "Loughborou_SW", "DFNEXT065", "UK000X"]
    assert [np.isfinite(c.magnitude).all() for c in cameras] == [False, True, True, False, True]
    for file, both in zip(files, cameras, strict=True):
        starry = read(file.read_text().replace(",azimuth,", ",unread,"))
        local = pd.DataFrame({"azimuth": both.azimuth_deg, "altitude": both.altitude_deg})
        assert 0 < miss_arcmin(starry, local) < (1.6 if "UFO" in file.name else 0.5)
        assert not both.warnings


ALIKE = {
    "both pairs": ecsv(TRUE),
    "azimuth and altitude": ecsv(LOCAL),
    "ra and dec": ecsv(STARRY),
    "zeros for one pair": ecsv(TRUE.assign(azimuth=0.0, altitude=0.0)),
    "blanks for the other": ecsv(TRUE.assign(ra=np.nan, dec=np.nan)),
    "gaps in one pair": ecsv(TRUE.assign(altitude=TRUE["altitude"].where(TRUE.index % 2 > 0))),
    "deg2": ecsv(STARRY, units={"ra": "deg2", "dec": "deg2"}),
    "other units": ecsv(
        STARRY.assign(ra=TRUE["ra"] / 15, dec=np.radians(TRUE["dec"])),
        units={"ra": "hourangle", "dec": "rad"},
    ),
    "fragment 0": ecsv(TRUE.add_suffix("0")),
    "a leading edge too": ecsv(TRUE.join(TRUE[ANGLES].add_suffix("V") + 1)),
    "only a leading edge": ecsv(TRUE.rename(columns={name: f"{name}V" for name in ANGLES})),
    "an earlier solution": ecsv(LOCAL.assign(latitude=1.0, longitude=2.0, height=3e4)),
    "shuffled and doubled": ecsv(pd.concat([TRUE, TRUE]).sample(frac=1, random_state=0)),
    "empty rows": ecsv(TRUE) + ",,,,\n\n2024-03-01T23:00:00,nan,nan,nan,nan\n,1,2,3,4\n",
    "a row not to use": ecsv(pd.concat([later(TRUE[:1], -1).assign(trajectory_use=False), TRUE])),
    "a zone": ecsv(TRUE.assign(datetime=later(TRUE, 3600)["datetime"] + "+01:00")),
    "meta that is not YAML": ecsv(TRUE, observer="'O'Neill'", comment="a: b, [c"),
    "more columns listed than given": re.sub(",(snr|1)\n", "\n", ecsv(TRUE.assign(snr=1))),
    "no delimiter stated": ecsv(TRUE).replace("# delimiter: ','\n", ""),
    "spaces": re.sub(r"(?m)^[^#].*", lambda row: row[0].replace(",", " "), ecsv(TRUE)),
    "saved on Windows": ecsv(TRUE).replace("\n", "\r\n").encode("utf-16"),
}


@pytest.mark.parametrize("form", ALIKE)
def test_every_form_gives_the_same_sightings(read, form):
    camera = read(ALIKE[form])
    assert (camera.first_utc, camera.warnings) == (TIME.replace(tzinfo=UTC), [])
    assert camera.time_s == pytest.approx(TIME_S)
    assert miss_arcmin(camera) < 0.02


SOUTH = TRUE.assign(azimuth=(TRUE["azimuth"] + 180) % 360)
MENDED = {
    "of the date": ecsv(of_date(TRUE)),
    "from the south": ecsv(SOUTH),
    "refraction is left in its altitude": ecsv(refracted(TRUE)),
    "J2000, and its azimuth runs from the south, and refraction": ecsv(of_date(refracted(SOUTH))),
    "clock is 30 s ahead": ecsv(later(TRUE, 30)),
    "agree at obs_latitude 47.50 and obs_longitude 8.10": ecsv(TRUE, obs_latitude=47.55),
    "only fragment 0 is used, and not 2": ecsv(TRUE.join(TRUE[ANGLES].add_suffix("2") + 1)),
    "25.0 even frames": ecsv(TRUE.assign(datetime=TRUE["datetime"].str[:19])),
    "pass midnight": ecsv(later(LOCAL, 6598)).replace("03-02T", "03-01T"),
    "a magnitude or a flux": ecsv(TRUE.assign(light=TIME_S), mag_label="light"),
}


@pytest.mark.parametrize("cause", MENDED)
def test_a_harmless_slip_is_mended_and_named(read, cause):
    camera = read(MENDED[cause])
    assert len(camera.warnings) == 1 and cause in camera.warnings[0]
    assert camera.time_s == pytest.approx(TIME_S, abs=1e-6)
    assert miss_arcmin(camera) < 0.6


@pytest.mark.parametrize("time", [datetime(2016, 12, 30, 23, 59, 58), datetime(2090, 6, 1)])
def test_midnight_and_the_far_future_need_no_tables(read, time):
    camera = read(ecsv(sightings(time=time).drop(columns="azimuth")))
    assert miss_arcmin(camera) < 0.02 and not camera.warnings


REFUSED = {
    "clock is 2.0 h ahead": ecsv(later(TRUE, 7200)),
    "obs_longitude should be 8.10": ecsv(TRUE, obs_longitude=9.1),
    "Change the sign of obs_longitude": ecsv(TRUE, obs_longitude=-8.1),
    "agree at obs_latitude 47.50 and obs_longitude 8.10": ecsv(TRUE, obs_latitude=-47.5),
    "No other site or time": ecsv(TRUE.assign(ra=TRUE["ra"] / 15)),
    "below the horizon": ecsv(later(STARRY, 43_200)),
    "obs_elevation is missing": ecsv(TRUE, obs_elevation=None),
    "obs_elevation is '35786020'": ecsv(TRUE, obs_elevation=35_786_020),
    "obs_latitude is '147.5'": ecsv(TRUE, obs_latitude=147.5),
    "never set": ecsv(LOCAL, obs_latitude=0, obs_longitude=0),
    "holds 3 sightings": ecsv(TRUE[:3]),
    "holds 0 sightings": ecsv(TRUE.assign(**dict.fromkeys(ANGLES, 0.0))),
    "295 s after the sighting before, on line 132": ecsv(pd.concat([LOCAL, later(LOCAL, 300)])),
    "span 239 s": ecsv(later(LOCAL, 50 * TIME_S)),
    "no steady frame rate": ecsv(LOCAL.assign(datetime=TRUE["datetime"].str[:16])),
    "Write it as 2021-02-28T": ecsv(TRUE).replace("2024-03-01T", "01/03/2024 "),
    "unit 'grad'": ecsv(LOCAL, units={"azimuth": "grad"}),
    "beyond 90°": ecsv(LOCAL.assign(altitude=7e4)),
    "radians": ecsv(LOCAL.assign(**np.radians(LOCAL[ANGLES[2:]]))),
    "same direction": ecsv(LOCAL.assign(azimuth=10, altitude=10)),
    "neither azimuth": ecsv(TRUE[["datetime", "ra", "altitude"]]),
    "not a camera's ECSV": TRUE.to_csv(),
    "more than 5,000 sightings": ecsv(LOCAL) + "1,1,1\n" * 5_000,
    "more than 8,000,000 bytes": "#" * (exchange.MAX_BYTES + 1),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_file_and_the_cause(read, cause):
    with pytest.raises(InputError, match=f"a file é.*{re.escape(cause)}"):
        read(REFUSED[cause])


def test_renaming_a_column_as_advised_leaves_the_other_pair(read):
    with pytest.raises(InputError, match="rename its ra or azimuth in the row of names"):
        read(text := REFUSED["No other site or time"])
    assert miss_arcmin(read(text.replace(",ra,", ",ra_old,"))) < 0.01


def test_a_longitude_may_run_to_360(read):
    assert read(ecsv(LOCAL, obs_longitude=351.9)).longitude_deg == pytest.approx(-8.1)


@pytest.mark.parametrize(
    ("label", "columns", "expected"),
    [
        ("FLUX_AUTO", {"FLUX_AUTO": [10, 1000, 0, -5]}, [-2.5, -7.5, np.nan, np.nan]),
        ("mag", {"mag_data": [1, -3, 99.9, "inf"]}, [1, -3, np.nan, np.nan]),
        (None, {"mag": [9, 2, 3, 4], "integrated_pixel_value": [1, 9, 8, 7]}, [np.nan, 2, 3, 4]),
        ("no_mag_data", {"no_mag_data": [0, 1, 2, 3]}, [np.nan] * 4),
        ("mag", {"mag": [0, 0, 0, 0]}, [np.nan] * 4),
    ],
)
def test_light_becomes_magnitudes(read, label, columns, expected):
    camera = read(ecsv(LOCAL[:4].assign(**columns), mag_label=label))
    assert camera.magnitude == pytest.approx(expected, nan_ok=True)


def test_names_are_text_and_unique_and_a_copy_counts_once(saved):
    texts = {
        "1": ecsv(TRUE[:50], camera_id="007"),
        "2": ecsv(TRUE[50:], camera_id="''", telescope="007"),
        "copy": ecsv(STARRY[:40], camera_id="other"),
        "3.ecsv": ecsv(sightings("B"), "B", camera_id=None),
    }
    paths = [saved(text, name) for name, text in texts.items()]
    cameras = read_cameras(paths)
    assert [camera.name for camera in cameras] == ["007", "007_2", "3"]
    assert cameras[0].warnings == ["copy repeats the sightings of 1, so it is left out."]
    with pytest.raises(
        InputError, match="copy: repeats the sightings of 1, so there is one camera"
    ):
        read_cameras(paths[::2])


WORDS = [*"\0\n \"',;#[]{}:-.\\", "", "0", "nan", "1e999", "1e-320", "9" * 400, "٣", "0001", "9999"]


def test_a_damaged_file_is_read_soundly_or_refused(read):
    whole, dice = ecsv(TRUE[::15].assign(mag=TIME_S[::15])), random.Random(0)
    spans, outcomes = [match.span() for match in re.finditer(r"[\w.]+|\W", whole)], set()
    for _ in range(250):
        (start, end), word = dice.choice(spans), dice.choice(WORDS)
        edits = whole[:start] + word + whole[end:], whole.replace(whole[start:end], word[:9])
        try:
            camera = read(dice.choices([*edits, whole[:end]], [4, 2, 1])[0])
        except InputError as refusal:
            outcomes.add("a file é" in str(refusal))
        else:
            assert (np.diff(camera.time_s) > 0).all() and len(camera.time_s) >= 4
            assert np.isfinite([camera.azimuth_deg, camera.altitude_deg]).all()
            outcomes.add("read")
    assert outcomes == {True, "read"}
