from dataclasses import dataclass

from chp_cosim.control.interface import Command, Observation
from chp_cosim.control.strategies.base import RoomStrategy, Share, power_for_heat_w, uncovered_w
from chp_cosim.control.strategies.heat_led import HeatLed


@dataclass(kw_only=True)
class HeatLedPeak(HeatLed):
    """Runs as ``heat-led``, and also covers peaks of the electricity demand while the tank is not full."""

    peak_load: Share = 0.5
    """The electricity demand at which a peak begins, as a fraction of the CHP's rating."""

    def step(self, obs: Observation) -> Command:
        demand_w = uncovered_w(obs)
        if demand_w >= self.peak_load * obs.ratings.chp_power_w and self.tank_has_room(obs):
            return self.command(obs, True, max(demand_w, self.following_w(obs)))
        return self.command(obs, self.tank_wants_heat(obs), self.following_w(obs))


@dataclass(kw_only=True)
class LargerDemand(RoomStrategy):
    """Follows the heat or the electricity demand, whichever needs more power, while the tank is not full."""

    def step(self, obs: Observation) -> Command:
        power_w = max(power_for_heat_w(obs, obs.heat_demand_w), uncovered_w(obs))
        return self.command(obs, self.tank_has_room(obs) and power_w >= self.least_w(obs), power_w)


@dataclass(kw_only=True)
class SmallerDemand(RoomStrategy):
    """Follows the heat or the electricity demand, whichever needs less power, while the tank is not full."""

    def step(self, obs: Observation) -> Command:
        power_w = min(power_for_heat_w(obs, obs.heat_demand_w), uncovered_w(obs))
        return self.command(obs, self.tank_has_room(obs) and power_w >= self.least_w(obs), power_w)
