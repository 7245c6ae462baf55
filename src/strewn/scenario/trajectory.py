"""The scenario of a trajectory: one body, from orbit or from entry to wherever it ends."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from strewn.scenario.base import Flown
from strewn.scenario.body import given_mass_kg
from strewn.scenario.fall import Finds
from strewn.scenario.integration import Integration
from strewn.scenario.quantities import Number, Within, nominal
from strewn.scenario.report import MapGround
from strewn.scenario.section import REQUIRED, KeyProblem, Section

MAX_SAMPLES = 1_000_000
MAX_PIECES = 1_000

_CLOUD = {"strength_pa": REQUIRED, "spreading": 1.0}
_Share = Annotated[Number, Within(1e-9, 1, "Divide a percentage by 100", exact=True)]
_PieceMass = Annotated[Number, Within(1e-9, 1e15, exact=True)]


class Fragmentation(Section):
    VARIANTS: ClassVar[dict[str, dict[str, Any]]] = {
        "none": {},
        "pancake": _CLOUD,
        "separation": _CLOUD
        | {"radius_ratio": 2.0, "pieces": REQUIRED, "masses_kg": None, "mass_fractions": None},
        "cascade": _CLOUD | {"cloud_fraction": 0.5, "split": 0.6, "strength_exponent": 0.2},
    }

    model: str = "none"
    """`pancake` spreads as one cloud, and `separation` then parts into pieces. In a `cascade`
    each break leaves a cloud and two stronger pieces."""
    strength_pa: Annotated[Number, Within(100, 1e10, "Multiply a value in MPa by 1e6")] = None
    """The body breaks when ρu² reaches this, and its cloud spreads until ρu² is below it again."""
    spreading: Annotated[Number, Within(0.001, 10)] = None
    """α in the cloud's dr/dt = u √(3.5 α ρ/ρ_m)."""
    radius_ratio: Annotated[Number, Within(1, 100)] = None
    """The cloud separates at this many times its first radius."""
    pieces: Annotated[int, Field(ge=2, le=MAX_PIECES)] | None = None
    """How many it separates into. Those without a mass of their own share the rest equally."""
    masses_kg: list[_PieceMass] | None = None
    """Masses of the first pieces as they separate. Leave at least one piece to take the rest."""
    mass_fractions: list[_Share] | None = None
    """The same as shares of the mass that separates."""
    cloud_fraction: Annotated[Number, Within(0, 0.99, "Divide a percentage by 100")] = None
    """Share of the mass that each break turns into a cloud."""
    split: Annotated[Number, Within(0.5, 0.95)] = None
    """The larger piece's share of the rest."""
    strength_exponent: Annotated[Number, Within(0.01, 1)] = None
    """A piece is stronger than its parent by the ratio of their masses to this power."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("masses_kg", "mass_fractions", required=False)
        pieces, shares = self.pieces or 0, self.mass_fractions or []
        if self.masses_kg and len(self.masses_kg) >= pieces:
            problem = "ablation decides what is left, so one piece must take the rest"
            raise KeyProblem("masses_kg", f"{problem}. Give {pieces - 1}, or use mass_fractions")
        if len(shares) > pieces:
            raise KeyProblem("mass_fractions", f"more than the pieces. Give at most {pieces}")
        if shares and len(shares) == pieces and abs(sum(shares) - 1) > 1e-6:
            raise KeyProblem("mass_fractions", f"add up to {sum(shares):g}. Make that 1")
        if len(shares) < pieces and sum(shares) > 1 - 1e-9:
            raise KeyProblem("mass_fractions", "leave nothing for the other pieces. Lower them")
        return self


class Sampling(Integration):
    method: Literal["monte_carlo"] = "monte_carlo"
    """Uncertain inputs are drawn at scrambled Sobol points."""
    trajectories: Annotated[int, Field(ge=1, le=MAX_SAMPLES)] | None = None
    """How many draws fly. Default: 1,024, fewer for very long flights, and 1 if all is exact."""


class Trajectory(Flown):
    """One body, and the spread of where it ends."""

    kind: Literal["trajectory"] = "trajectory"
    """What is simulated."""
    fragmentation: Fragmentation = Field(default_factory=Fragmentation)
    solver: Sampling = Field(default_factory=Sampling)
    finds: Finds | None = None
    """Compared with the landings of the main body."""
    report: MapGround = Field(default_factory=MapGround)

    @model_validator(mode="before")
    @classmethod
    def _with_drag_defaults(cls, data: Any) -> Any:
        """Flights start in thin air, and a body given by its area needs no stone's shape factor."""
        drag = data.get("drag") if isinstance(data, dict) else ()
        if not isinstance(drag, dict | None):
            return data
        drag = {key: value for key, value in (drag or {}).items() if value is not None}
        if isinstance(data.get("body"), dict) and data["body"].get("area_m2") is not None:
            drag.setdefault("model", "sphere")
        if drag.get("model", "stone") in ("stone", "sphere", "cube"):
            drag.setdefault("rarefied", True)
        return data | {"drag": drag}

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.report.check_planet(self.planet.model)
        body, pieces_kg = self.body, sum(self.fragmentation.masses_kg or ())
        body_kg = given_mass_kg(*map(nominal, (body.mass_kg, body.diameter_m, body.density_kg_m3)))
        if pieces_kg >= body_kg:
            problem = f"add up to {pieces_kg:.4g} kg, and the body is {body_kg:.4g} kg. Lower them"
            raise KeyProblem("fragmentation.masses_kg", problem)
        if (self.stop.min_mass_kg or 0) >= body_kg:
            problem = f"{self.stop.min_mass_kg:.4g} kg is not below the body's {body_kg:.4g} kg"
            raise KeyProblem("stop.min_mass_kg", f"{problem}. Lower it")
        return self
