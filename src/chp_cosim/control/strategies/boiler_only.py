from dataclasses import dataclass

from chp_cosim.control.interface import Command, Observation
from chp_cosim.control.strategies.base import Strategy


@dataclass(kw_only=True)
class BoilerOnly(Strategy):
    """The plant has no CHP. The boiler supplies all heat and the grid all electricity, as in the baseline."""

    def step(self, obs: Observation) -> Command:
        return Command(0.0)
