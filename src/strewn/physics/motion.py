"""The equations of motion of one body, and the continuity equation along its flight."""

from typing import NamedTuple

import numpy as np

from strewn.physics.air import air_at
from strewn.physics.curtain import NO_CURTAIN, Curtain, curtain_at
from strewn.physics.drag import (
    DragCurve,
    ablation_rate_per_s,
    coefficient_and_slope,
    heat_flux_w_m2,
)
from strewn.physics.globe import NO_GLOBE, Globe, departure_at
from strewn.physics.harmonics import NO_HARMONICS, harmonic_gravity
from strewn.physics.lanewise import Lanes, Vector, between, cross, dot, lanewise, plus
from strewn.physics.planet import Planet, free_fall, height_and_up, horizontal
from strewn.physics.rarefied import CONTINUUM, Rarefaction, free_share, mean_free_path_m
from strewn.physics.terrain import Terrain
from strewn.physics.wind_error import WindErrors, wind_error_at

_VERTICAL_COSINE2 = 3e-4


class Medium(NamedTuple):
    """What all flights of one call share."""

    planet: Planet
    air: np.ndarray  # From `air.packed`.
    reads_air: bool  # False where exponential air and a constant C_D need no table.
    windy: bool
    wind_errors: WindErrors
    drag: DragCurve
    lifts: bool
    terrain: Terrain
    veers: bool = False  # Each body has a lift of its own.
    curtain: Curtain = NO_CURTAIN
    harmonics: np.ndarray = NO_HARMONICS
    globe: Globe = NO_GLOBE
    rarefaction: Rarefaction = CONTINUUM
    radiates: bool = False  # Radiative ablation, in place of the basic law.
    by_regime: bool = False  # With it, the basic law takes over as the air thins.
    spreads: bool = False  # The bodies are pancake clouds.

    @property
    def is_usual(self) -> bool:
        """True if it has none of the models from `harmonics` on."""
        thin = self.rarefaction.bridge.steps
        return not (
            len(self.harmonics) or self.globe.end_s or thin or self.radiates or self.spreads
        )


class Traits(NamedTuple):
    """What may differ from one flight to the next."""

    drag_area_m2_kg: Lanes  # A/M at the start, times any factor on the drag curve.
    ablation_s2_m2: Lanes
    lift_to_drag: Lanes
    sea_level_m: Lanes  # Above the ellipsoid.
    # ln ρ is the table's, plus the offset, less the slope times the height.
    log_density_offset: Lanes
    log_density_slope_per_m: Lanes
    wind_error_profile: Lanes
    wind_error_knots_per_m: Lanes
    # Lift over drag is this ECEF vector crossed with the direction of flight through the air, as
    # for a stone that spins about a fixed axis. Read only where the medium `veers`.
    veer_x: Lanes = 0.0
    veer_y: Lanes = 0.0
    veer_z: Lanes = 0.0
    # The rest are read only for thin air, radiative ablation and clouds.
    diameter_m: Lanes = 1.0  # At the start.
    free_molecular_factor: Lanes = 1.0
    mass_loss_m2_j: Lanes = 0.0  # A/M at the start, over the heat of ablation.
    heat_transfer: Lanes = 0.0
    shock_flux_w_m2: Lanes = 0.0
    # While ρu² is above the strength, a cloud's radius grows by its first value each second,
    # times this and the root of ρu².
    widening_per_s: Lanes = 0.0
    strength_pa: Lanes = 0.0


class Rates(NamedTuple):
    acceleration_m_s2: Vector
    growth_per_s: Lanes  # Of A/M over its value at the start.
    # Of ln of the phase-space density in position, velocity and A/M; or of a cloud's widening.
    carried_per_s: Lanes
    braking_per_s: Lanes  # Drag deceleration over airspeed.
    pressure_pa: Lanes  # ρu²
    height_m: Lanes
    up: Vector


@lanewise
def _lift(air_velocity: Vector, airspeed: Lanes, up: Vector) -> tuple[Vector, Lanes]:
    """The vector up and across the flow, as long as the airspeed, and minus its divergence.

    It fades out within 1° of the vertical, where no direction across the flow is up.
    """
    inverse = 1.0 / (airspeed + 1e-30)
    sine = dot(air_velocity, up) * inverse
    cosine2 = 1.0 - sine * sine
    secant = 1.0 / np.sqrt(np.maximum(cosine2, _VERTICAL_COSINE2))
    across = plus(up, -sine * inverse, air_velocity)
    length = airspeed * secant
    focus = np.where(cosine2 > _VERTICAL_COSINE2, 1.0, 2.0) * sine * secant
    return (length * across[0], length * across[1], length * across[2]), focus


@lanewise
def rates(
    medium: Medium,
    traits: Traits,
    position_m: Vector,
    velocity_m_s: Vector,
    growth: Lanes,
    time_s: Lanes = 0.0,
    widening: Lanes = 0.0,
    rare: bool = True,
    excess_m2: Lanes = None,
) -> Rates:
    """Limonta et al. 2021, eqs 28 and 31, in ECEF and with wind and a Mach-dependent drag.

    `growth` is A/M over its value at the start, so the mass is the first mass over its cube.
    A cloud keeps that mass, but its radius is the first times 1 + `widening`.
    Where `medium.is_usual`, `rare=False` lets the compiler leave the other models out.
    """
    height, up = height_and_up(medium.planet, position_m, excess_m2)
    level = height - traits.sea_level_m
    log_density = traits.log_density_offset - traits.log_density_slope_per_m * level
    air_velocity = velocity_m_s
    slowness = 0.0 * level
    if medium.reads_air:
        from_table, slowness, east, north = air_at(medium.air, level)
        log_density = log_density + from_table
        if medium.curtain.cells > 0.0:
            apart = curtain_at(medium.curtain, up, level, time_s)
            log_density, slowness = log_density + apart[0], slowness + slowness * apart[1]
            east, north = east + apart[2], north + apart[3]
        if rare and medium.globe.end_s > 0.0:
            denser, slower = departure_at(medium.globe, up, level, time_s)
            log_density, slowness = log_density + denser, slowness * slower
        if medium.wind_errors.spans > 0.0:
            knot = level * traits.wind_error_knots_per_m
            error = wind_error_at(medium.wind_errors, traits.wind_error_profile, knot)
            east, north = east + error[0], north + error[1]
        if medium.windy:
            air_velocity = plus(velocity_m_s, -1.0, horizontal(up, east, north))
    density = np.exp(log_density)
    airspeed2 = dot(air_velocity, air_velocity)
    airspeed = np.sqrt(airspeed2)

    pressure = density * airspeed2
    exposure = growth
    if rare and medium.spreads:
        exposure = growth * growth * growth * (1.0 + widening) * (1.0 + widening)

    braking = unit_braking = 0.5 * traits.drag_area_m2_kg * exposure * airspeed * density
    contraction = 4.0 * braking  # Minus the divergence of drag in velocity.
    if medium.drag.steps > 0.0:
        coefficient, slope = coefficient_and_slope(medium.drag, airspeed * slowness)
        contraction = contraction * coefficient + braking * slope
        braking = braking * coefficient

    # A body that shrinks meets thinner air, so the slopes against ln Kn enter the divergence.
    free = free_slope = braking_slope = 0.0 * level
    thin = medium.rarefaction
    if rare and thin.bridge.steps > 0.0:
        smallness = 1.0 / (1.0 + widening) if medium.spreads else growth
        knudsen = mean_free_path_m(thin.gas, density, slowness) * smallness / traits.diameter_m
        free, free_slope = free_share(thin.bridge, knudsen)
        coefficient, slope = coefficient_and_slope(thin.free_molecular, airspeed * slowness)
        unit_braking = unit_braking * traits.free_molecular_factor
        braking_slope = free_slope * (unit_braking * coefficient - braking)
        contraction = between(contraction, unit_braking * (4.0 * coefficient + slope), free)
        braking = between(braking, unit_braking * coefficient, free)

    acceleration = plus(free_fall(medium.planet, position_m, velocity_m_s), -braking, air_velocity)
    if rare and len(medium.harmonics):
        uneven = harmonic_gravity(medium.planet, medium.harmonics, position_m)
        acceleration = plus(acceleration, 1.0, uneven)
    if medium.lifts:
        lift, focus = _lift(air_velocity, airspeed, up)
        acceleration = plus(acceleration, traits.lift_to_drag * braking, lift)
        contraction = contraction + traits.lift_to_drag * braking * focus
    if medium.veers:  # This lift has no divergence in velocity.
        veer = traits.veer_x, traits.veer_y, traits.veer_z
        acceleration = plus(acceleration, braking, cross(veer, air_velocity))

    ablation = ablation_rate_per_s(traits.ablation_s2_m2, braking, airspeed2)
    if rare and thin.bridge.steps > 0.0:
        ablation_slope = ablation_rate_per_s(traits.ablation_s2_m2, braking_slope, airspeed2)
        contraction = contraction - (free * ablation_slope if medium.by_regime else ablation_slope)
    if rare and medium.radiates:
        flux = heat_flux_w_m2(traits.heat_transfer, traits.shock_flux_w_m2, pressure * airspeed)
        radiative = (1.0 / 3.0) * traits.mass_loss_m2_j * exposure * flux
        if medium.by_regime:
            contraction = contraction - free_slope * (ablation - radiative)
        ablation = between(radiative, ablation, free) if medium.by_regime else radiative

    carried = contraction - 2.0 * ablation
    if rare and medium.spreads:
        spreading = traits.widening_per_s * np.sqrt(pressure)
        carried = np.where(pressure >= traits.strength_pa, spreading, 0.0)
    return Rates(acceleration, ablation * growth, carried, braking, pressure, height, up)
