"""A flight that cameras saw, in any draw of its errors.

The cameras measure how hard the air slows the body, which is its drag area over its mass. So in
each draw a shape or a density changes the mass, and never the flight.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from strewn.flight.drag_curves import coefficient_factor
from strewn.flight.propagate import State
from strewn.flight.variables import BODY_SHAPE, CAMERA_MODES
from strewn.physics.lanewise import Lanes
from strewn.scenario.base import Flown
from strewn.scenario.body import given_mass_kg
from strewn.scenario.draws import normal

# Masses are those of the nominal shape and density. The unbroken one has lost only by ablation.
QUANTITIES = ["time_s", "x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s"]
QUANTITIES += ["log_mass", "log_unbroken_mass", "log_ablation"]
LOG_MASS, LOG_UNBROKEN, LOG_ABLATION = 7, 8, 9


@dataclass(frozen=True)
class Seen:
    """From the first sighting to the last."""

    values: np.ndarray  # (node, quantity)
    modes: np.ndarray  # (mode, node, quantity): the change for one sigma of each of `CAMERA_MODES`.
    nominal: Flown  # Realised.
    mass_is_given: bool  # Then it is the shape that follows from the slowing.

    @property
    def last_s(self) -> float:
        return float(self.values[-1, 0])

    def _at(self, draws: pd.DataFrame, node: Lanes) -> np.ndarray:
        """(quantity, draw)"""
        nodes = np.broadcast_to(node, len(draws))
        found = self.values[nodes]
        for name, mode in zip(CAMERA_MODES, self.modes, strict=True):
            if name in draws:
                found = found + draws[name].to_numpy()[:, None] * mode[nodes]
        return found.T

    def ablation_s2_m2(self, draws: pd.DataFrame) -> np.ndarray:
        return np.exp(self._at(draws, 0)[LOG_ABLATION])

    def _unit_factor(self, scenario: Flown) -> Lanes:
        """The factor on the drag curve that keeps the slowing, if the mass is the nominal one."""
        usual = self.nominal
        denser = scenario.body.density_kg_m3 / usual.body.density_kg_m3
        thinner = (usual.atmosphere.density_factor or 1.0) / _air_factor(scenario)
        return coefficient_factor(usual.drag, 0.0) * denser ** (2 / 3) * thinner

    def _heavier(self, scenario: Flown, draws: pd.DataFrame) -> Lanes:
        """The mass over that of the nominal shape and density. `scenario` is realised."""
        if self.mass_is_given:
            body = scenario.body
            mass_kg = given_mass_kg(body.mass_kg, body.diameter_m, body.density_kg_m3)
            return mass_kg / np.exp(self._at(draws, 0)[LOG_MASS])
        factor = coefficient_factor(scenario.drag, normal(draws, BODY_SHAPE))
        return (factor / self._unit_factor(scenario)) ** 3

    def drag_factor(self, scenario: Flown, draws: pd.DataFrame) -> Lanes:
        return self._unit_factor(scenario) * np.cbrt(self._heavier(scenario, draws))

    def state(self, scenario: Flown, draws: pd.DataFrame, node: Lanes) -> tuple[State, np.ndarray]:
        """The leading piece at one node for each draw, and its mass had it never broken."""
        at, heavier = self._at(draws, node), self._heavier(scenario, draws)
        masses_kg = heavier * np.exp(at[[LOG_MASS, LOG_UNBROKEN]])
        return State(at[0], at[1:4], at[4:7], masses_kg[0]), masses_kg[1]


def _air_factor(scenario: Flown) -> Lanes:
    factor = scenario.atmosphere.density_factor
    return 1.0 if factor is None else factor
