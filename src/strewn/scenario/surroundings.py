"""The `planet`, `atmosphere` and `ground` sections."""

from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, TypeAdapter, ValidationInfo, field_validator, model_validator

from strewn.constants import GAS_CONSTANT_J_KG_K, HEAT_CAPACITY_RATIO
from strewn.scenario.quantities import Number, Within
from strewn.scenario.read_as import ReadAs
from strewn.scenario.section import REQUIRED, InputFile, KeyProblem, Section

_SPACE_WEATHER = {"f107": 150.0, "f107_mean": 150.0, "ap": 4.0}
_MSIS = _SPACE_WEATHER | {"space_weather_file": None, "density_factor": 1.0}
_GAS = {"gas_constant_j_kg_k": GAS_CONSTANT_J_KG_K, "heat_capacity_ratio": HEAT_CAPACITY_RATIO}
_EARTHS_WIND = {"mean_wind": "climate", "wind_sigma_m_s": None, "wind_correlation_km": None}
_CALM = {"wind_sigma_m_s": 0, "wind_correlation_km": 3}
_SolarFlux = Annotated[Number, Within(50, 500, exact=True)]

MAX_TILES = 100
MAX_PROFILES = 64
MAX_DEGREE = 6
_Degree = Annotated[int, Field(ge=2, le=MAX_DEGREE)]
_Order = Annotated[int, Field(ge=0, le=MAX_DEGREE)]
_Harmonic = Annotated[float, Field(ge=-1, le=1)]


def _files(value: Any, info: ValidationInfo, example: str, most: int, which: str) -> Any:
    """Checked as one file or as a list, since a union would report the faults of both."""
    several = isinstance(value, list | tuple)
    if not all(isinstance(each, str | PathLike) for each in (value if several else [value])):
        raise ValueError(f"write a file's name, or a list of names, as in {example}")
    if several and not 0 < len(value) <= most:
        raise ValueError(f"lists {len(value):,} files. List 1 to {most}{which}")
    adapter: TypeAdapter[Any] = TypeAdapter(list[InputFile] if several else InputFile)
    return adapter.validate_python(value, context=info.context)


class Planet(Section):
    VARIANTS: ClassVar[dict[str, dict[str, Any]]] = {
        "wgs84": {"gravity": "j2"},
        "sphere": {"gravity": "point_mass"},
        "custom": {"gravity": "j2", "gm_m3_s2": REQUIRED, "radius_km": REQUIRED, "harmonics": None}
        | dict.fromkeys(("flattening", "spin_rad_s", "j2"), 0.0),
    }

    model: str = "wgs84"
    """`wgs84` spins. `sphere` is still, with a radius of 6371 km."""
    gravity: Literal["point_mass", "j2", "harmonics"] | None = None
    """The gravity field. The Earth's harmonics are those of EGM96."""
    degree: _Degree | None = None
    """The highest degree of `gravity: harmonics`. Default: 6."""
    order: _Order | None = None
    """Its highest order. Default: the degree."""
    gm_m3_s2: Annotated[
        Number, Within(1e6, 1e19, "Multiply a value in km³/s² by 1e9", exact=True)
    ] = None
    """The gravitational constant times the planet's mass."""
    radius_km: Annotated[
        Number, Within(20, 2e5, "Divide a value in metres by 1000", exact=True)
    ] = None
    """At the equator."""
    flattening: Annotated[Number, Within(0, 0.1, "Give f itself, not 1/f", exact=True)] = None
    """Of the ellipsoid that heights are measured from."""
    spin_rad_s: Annotated[Number, Within(-1e-2, 1e-2, exact=True)] = None
    """Sidereal rate, positive eastward."""
    j2: Annotated[Number, Within(-0.1, 0.1, exact=True)] = None
    """Unnormalised, on the equatorial radius."""
    harmonics: list[tuple[_Degree, _Order, _Harmonic, _Harmonic]] | None = None
    """Rows of degree, order, C and S, fully normalised. C₂₀ comes from `j2`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("degree", "order", "harmonics"):
            if getattr(self, key) is not None and self.gravity != "harmonics":
                mend = "Remove it, or set gravity to harmonics"
                raise KeyProblem(key, f"not used by gravity {self.gravity}. {mend}")
        if (self.order or 0) > (self.degree or MAX_DEGREE):
            raise KeyProblem("order", f"above the degree. Give {self.degree} or less")
        if self.model == "custom" and self.gravity == "harmonics" and not self.harmonics:
            raise KeyProblem("harmonics", "missing. Give rows of [degree, order, C, S]")
        terms = [row[:2] for row in self.harmonics or ()]
        for index, (n, m) in enumerate(terms):
            if (n, m) == (2, 0):
                raise KeyProblem(f"harmonics.{index}", "this is J2. Give it as j2, which is −√5 C")
            if m > n or (n, m) in terms[:index]:
                raise KeyProblem(f"harmonics.{index}", "give each term once, with order ≤ degree")
        return self


class Layer(Section):
    altitude_km: Annotated[Number, Within(-12, 2000, "Divide metres by 1000", exact=True)]
    """The base of the layer."""
    density_kg_m3: Annotated[Number, Within(1e-30, 1000, exact=True)] = None
    """At the base. Default: carried on from the layer below."""
    scale_height_km: Annotated[Number, Within(0.5, 2000, "Divide metres by 1000", exact=True)]
    """Height over which the density falls by a factor of e."""
    temperature_k: Annotated[Number, Within(20, 5000, "Add 273.15 to °C", exact=True)] = None
    """At the base. Default: carried on from the layer below."""
    temperature_gradient_k_km: Annotated[Number, Within(-100, 100, exact=True)] = 0.0
    """Negative where the air cools with height."""


class Atmosphere(Section):
    VARIANTS: ClassVar[dict[str, dict[str, Any]]] = {
        "nrlmsise00": _MSIS | _EARTHS_WIND,
        "profile": {"file": REQUIRED, "read_as": None, "distance_km": None, "age_h": None}
        | _MSIS
        | _EARTHS_WIND,
        "exponential": {"surface_density_kg_m3": 1.225, "scale_height_km": 8.5} | _GAS | _CALM,
        "layers": {"layers": REQUIRED, "density_factor": 1.0} | _GAS | _CALM,
        "none": {},
    }

    model: str = "nrlmsise00"
    """Only `profile` has the wind of the day. Above its top it joins `nrlmsise00`."""
    file: InputFile | list[InputFile] | None = None
    """Temperature, pressure and wind against height: a profile or a grid. A list is an ensemble:
    its mean is flown, and its disagreement widens the map."""
    read_as: ReadAs | None = None
    """Settles what the file leaves open."""
    distance_km: Annotated[Number, Within(0, 20_100, "Divide metres by 1000", exact=True)] = None
    """How far from the fall the profile was measured. Default: what the file says, or else 0."""
    age_h: Annotated[Number, Within(-1e6, 1e6, exact=True)] = None
    """How long before or after it. Default: what the file says, or else 0."""
    mean_wind: Literal["climate", "calm"] | None = None
    """The wind wherever there are no data: the mean for the latitude and season, or none."""
    surface_density_kg_m3: Annotated[Number, Within(1e-9, 1000)] = None
    """Density at zero height."""
    scale_height_km: Annotated[Number, Within(0.5, 500, "Divide a value in metres by 1000")] = None
    """Height over which the density falls by a factor of e."""
    layers: Annotated[list[Layer], Field(min_length=1, max_length=1000)] | None = None
    """From the ground up."""
    gas_constant_j_kg_k: Annotated[Number, Within(50, 5000, exact=True)] = None
    """Of the gas, per kilogram. It sets the speed of sound."""
    heat_capacity_ratio: Annotated[Number, Within(1, 1.7, exact=True)] = None
    """γ of the gas."""
    density_factor: Annotated[Number, Within(0.01, 100)] = None
    """Multiplies the density at every height. As a distribution, it is the model's error."""
    space_weather_file: InputFile | None = None
    """CelesTrak's SW-All.csv, for daily values in place of `f107`, `f107_mean` and `ap`."""
    f107: _SolarFlux = None
    """Solar flux at 10.7 cm on the day before. It matters only above about 80 km."""
    f107_mean: _SolarFlux = None
    """Its 81-day mean."""
    ap: Annotated[Number, Within(0, 400, exact=True)] = None
    """Daily geomagnetic index."""
    wind_sigma_m_s: Annotated[Number, Within(0, 100)] = None
    """Standard deviation of the error of each wind component, at every height. Default for
    `nrlmsise00` and `profile`: one that fits the place, the season and the profile."""
    wind_correlation_km: Annotated[Number, Within(0.2, 100)] = None
    """Height over which the correlation of that error falls by a factor of e. Default beside a
    sigma of your own: 10 for `nrlmsise00`, and 3 for `profile`."""

    @field_validator("file", mode="wrap")
    @classmethod
    def _one_or_several(cls, value: Any, _either: Any, info: ValidationInfo) -> Any:
        return _files(value, info, "[gfs.nc, sounding.csv]", MAX_PROFILES, "")

    @property
    def files(self) -> list[Path]:
        return self.file if isinstance(self.file, list) else [self.file] if self.file else []

    @classmethod
    def _with_variant_defaults(cls, data: dict[str, Any]) -> dict[str, Any]:
        filled = super()._with_variant_defaults(data)
        for key in _SPACE_WEATHER if "space_weather_file" in data else ():
            if key in data:
                raise KeyProblem(key, "space_weather_file is given too. Keep one of them")
            del filled[key]
        return filled

    @model_validator(mode="after")
    def _check(self) -> Self:
        for index, path in enumerate(self.files):
            if path in self.files[:index]:
                raise KeyProblem(f"file.{index}", f"{path.name} is listed twice. List it once")
        for key in ("density_kg_m3", "temperature_k") if self.layers else ():
            if self.layers and getattr(self.layers[0], key) is None:
                raise KeyProblem(f"layers.0.{key}", "missing. The first layer needs it")
        for index, (below, layer) in enumerate(pairwise(self.layers or ()), 1):
            if layer.altitude_km <= below.altitude_km:
                problem = "not above the layer before. List layers from the ground up"
                raise KeyProblem(f"layers.{index}.altitude_km", problem)
        return self


class Ground(Section):
    altitude_m: Annotated[Number, Within(-12_000, 30_000)] = None
    """Height of level ground. Default: 0."""
    file: InputFile | list[InputFile] | None = None
    """A GeoTIFF in any projection, an SRTM `.hgt`, or a list of such tiles. Each may be packed.
    No stated unit means metres, and warns."""
    geoid_height_m: Annotated[Number, Within(-200, 200)] = 0.0
    """Sea level above the ellipsoid. Ground and air heights are then taken as above sea level."""

    @field_validator("file", mode="wrap")
    @classmethod
    def _one_or_several(cls, value: Any, _either: Any, info: ValidationInfo) -> Any:
        return _files(value, info, "[west.tif, east.tif]", MAX_TILES, ", under the field")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("altitude_m", "file", required=False)
        return self
