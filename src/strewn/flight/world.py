"""A scenario's planet, air, drag and ground, ready to fly bodies through."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from strewn.flight import drag_curves
from strewn.flight.atmosphere import gas_of, globes_of
from strewn.flight.integrators import Integrator, chosen, dormand_prince_54, long_stride_54
from strewn.flight.propagate import Arrival, Limits, State, propagate
from strewn.flight.seen import Seen
from strewn.flight.start import first_state, harmonics_of, planet_of, track_of
from strewn.flight.variables import BODY_SHAPE, LIFT_AXES, WIND_ERROR
from strewn.flight.winds import WINDS, WindModes
from strewn.physics import air, drag
from strewn.physics.curtain import NO_CURTAIN, Curtain
from strewn.physics.geodesy import Track
from strewn.physics.globe import Globes
from strewn.physics.lanewise import Lanes
from strewn.physics.motion import Medium, Traits
from strewn.physics.planet import height_and_up
from strewn.physics.terrain import LEVEL, Terrain
from strewn.physics.wind_error import NO_WIND_ERRORS
from strewn.scenario.base import Flown, replaced
from strewn.scenario.body import given_mass_kg
from strewn.scenario.draws import NOMINAL, normal, realised
from strewn.scenario.integration import Integration

_S = TypeVar("_S", bound=Flown)

# Flights that are quoted need centimetres; those that give a spread, about a metre; and those
# that are only counted in cells, several.
PRECISE = dormand_prince_54(0.01)
FAIR = long_stride_54(0.5)
QUICK = long_stride_54(12.0)
COUNTED = QUICK._replace(single=True)

_ESCAPE_KM = 4_000.0  # Twice the highest start of a fall.
_VACUUM_LOG_DENSITY = -300.0


class Cloud(NamedTuple):
    """Bodies that have broken, and fly on as pancakes."""

    radius_m: Lanes
    strength_pa: Lanes  # They spread while ρu² is above this.
    coefficient: Lanes


def _medium(scenario: Flown, column: pd.DataFrame, terrain: Terrain, curtain: Curtain) -> Medium:
    by_formula = scenario.atmosphere.model in ("exponential", "none")
    windy = bool(column[WINDS].to_numpy().any())
    curve, thin = drag_curves.continuum_curve(scenario.drag), drag_curves.rarefaction_of(scenario)
    # The top of a table would otherwise be held out to any height.
    density = np.append(column["density_kg_m3"].to_numpy()[:-1], np.exp(_VACUUM_LOG_DENSITY))
    column = column.assign(density_kg_m3=1.0 if by_formula else density)
    return Medium(
        planet=planet_of(scenario.planet),
        air=air.packed(column, gas_of(scenario.atmosphere)),
        reads_air=not by_formula or curve.steps > 0 or thin.bridge.steps > 0,
        windy=windy or curtain.cells > 0,
        wind_errors=NO_WIND_ERRORS,
        drag=curve,
        lifts=bool(scenario.drag.lift_to_drag),
        terrain=terrain,
        curtain=curtain,
        harmonics=harmonics_of(scenario.planet),
        rarefaction=thin,
        radiates=scenario.body.ablation in ("radiative", "both"),
        by_regime=scenario.body.ablation == "both",
    )


@dataclass(frozen=True)
class World(Generic[_S]):
    """A scenario at a table of draws. Row i of `draws` belongs to body i of every flight."""

    given: _S
    calm: Medium  # Before any wind error or random lift.
    wind_modes: WindModes
    track: Track
    draws: pd.DataFrame
    globes: Globes | None = None
    max_steps: int | None = None
    seen: Seen | None = None  # The body's flight, where cameras give it.

    @staticmethod
    def of(
        scenario: _S, column: pd.DataFrame, terrain: Terrain = LEVEL, curtain: Curtain = NO_CURTAIN
    ) -> "World[_S]":
        """The nominal world."""
        medium = _medium(scenario, column, terrain, curtain)
        modes = WindModes(scenario.atmosphere, column)
        return World(scenario, medium, modes, track_of(scenario), NOMINAL, globes_of(scenario))

    def at(self, draws: pd.DataFrame) -> "World[_S]":
        return replace(self, draws=draws)

    def without_lift(self) -> "World[_S]":
        """At the same draws. It shares what has been worked out from them."""
        level = replace(self)
        vars(level).update(scenario=self.scenario, medium=self.medium._replace(veers=False))
        return level

    @cached_property
    def scenario(self) -> _S:
        """Holds floats and arrays in place of distributions."""
        scenario = realised(self.given, self.draws)
        if self.seen and scenario.body.ablation_s2_m2 is not None:
            return replaced(scenario, {"body.ablation_s2_m2": self.seen.ablation_s2_m2(self.draws)})
        return scenario

    @cached_property
    def medium(self) -> Medium:
        medium = self.calm._replace(veers=LIFT_AXES[0] in self.draws)
        names = [name for name in self.draws if name.startswith(WIND_ERROR)]
        if not names:
            return medium
        errors = self.wind_modes.errors(self.scenario.atmosphere, self.draws[names].to_numpy())
        return medium._replace(reads_air=True, windy=True, wind_errors=errors)

    def start(self) -> State:
        if self.seen:
            return self.seen.state(self.scenario, self.draws, 0)[0]
        body = self.scenario.body
        mass_kg = given_mass_kg(body.mass_kg, body.diameter_m, body.density_kg_m3)
        return State(*first_state(self.scenario.start, self.calm.planet), mass_kg)

    def height_m(self, position_m: np.ndarray) -> np.ndarray:
        return height_and_up(self.calm.planet, tuple(position_m))[0]

    def _veer(self) -> dict[str, Lanes]:
        """A positive variable turns a stone to the right, or with the last of them, down."""
        if not self.medium.veers:
            return {}
        veer = -self.track.axes.T @ np.stack([normal(self.draws, axis) for axis in LIFT_AXES])
        return dict(
            zip(("veer_x", "veer_y", "veer_z"), self.scenario.drag.lift_sigma * veer, strict=True)
        )

    def _heating(self, area_m2_kg: Lanes) -> dict[str, Lanes]:
        body = self.scenario.body
        if not self.calm.radiates:
            return {}
        return {
            "mass_loss_m2_j": area_m2_kg / body.heat_of_ablation_j_kg,
            "heat_transfer": body.heat_transfer_coefficient,
            "shock_flux_w_m2": drag.STEFAN_BOLTZMANN_W_M2_K4 * body.shock_temperature_k**4,
        }

    def traits(self, mass_kg: Lanes, shape: str, cloud: Cloud | None = None) -> Traits:
        """`shape` names the variable that sets how far from round these bodies are."""
        scenario, atmosphere = self.scenario, self.scenario.atmosphere
        density, rare = scenario.body.bulk_density_kg_m3, {}
        area = drag.sphere_area_to_mass_m2_kg(mass_kg, density)
        if cloud:
            area = np.pi * cloud.radius_m**2 / mass_kg
            widening = drag.spreading_m_s(1.0, density, cloud.coefficient) / cloud.radius_m
            rare = {"widening_per_s": widening, "strength_pa": cloud.strength_pa}
        if self.calm.rarefaction.bridge.steps:
            rare["diameter_m"] = np.sqrt(4 / np.pi * area * mass_kg)
            rare["free_molecular_factor"] = drag_curves.free_molecular_factor(scenario.drag)
        area = area * drag_curves.area_factor(scenario.drag)
        factor = drag_curves.coefficient_factor(scenario.drag, normal(self.draws, shape))
        if self.seen and shape == BODY_SHAPE:
            factor = self.seen.drag_factor(scenario, self.draws)
        offset, slope = _VACUUM_LOG_DENSITY, 0.0
        if atmosphere.model == "exponential":
            offset = np.log(atmosphere.surface_density_kg_m3)
            slope = 1e-3 / atmosphere.scale_height_km
        elif atmosphere.model != "none":
            offset = np.log(atmosphere.density_factor)
        ablation = scenario.body.ablation_s2_m2
        profile: Lanes = 0.0
        knots_per_m = 0.0
        if self.medium.wind_errors.spans:
            profile = np.arange(len(self.draws), dtype=float)
            knots_per_m = 1 / self.wind_modes.spacing_m(atmosphere)
        return Traits(
            drag_area_m2_kg=area * factor,
            ablation_s2_m2=0.0 if ablation is None else ablation,
            lift_to_drag=scenario.drag.lift_to_drag,
            sea_level_m=scenario.ground.geoid_height_m,
            log_density_offset=offset,
            log_density_slope_per_m=slope,
            wind_error_profile=profile,
            wind_error_knots_per_m=knots_per_m,
            **self._veer(),
            **self._heating(area),
            **rare,
        )

    def fly(
        self,
        start: State,
        shape: str,
        integrator: Integrator = PRECISE,
        carry_density: bool = False,
        cloud: Cloud | None = None,
        **limits: Lanes,
    ) -> Arrival:
        """Flies to the scenario's ground or stops. `limits` adds to or replaces those `Limits`."""
        ground, stop = self.scenario.ground, self.scenario.stop
        usual = Limits(
            ground_m=ground.geoid_height_m
            + (0 if ground.altitude_m is None else ground.altitude_m),
            end_time_s=stop.duration_s,
            min_mass_kg=stop.min_mass_kg,
            min_energy_j=stop.min_energy_j,
            escape_altitude_m=(stop.escape_altitude_km or _ESCAPE_KM) * 1e3,
        )
        if isinstance(solver := getattr(self.given, "solver", None), Integration):
            integrator = chosen(solver, integrator)
        return propagate(
            self.medium._replace(spreads=cloud is not None),
            self.traits(start.mass_kg, shape, cloud),
            start,
            replace(usual, **limits),
            integrator,
            carry_density,
            self.globes,
            self.max_steps,
        )
