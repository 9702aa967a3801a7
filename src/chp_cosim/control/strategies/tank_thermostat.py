from dataclasses import dataclass

from chp_cosim.control.interface import Command, Observation
from chp_cosim.control.strategies.base import TankStrategy


@dataclass(kw_only=True)
class TankThermostat(TankStrategy):
    """Starts the CHP at full load when the upper tank has cooled, and stops it when the tank is full."""

    def step(self, obs: Observation) -> Command:
        return self.command(obs, self.tank_wants_heat(obs), obs.ratings.chp_power_w)
