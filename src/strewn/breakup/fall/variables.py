"""The random variables of a fall, by the part that they play."""

from strewn.flight.variables import (
    BODY_SHAPE,
    CAMERA_MODES,
    STONE_SHAPE,
    has_shape_spread,
    lift_variables,
    wind_variables,
)
from strewn.scenario.draws import uncertain_keys
from strewn.scenario.fall import Fall

BREAKUP_POINT = "breakup_point"
ALTITUDE_ERROR, DOWNRANGE_ERROR = f"{BREAKUP_POINT}.altitude", f"{BREAKUP_POINT}.downrange"


def input_variables(scenario: Fall) -> list[str]:
    """The shapes, distributions and cameras' errors. Landings may depend on these in any way."""
    shapes = [STONE_SHAPE, BODY_SHAPE] if scenario.breakups else [BODY_SHAPE]
    seen = CAMERA_MODES if scenario.cameras else []
    return (shapes if has_shape_spread(scenario) else []) + uncertain_keys(scenario) + seen


def point_variables(scenario: Fall) -> list[str]:
    """The errors of the breakup point (Limonta et al. 2021, section 4.2)."""
    used = any(each.altitude_sigma_m or each.downrange_sigma_m for each in scenario.breakups)
    return [ALTITUDE_ERROR, DOWNRANGE_ERROR] if used else []


def all_variables(scenario: Fall) -> list[str]:
    linear = wind_variables(scenario) + lift_variables(scenario)
    return input_variables(scenario) + point_variables(scenario) + linear
