"""A fall given by cameras, before they are solved. `loading.completed` makes it a `Fall`."""

from typing import Any, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from strewn.scenario.body import Body
from strewn.scenario.fall import MAX_BREAKUPS, Breakup, Fall
from strewn.scenario.section import KeyProblem


class SeenBody(Body):
    """What is left out is fitted or assumed."""

    VARIANTS: ClassVar[dict[str, dict[str, Any]]] = {
        name: {key: None if key == "ablation_s2_m2" else value for key, value in keys.items()}
        for name, keys in Body.VARIANTS.items()
    }

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("diameter_m", "mass_kg", required=False)
        if self.area_m2 is not None:
            raise KeyProblem(
                "area_m2", "is for kind: trajectory. Give density_kg_m3, or leave it out"
            )
        return self


class SeenFall(Fall):
    body: SeenBody = Field(default_factory=SeenBody)
    start: Any = None
    breakups: list[Breakup] | None = Field(None, max_length=MAX_BREAKUPS)  # type: ignore[assignment]

    @field_validator("start", mode="before")
    @classmethod
    def _refuse_a_start(cls, _: Any) -> None:
        raise ValueError("cameras is given too. Keep one of them")

    @model_validator(mode="after")
    def _with_lift_sigma(self) -> Self:
        return self  # Its default waits for the mass.

    @model_validator(mode="after")
    def _check_sections_agree(self) -> Self:
        if self.planet.model != "wgs84":
            raise KeyProblem("planet.model", "cameras stand on the real Earth. Set it to wgs84")
        if self.atmosphere.model == "none":
            mend = "Remove it, or give start in place of cameras"
            raise KeyProblem(
                "atmosphere.model", f"cameras measure how the air slows a body. {mend}"
            )
        if self.solver.is_from_the_paper:
            mend = "Use continuum or monte_carlo"
            raise KeyProblem("solver.method", f"the paper's methods take no cameras. {mend}")
        return self

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_search()
        return self
