"""Names of the random variables of a flight, beyond the scenario's own distributions."""

from strewn.flight.winds import knot_heights_m
from strewn.scenario.base import Flown

BODY_SHAPE = "body_shape"
STONE_SHAPE = "stone_shape"
WIND_ERROR = "wind_error"
LIFT = "lift"
CAMERAS = "cameras"
CAMERA_MODES = [
    f"{CAMERAS}.{mode}" for mode in range(14)
]  # Of the errors of a flight that was seen.
# The axis about which lift turns a flight, along each of `Track.axes`.
LIFT_AXES = [f"{LIFT}.{axis}" for axis in ("up", "along", "right")]


def has_shape_spread(scenario: Flown) -> bool:
    return bool(scenario.drag.shape_sigma)


def lift_variables(scenario: Flown) -> list[str]:
    return LIFT_AXES if scenario.drag.lift_sigma else []


def wind_variables(scenario: Flown) -> list[str]:
    """The weights of the wind error's modes, weightiest first. None where there is no error."""
    modes = len(knot_heights_m(scenario.atmosphere))
    return [f"{WIND_ERROR}.{mode}.{axis}" for mode in range(modes) for axis in ("east", "north")]
