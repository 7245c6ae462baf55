"""The `search`, `radar` and `risk` sections of a fall. None of them flies the cloud again."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from strewn.scenario.quantities import Number, Within
from strewn.scenario.read_as import ReadAs
from strewn.scenario.section import InputFile, KeyProblem, Section

_Share = Annotated[Number, Within(0, 1, "Divide a percentage by 100", exact=True)]
_Mass = Annotated[Number, Within(1e-9, 1e15, exact=True)]


class Searched(Section):
    file: InputFile
    """Polygons in KML, KMZ or GeoJSON, or tracks in those or GPX."""
    detection_probability: _Share
    """The chance that a stone lying there would have been found."""
    sweep_width_m: Annotated[Number, Within(0.1, 10_000, exact=True)] = None
    """Full width of the strip searched along a track. Tracks need it."""


class Search(Section):
    searched: list[Searched] = Field(default_factory=list, max_length=200)
    """Where people have looked. Each entry counts as one independent look."""
    min_mass_kg: _Mass = None
    """The lightest landed stone worth looking for."""
    max_mass_kg: _Mass = None
    """The heaviest."""
    learn_from_finds: bool = False
    """Draws the search map from what the finds teach: the shared errors, and the scatter. It
    always learns from echoes."""
    shared_wind_fraction: Annotated[Number, Within(0, 0.99, exact=True)] = 0.99
    """Share of the wind error's variance that all stones meet alike."""
    shared_shape_fraction: Annotated[Number, Within(0, 0.99, exact=True)] = 0.5
    """Share of the shape factor's log variance that is typical of the whole fall."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_mass_kg and self.max_mass_kg and self.min_mass_kg >= self.max_mass_kg:
            raise KeyProblem("min_mass_kg", "not below max_mass_kg. Swap them")
        return self


class RadarSite(Section):
    latitude_deg: Annotated[
        Number, Within(-90, 90, "Are latitude and longitude swapped?", exact=True)
    ]
    """North of the equator, on WGS84."""
    longitude_deg: Annotated[Number, Within(-360, 360, exact=True)]
    """East of Greenwich."""
    altitude_m: Annotated[Number, Within(-500, 9000, exact=True)]
    """Of the antenna, above sea level."""


class Echoes(Section):
    file: InputFile
    """A table of each echo's time, with its place and height, or its azimuth, range and beam
    elevation."""
    site: RadarSite | None = None
    """The radar that azimuths and ranges are from, in rows that give no site of their own."""
    beam_width_deg: Annotated[Number, Within(0.01, 20, exact=True)] = 0.95
    """The beam's full width. Half of it is the error of an echo that has a range and no
    `sigma_m`. The default is a WSR-88D's."""
    read_as: ReadAs | None = None
    """Settles what the file leaves open."""


class Radar(Section):
    echoes: Echoes | None = None
    """What weather radar saw of the falling stones. They teach the search map."""
    altitudes_km: list[Annotated[Number, Within(0, 100, "Give km", exact=True)]] = Field(
        default_factory=lambda: [float(km) for km in range(1, 21)], min_length=1, max_length=500
    )
    """Heights at which the fall line's stones are tabulated. Default: every km from 1 to 20."""


class Population(Section):
    file: InputFile
    """A GeoTIFF in any projection. Nobody is counted where it has no data, and a run warns."""
    unit: Literal["people_per_km2", "people_per_cell"]
    """What its values mean."""


class Targets(Section):
    file: InputFile
    """Named polygons in KML, KMZ or GeoJSON."""


class Risk(Section):
    targets: Targets | None = None
    """Places to give the expected hits for."""
    population: Population | None = None
    """People to give the expected casualties for."""
    min_energy_j: Annotated[Number, Within(1e-6, 1e20, exact=True)] = 15.0
    """Only stones that land with more kinetic energy count."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.targets and not self.population:
            raise KeyProblem("targets", "missing. Give targets, population or both")
        return self
