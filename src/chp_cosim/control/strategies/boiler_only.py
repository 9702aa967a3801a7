from dataclasses import dataclass

from chp_cosim.control.interface import Command, Observation
from chp_cosim.control.strategies.base import Strategy


@dataclass(kw_only=True)
class BoilerOnly(Strategy):
    """No CHP: the boiler keeps the tank hot and the grid gives all electricity. The baseline."""

    def step(self, obs: Observation) -> Command:
        return Command(0.0)
