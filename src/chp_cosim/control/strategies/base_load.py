from dataclasses import dataclass

from chp_cosim.control.interface import Command, Observation
from chp_cosim.control.strategies.base import RoomStrategy, Share


@dataclass(kw_only=True)
class BaseLoad(RoomStrategy):
    """Runs the CHP at a constant part load whenever the tank is not full.

    A unit that cannot turn down so far runs at its lowest power, and so starts and stops more often.
    """

    load: Share = 0.2
    """The power, as a fraction of the rating."""

    def step(self, obs: Observation) -> Command:
        return self.command(obs, self.tank_has_room(obs), self.load * obs.ratings.chp_power_w)
