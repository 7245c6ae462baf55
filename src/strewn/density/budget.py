"""How `continuum` shares its flights among sizes, ejection, lift, wind and uncertain inputs."""

from dataclasses import dataclass

from strewn.breakup.fall.variables import input_variables, point_variables
from strewn.flight.variables import lift_variables, wind_variables
from strewn.scenario.errors import InputError
from strewn.scenario.fall import Fall
from strewn.scenario.quantities import Uniform, nominal

_PLAIN_BINS, _UNCERTAIN_BINS, _MOST_BINS, _MOST_NODES = 20, 11, 48, 16_384
_LINEAR_ALTITUDE_M = 1_500
# From rich to poor: ejection detail, modes of the wind error, and the fewest bins and nodes.
_LEVELS = ((8, 10, 10, 64), (6, 6, 6, 32), (4, 4, 5, 16), (2, 2, 3, 8), (1, 1, 2, 8), (1, 1, 2, 4))


@dataclass(frozen=True)
class Allocation:
    bins: int  # For each breakup with a range of sizes.
    nodes: int  # Draws of the uncertain inputs, beside the nominal one.
    ejection_detail: int
    wind_modes: int


def swept_key(scenario: Fall) -> str | None:
    """The key of a whole body's size, where that is uniform: size bins keep its sharp ends.

    A seen body's size does not move it, so it is drawn like any other input.
    """
    for key in () if scenario.breakups or scenario.cameras else ("mass_kg", "diameter_m"):
        if isinstance(getattr(scenario.body, key), Uniform):
            return f"body.{key}"
    return None


def probed_point_variables(scenario: Fall) -> list[str]:
    """Errors of the breakup point that are small enough to act linearly."""
    sigmas_m = (nominal(breakup.altitude_sigma_m) for breakup in scenario.breakups)
    return point_variables(scenario) if max(sigmas_m, default=0) <= _LINEAR_ALTITUDE_M else []


def node_variables(scenario: Fall) -> list[str]:
    others = [swept_key(scenario), *probed_point_variables(scenario)]
    return [n for n in input_variables(scenario) + point_variables(scenario) if n not in others]


def has_one_size(scenario: Fall, index: int) -> bool:
    if index == len(scenario.breakups):
        return swept_key(scenario) is None
    breakup = scenario.breakups[index]
    pairs = (
        (breakup.min_diameter_m, breakup.max_diameter_m),
        (breakup.min_mass_kg, breakup.max_mass_kg),
    )
    return any(isinstance(low, float) and low == high for low, high in pairs)


def _may_leave_a_body(scenario: Fall) -> bool:
    certain = scenario.breakups and not node_variables(scenario)
    return not certain or scenario.breakups[-1].mass_fraction < 1


def flights(scenario: Fall, plan: Allocation) -> int:
    """The most flights that this allocation takes."""
    wind = min(len(wind_variables(scenario)), 2 * plan.wind_modes)
    lift, total = len(lift_variables(scenario)), 0
    for index in range(len(scenario.breakups) + _may_leave_a_body(scenario)):
        ejected = index < len(scenario.breakups) and scenario.breakups[index].ejection != "none"
        gauges = bool(plan.nodes) * (bool(ejected or lift) + bool(wind))
        probes = 2 * (wind + lift + len(probed_point_variables(scenario)))
        each = (1 + plan.nodes) * (1 + gauges) + probes + 6 * plan.ejection_detail * ejected
        total += each * (1 if has_one_size(scenario, index) else plan.bins)
    return total


def _default(scenario: Fall) -> Allocation:
    inputs = len(node_variables(scenario))
    detail, modes, *_ = _LEVELS[0]
    if not inputs:
        return Allocation(_PLAIN_BINS, 0, detail, modes)
    nodes = 512 if inputs <= 8 else 1024
    if all(has_one_size(scenario, index) for index in range(len(scenario.breakups) + 1)):
        nodes *= 8
    return Allocation(_UNCERTAIN_BINS, nodes, detail, modes)


def allocate(scenario: Fall) -> Allocation:
    """The richest allocation within `solver.trajectories`."""
    budget = scenario.solver.trajectories
    if budget is None:
        return _default(scenario)

    def fits(plan: Allocation) -> bool:
        return flights(scenario, plan) <= budget

    for detail, modes, bins, nodes in _LEVELS:
        nodes *= bool(node_variables(scenario))
        if not fits(poorest := Allocation(bins, nodes, detail, modes)):
            continue
        while 0 < nodes < _MOST_NODES and fits(Allocation(bins, 2 * nodes, detail, modes)):
            nodes *= 2
        while bins < _MOST_BINS and fits(Allocation(bins + 1, nodes, detail, modes)):
            bins += 1
        return Allocation(bins, nodes, detail, modes)
    raise InputError(
        f"solver.trajectories: {budget} is too few for this scenario. "
        f"Give at least {flights(scenario, poorest)}, or leave the key out"
    )
