"""What lies under the maps of a report: the user's own image, and a tile server."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from strewn.scenario.section import InputFile, KeyProblem, Section

_Credit = Annotated[str, Field(coerce_numbers_to_str=True, min_length=1, max_length=300)]
_EXAMPLE = "https://tiles.example.org/{z}/{x}/{y}.png"


def _beside(image: Path) -> list[Path]:
    """`a.png` may have `a.pgw`, `a.pngw` or `a.wld`, and `a.prj` or `a.png.aux.xml`."""
    end = image.suffix[1:].lower()
    worlds = f"{end[:1]}{end[-1:]}w", f"{end}w", "wld", f"{end}.wld"
    found = []
    for ending in (*worlds, "prj", f"{image.suffix[1:]}.aux.xml"):
        paths = (image.with_name(f"{image.stem}.{each}") for each in (ending, ending.upper()))
        with suppress(OSError):
            found += [path for path in paths if path.is_file()][:1]
    return found


class Image(Section):
    file: InputFile
    """A GeoTIFF in any projection, or a PNG or JPEG with a world file."""
    crs: str | None = None
    """Its projection, such as `EPSG:32633`. Default: what the image or its side files state."""
    side_files: Annotated[list[InputFile], Field(max_length=6)] | None = None
    """Its world file, `.prj` or `.aux.xml`. Default: those beside it that share its name."""
    credit: _Credit | None = None
    """Shown with the image."""

    @field_validator("crs", mode="before")
    @classmethod
    def _an_epsg_code(cls, value: Any) -> str:
        if not (code := re.fullmatch(r"(?:EPSG: ?)?([0-9]{4,6})", str(value).strip().upper())):
            raise ValueError(f"{value!r:.40} is not an EPSG code. Write it like EPSG:32633")
        return f"EPSG:{code[1]}"

    @model_validator(mode="after")
    def _with_side_files(self) -> Self:
        """Named in the scenario, they are checksummed like any other input."""
        if self.side_files is None:
            object.__setattr__(self, "side_files", _beside(self.file) or None)
        return self


class Tiles(Section):
    url: Annotated[str, Field(max_length=2_000)]
    """An http or https address of Web Mercator tiles, with `{z}`, `{x}` and `{y}` or `{-y}`.
    Nothing is asked of it until its button is pressed."""
    credit: _Credit
    """Shown with the tiles, as their provider asks."""
    max_zoom: Annotated[int, Field(ge=0, le=24)] = 19
    """The server's finest level. Closer in, its tiles are enlarged."""

    @field_validator("url")
    @classmethod
    def _a_template(cls, url: str) -> str:
        """`templates/map/tiles.js` holds an address typed into the page to the same rules."""
        url = url.strip()
        if not re.fullmatch(r"https?://[^\s/\\?#][^\s\\]*", url, re.IGNORECASE):
            raise ValueError(f"give an http or https address with no spaces, like {_EXAMPLE}")
        fields = set(re.findall(r"\{[^{}]*\}", url.replace("{-y}", "{y}"))) - {"{s}"}
        if fields != {"{z}", "{x}", "{y}"}:
            raise ValueError(f"needs {{z}}, {{x}} and {{y}}, and no other field, like {_EXAMPLE}")
        if "@" in urlsplit(url).netloc:
            raise ValueError("a browser sends no name or password for a tile. Remove them")
        return url


class MapGround(Section):
    image: Image | None = None
    """A georeferenced picture to embed under the maps."""
    tiles: Tiles | None = None
    """A tile server, which gets a button under each map."""

    @field_validator("image", mode="before")
    @classmethod
    def _or_just_its_file(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value

    def check_planet(self, model: str) -> None:
        if self.image and model == "custom":
            problem = "images are read as the Earth's. Remove it on a custom planet"
            raise KeyProblem("report.image", problem)
