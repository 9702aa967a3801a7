from dataclasses import dataclass

from chp_cosim.control.interface import Command, Observation
from chp_cosim.control.strategies.base import RoomStrategy, Share, power_for_heat_w, uncovered_w
from chp_cosim.control.strategies.heat_led import HeatLed


@dataclass(kw_only=True)
class HeatLedPeak(HeatLed):
    """Heat-led, and covers peaks of electricity demand while the tank has room."""

    peak_load: Share = 0.5
    """The demand, as a share of the rating, from which it is a peak."""

    def step(self, obs: Observation) -> Command:
        demand_w = uncovered_w(obs)
        if demand_w >= self.peak_load * obs.ratings.chp_power_w and self.tank_has_room(obs):
            return self.command(obs, True, max(demand_w, self.following_w(obs)))
        return self.command(obs, self.tank_wants_heat(obs), self.following_w(obs))


@dataclass(kw_only=True)
class LargerDemand(RoomStrategy):
    """Follows whichever of heat and electricity asks for more power, while the tank has room."""

    def step(self, obs: Observation) -> Command:
        power_w = max(power_for_heat_w(obs, obs.heat_demand_w), uncovered_w(obs))
        return self.command(obs, self.tank_has_room(obs) and power_w >= self.least_w(obs), power_w)


@dataclass(kw_only=True)
class SmallerDemand(RoomStrategy):
    """Follows whichever of heat and electricity asks for less power: no export, and no heat to store."""

    def step(self, obs: Observation) -> Command:
        power_w = min(power_for_heat_w(obs, obs.heat_demand_w), uncovered_w(obs))
        return self.command(obs, self.tank_has_room(obs) and power_w >= self.least_w(obs), power_w)
