from dataclasses import dataclass

from chp_cosim.control.interface import Command, Observation
from chp_cosim.control.strategies.base import RoomStrategy, Share


@dataclass(kw_only=True)
class BaseLoad(RoomStrategy):
    """A steady part load, for as long as the tank has room."""

    load: Share = 0.2

    def step(self, obs: Observation) -> Command:
        return self.command(obs, self.tank_has_room(obs), self.load * obs.ratings.chp_power_w)
