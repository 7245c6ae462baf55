"""The published files of the case studies, each by its pinned commit and its checksum."""

import hashlib
import io
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from strewn.engine.files import checksum, whole
from strewn.scenario.errors import InputError
from strewn.sources.client import MB, Client, Progress
from strewn.sources.errors import ServiceError

MAX_BYTES = 20 * MB  # Of a download, and of a file within it.


class Published(NamedTuple):
    repository: str  # On GitHub. Each is under the MIT licence.
    commit: str
    path: str
    files: dict[str, str]  # SHA-256 by place in the data folder. A zip's members have these names.

    @property
    def url(self) -> str:
        return (
            f"https://raw.githubusercontent.com/{self.repository}/{self.commit}/{quote(self.path)}"
        )


_DFN = "desertfireballnetwork/DFN_darkflight"
_CAMERAS = {
    "15_ASC_AMS100": "e207e3d055207d7055041f47da3e9355eaf5ce3d1ff24caba16ac288064efa29",
    "16_FRIPON_GBWL01": "3b022e6c0c4396cc06df6e3745b56d3cf27fe9bc5836de75170558c65c00bd93",
    "16_UFO_Loughborou_SW": "45dc8ec0445c018ef42a8457a24c348a5a5ab1f029c39754b70f5c8f32dba620",
    "17_DFN_DFNEXT065": "04ca6d5afe48f7c21c200de0e77c325f78f26e97dd53b6e209e514c59f9460ae",
    "25_RMS_UK000X": "5cc9234794cf4096d8710580181093208451eeadcce8a118524cd0bdffebde71",
}
_MURRILI = "1bc33b73be14e84e5bb7e9db58a04f2961bc387913f5964a5033660c13ce068d"
_WINCHCOMBE = "2820ea46ea1ceef08f64826cc571fb4c30a41c718aa62b342b50a5c370723430"
PUBLISHED = (
    Published(
        _DFN,
        "346e472ea5a9c6992cc201c2470f24a4b19853a3",
        "example_murrili_wind_profile.csv",
        {"falls/murrili/wind.csv": _MURRILI},
    ),
    Published(
        _DFN,
        "5b86ad5501d89489f89f72947c70f05a4af45c2c",
        "data/profile_DN210228_02_UK_start_02-28_1200.csv",
        {"falls/winchcombe/wind.csv": _WINCHCOMBE},
    ),
    Published(
        "UKFAll/standard",
        "73267b463a7958d8781f1fcb03d3287345fcd235",
        "Sample Data in GFE Format - the Winchcombe meteorite fall - 2021-02-28T21_54_15.zip",
        {f"cameras/winchcombe/2021-02-28T21_54_{end}.ecsv": sha for end, sha in _CAMERAS.items()},
    ),
)

# Finds are printed in papers, and have no file to download: name, latitude, longitude and grams.
_FINDS: dict[str, tuple[str, list[tuple[str, float, float, float]]]] = {
    "murrili": (
        "The Meteoritical Bulletin's entry for Murrili",
        [("Murrili", -29.26089, 137.53765, 1680)],
    ),
    "winchcombe": (
        "Table 1 of Russell et al., doi:10.1111/maps.13956, at second hand: the total of each site",
        [
            ("site 1 and 2 (main mass)", 51.951, -1.976, 340.1),
            ("site 3", 51.942, -2.047, 11.2),
            ("site 4", 51.945, -2.043, 20.1),
            ("site 5", 51.950, -2.012, 160.1),
            ("site 6", 51.941, -2.089, 16.5),
            ("site 7", 51.941, -2.045, 12.0),
            ("site 8", 51.942, -2.069, 17.5),
            ("site 9", 51.943, -2.063, 19.2),
            ("site 10", 51.943, -2.073, 5.2),
        ],
    ),
}


def _contents(published: Published, body: bytes) -> dict[str, bytes]:
    """By checksum, so that no name within an archive is ever used as a path."""
    contents = [body]
    if published.path.endswith(".zip"):
        names = {Path(place).name for place in published.files}
        try:
            with zipfile.ZipFile(io.BytesIO(body)) as archive:
                members = {Path(each.filename).name: each for each in archive.infolist()}
                plain = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # These unpack in bounded steps.
                contents = [
                    archive.open(member).read(MAX_BYTES)
                    for name, member in members.items()
                    if name in names and member.compress_type in plain
                ]
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError):
            raise ServiceError("the archive is cut off or damaged") from None
    return {hashlib.sha256(content).hexdigest(): content for content in contents}


def _checked(published: Published, places: list[str], client: Client) -> dict[str, bytes]:
    try:
        body = client.get(published.url, MAX_BYTES, f"{published.repository}: {published.path}")
        contents = _contents(published, body)
        for place in (place for place in places if published.files[place] not in contents):
            raise ServiceError(f"what came for {place} does not have the pinned checksum")
    except ServiceError as error:
        mend = "Try later, or leave --download out to validate without these cases"
        raise ServiceError(f"{published.url}: {error}. {mend}") from None
    return {place: contents[published.files[place]] for place in places}


def download(folder: Path, progress: Progress | None = None) -> list[str]:
    """Adds what the data folder lacks, once all of it has come, and returns those places."""
    for place, wanted in (item for published in PUBLISHED for item in published.files.items()):
        if (folder / place).exists() and checksum(folder / place) != wanted:
            problem = "does not have the published file's checksum, and is not replaced"
            raise InputError(f"{folder / place}: {problem}. Move it away, or leave --download out")
    new: dict[str, bytes] = {}
    with Client(progress) as client:
        for published in PUBLISHED:
            if places := [place for place in published.files if not (folder / place).exists()]:
                new |= _checked(published, places, client)
    for fall, (credit, finds) in _FINDS.items():
        if not (folder / (place := f"falls/{fall}/finds.csv")).exists():
            rows = [("name", "latitude_deg", "longitude_deg", "mass_g"), *finds]
            lines = [f"# {credit}", *(",".join(map(str, row)) for row in rows), ""]
            new[place] = "\n".join(lines).encode()
    for place, content in new.items():
        with whole(folder / place) as partial:
            partial.write_bytes(content)
    return list(new)
