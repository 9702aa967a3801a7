from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from chp_cosim.base.section import Number
from chp_cosim.control.interface import Command, Observation
from chp_cosim.control.strategies.base import Celsius, Share, TankStrategy, power_for_heat_w, uncovered_w


@dataclass(kw_only=True)
class HeatLed(TankStrategy):
    """Follows the heat demand while the tank thermostat is on, and exports any surplus of electricity.

    The CHP generates the heat demand, plus the heat that brings the tank to ``target_c`` in ``recharge_minutes``.
    """

    min_load: Share = 0.2
    """The lowest power at which the strategy runs the CHP, as a fraction of the rating. The unit's own minimum load
    applies if it is higher."""
    target_c: Celsius = 62.0
    """The mean tank temperature that the strategy aims for, in °C."""
    recharge_minutes: Annotated[Number, Field(ge=1, le=10080)] = 60.0
    """The time in which the strategy aims to bring the tank to ``target_c``, in minutes."""

    def step(self, obs: Observation) -> Command:
        return self.command(obs, self.tank_wants_heat(obs), self.following_w(obs))

    def following_w(self, obs: Observation) -> float:
        """The electric power whose heat covers the demand and brings the tank to its target."""
        ratings = obs.ratings
        deficit_j = (self.target_c - sum(obs.tank_c) / len(obs.tank_c)) * ratings.tank_j_per_k
        heat_w = obs.heat_demand_w + deficit_j / (self.recharge_minutes * 60.0)
        return power_for_heat_w(obs, heat_w)


@dataclass(kw_only=True)
class HeatLedNoExport(HeatLed):
    """Runs as ``heat-led``, but at no more than the electricity demand, and only while that is above the minimum load.

    It can still export while the minimum run time keeps the CHP on at its minimum load.
    """

    min_load: Share = 0.0
    """The lowest power at which the strategy runs the CHP, as a fraction of the rating. The unit's own minimum load
    applies if it is higher."""

    def step(self, obs: Observation) -> Command:
        demand_w = uncovered_w(obs)
        run = self.tank_wants_heat(obs) and demand_w >= self.least_w(obs)
        return self.command(obs, run, min(self.following_w(obs), demand_w))
