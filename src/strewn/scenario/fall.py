"""The scenario of a fall: a body, its breakups, and what is wanted of the field."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, FiniteFloat, model_validator

from strewn.scenario.base import Flown
from strewn.scenario.body import Diameter, Mass, given_mass_kg
from strewn.scenario.planning import Radar, Risk, Search
from strewn.scenario.quantities import Number, Within, nominal
from strewn.scenario.read_as import ReadAs
from strewn.scenario.report import MapGround
from strewn.scenario.section import InputFile, KeyProblem, Section
from strewn.scenario.solver import Solver
from strewn.scenario.start import Altitude

MAX_AXIS_CELLS = 2_000
MAX_BREAKUPS = 100
MAX_CAMERAS = 50
_SOUGHT_KG = 0.01

_TestMasses = Annotated[
    list[Annotated[Number, Within(1e-6, 1e12, exact=True)]], Field(min_length=1, max_length=1000)
]


class Breakup(Section):
    strength_pa: Annotated[Number, Within(100, 1e10, "Multiply a value in MPa by 1e6")] = None
    """The body breaks when ρu² reaches this. Give this or `altitude_km`."""
    altitude_km: Altitude = None
    """The body breaks on coming down to this height."""
    min_diameter_m: Diameter = None
    """The smallest fragment. Give this or `min_mass_kg`. Default: 1 g."""
    max_diameter_m: Diameter = None
    """The largest. Default: 70% of the diameter of all the stones together."""
    min_mass_kg: Mass = None
    """The smallest fragment, by mass."""
    max_mass_kg: Mass = None
    """The largest fragment, by mass. Equal bounds give one size."""
    size_exponent: Annotated[Number, Within(0, 10)] = 1.6
    """The number of fragments above diameter L goes as L to minus this."""
    ejection: Literal["nasa", "passey_melosh", "register", "none"] = "nasa"
    """The law of the velocity that the breakup adds."""
    mass_fraction: Annotated[Number, Within(1e-9, 1, "Divide a percentage by 100")] = 1.0
    """Share of the body, at that moment, that breaks off. The rest flies on."""
    dust_fraction: Annotated[Number, Within(0, 1, "Divide a percentage by 100")] = 0.0
    """Share of that which leaves no stones."""
    altitude_sigma_m: Annotated[Number, Within(0, 20_000)] = 0.0
    """Standard deviation of the breakup point's height. Speed and angle stay as they are."""
    downrange_sigma_m: Annotated[Number, Within(0, 200_000)] = 0.0
    """The same along the ground track."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("altitude_km", "strength_pa")
        self.one_of("min_diameter_m", "min_mass_kg", required=False)
        self.one_of("max_diameter_m", "max_mass_kg", required=False)
        return self

    def bound_key(self, end: str) -> str:
        """The key that gives the `min` or `max` size."""
        by_mass = getattr(self, f"{end}_diameter_m") is None
        return f"{end}_mass_kg" if by_mass else f"{end}_diameter_m"

    def bound_kg(self, end: str, density_kg_m3: Number) -> Number:
        """The `min` or `max` fragment mass, or None, of a realised breakup."""
        mass_kg, diameter_m = getattr(self, f"{end}_mass_kg"), getattr(self, f"{end}_diameter_m")
        return given_mass_kg(mass_kg, diameter_m, density_kg_m3)


class Axis(Section):
    min: Annotated[FiniteFloat, Field(ge=-1e5, le=1e5)]
    """Lower edge of the first cell."""
    max: Annotated[FiniteFloat, Field(ge=-1e5, le=1e5)]
    """Upper edge of the last cell."""
    cells: Annotated[int, Field(ge=1, le=MAX_AXIS_CELLS)]
    """Number of equal cells."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max - self.min < 1e-6:
            raise KeyProblem("max", f"{self.max:g} is not above min ({self.min:g}). Raise it")
        return self

    @property
    def step(self) -> float:
        return (self.max - self.min) / self.cells


class Grid(Section):
    downrange_km: Axis | None = None
    """From the start point along the start heading. Default: fitted to the field."""
    crossrange_km: Axis | None = None
    """Positive to the right. Default: fitted to the field."""
    log10_mass_kg: Axis | None = None
    """Landed mass. Default: fitted to the field."""


class FallLine(Section):
    landed_masses_kg: _TestMasses | None = None
    """Test stones by their mass on the ground. Default: round masses across the field."""
    release_masses_kg: _TestMasses | None = None
    """Test stones by their mass when released. Either kind may outweigh the body."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("landed_masses_kg", "release_masses_kg", required=False)
        return self


class Finds(Section):
    file: InputFile
    """Recovered stones: name, mass, latitude and longitude."""
    read_as: ReadAs | None = None
    """Settles what the file leaves open."""


class Cameras(Section):
    files: list[InputFile]
    """One ECSV for each camera that saw the fireball, from at least two sites."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.files) < 2:
            mend = "Add the file of a camera at another site, or give start in place of cameras"
            raise KeyProblem("files", f"one camera alone gives no distance. {mend}")
        if len(self.files) > MAX_CAMERAS:
            raise KeyProblem("files", f"lists {len(self.files):,}. Keep the best {MAX_CAMERAS}")
        for index, path in enumerate(self.files):
            if path in self.files[:index]:
                raise KeyProblem(f"files.{index}", f"{path.name} is listed twice. List it once")
        return self


class Report(MapGround):
    min_mass_kg: Annotated[Number, Within(1e-9, 1e15, exact=True)] = None
    """The lightest landed stone that the headline and the first map are about. Default:
    `search.min_mass_kg`, or else 10 g where such stones land."""


class Fall(Flown):
    """A body that may break up on its way to the ground."""

    kind: Literal["fall"] = "fall"
    """What is simulated."""
    cameras: Cameras | None = None
    """In place of `start`. The body's size and the breakups may then be left out."""
    breakups: list[Breakup] = Field(default_factory=list, max_length=MAX_BREAKUPS)
    """In the order they happen. With none, the body flies whole. With `cameras`, the default is
    those that they show, and `[]` flies the last piece alone."""
    solver: Solver = Field(default_factory=Solver)
    grid: Grid = Field(default_factory=Grid)
    fall_line: FallLine = Field(default_factory=FallLine)
    finds: Finds | None = None
    search: Search | None = None
    """With echoes, the default is a search for stones of 10 g and up that learns from finds too."""
    radar: Radar = Field(default_factory=Radar)
    risk: Risk | None = None
    report: Report = Field(default_factory=Report)

    @model_validator(mode="before")
    @classmethod
    def _with_the_papers_defaults(cls, data: Any) -> Any:
        """The paper's methods fly in one plane, so for them the default is no wind and no lift."""
        solver = data.get("solver") if isinstance(data, dict) else None
        if not isinstance(solver, dict) or not str(solver.get("method")).startswith("paper_"):
            return data
        drag, air = data.get("drag") or {}, data.get("atmosphere") or {}
        if isinstance(drag, dict):
            data = data | {"drag": {"lift_sigma": 0} | drag}
        if isinstance(air, dict) and air.get("model") in (None, "nrlmsise00"):
            data = data | {"atmosphere": {"mean_wind": "calm"} | air}
        return data

    @model_validator(mode="before")
    @classmethod
    def _with_a_search_for_echoes(cls, data: Any) -> Any:
        """Echoes teach the search map, so they ask for one."""
        radar = data.get("radar") if isinstance(data, dict) else None
        if not isinstance(radar, dict) or not radar.get("echoes") or data.get("search") is not None:
            return data
        report = data.get("report")
        least_kg = report.get("min_mass_kg") if isinstance(report, dict) else None
        return data | {"search": {"min_mass_kg": least_kg or _SOUGHT_KG, "learn_from_finds": True}}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.radar.echoes and not self.start.time_utc and self.start.frame != "tle":
            raise KeyProblem("start.time_utc", "missing. Add it: an echo's delay counts from it")
        self.report.check_planet(self.planet.model)
        self._check_start()
        self._check_order()
        self._check_search()
        for index, breakup in enumerate(self.breakups):
            self._check_sizes(f"breakups.{index}", breakup)
        return self

    def _check_search(self) -> None:
        if self.search and self.search.learn_from_finds and not (self.finds or self.radar.echoes):
            raise KeyProblem("search.learn_from_finds", "there are no finds. Give finds.file")

    def _ground_km(self) -> float:
        """Terrain is checked once it has been read."""
        if self.ground.file:
            return -math.inf
        return (nominal(self.ground.altitude_m or 0.0) + nominal(self.ground.geoid_height_m)) / 1e3

    def _check_start(self) -> None:
        angle, altitude = nominal(self.start.flight_path_angle_deg), nominal(self.start.altitude_km)
        if angle is not None and angle > 0:
            mend = f"Going down is negative: write {-angle:g}"
            raise KeyProblem("start.flight_path_angle_deg", f"the fall starts upward. {mend}")
        if altitude is not None and altitude <= self._ground_km():
            problem = f"the start is not above the ground at {self._ground_km():g} km"
            raise KeyProblem("start.altitude_km", f"{problem}. Raise it, or lower the ground")
        if altitude is not None and altitude > 2000:
            mend = "Divide a value in metres by 1000"
            raise KeyProblem("start.altitude_km", f"a fall starts below 2000 km. {mend}")

    def _check_order(self) -> None:
        above_km = None if self.start.entry_speed_km_s else nominal(self.start.altitude_km)
        for index, breakup in enumerate(self.breakups):
            key, altitude = f"breakups.{index}", nominal(breakup.altitude_km)
            if index + 1 < len(self.breakups) and nominal(breakup.mass_fraction) == 1:
                problem = "this breakup leaves nothing for the next. Give a share below 1"
                raise KeyProblem(f"{key}.mass_fraction", problem)
            if altitude is None:
                continue
            if above_km is not None and altitude > above_km:
                problem = f"never reached: the body is already down to {above_km:g} km"
                mend = "List breakups from the top down, in km"
                if not index:
                    mend += ". From the fireball's end, give start.entry_speed_km_s"
                raise KeyProblem(f"{key}.altitude_km", f"{problem}. {mend}")
            if altitude <= self._ground_km():
                problem = f"never reached: the ground is at {self._ground_km():g} km. Raise it"
                raise KeyProblem(f"{key}.altitude_km", problem)
            above_km = altitude

    def _check_sizes(self, key: str, breakup: Breakup) -> None:
        density = nominal(self.body.density_kg_m3)
        body_kg = self.body.nominal_mass_kg
        breakup = breakup.model_copy(update={name: nominal(value) for name, value in breakup})
        low, high = breakup.bound_kg("min", density), breakup.bound_kg("max", density)
        if low and high and low > high:
            problem = f"above {breakup.bound_key('max')}. Swap them"
            raise KeyProblem(f"{key}.{breakup.bound_key('min')}", problem)
        for end, bound in () if self.cameras else (("min", low), ("max", high)):
            if bound and bound > body_kg:
                problem = f"a fragment of {bound:.4g} kg is larger than the body, {body_kg:.4g} kg"
                raise KeyProblem(f"{key}.{breakup.bound_key(end)}", f"{problem}. Lower it")
