from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from chp_cosim.base.section import Number
from chp_cosim.control.interface import Command, Observation
from chp_cosim.control.strategies.base import Celsius, Strategy, uncovered_w


@dataclass(kw_only=True)
class ElectricLedUnrestricted(Strategy):
    """Follows the electricity demand while it is above the minimum load, at any tank temperature.

    The CHP still stops at its own limit on the return temperature. To vent the surplus heat instead, raise that limit,
    as the preset ``folstad-6`` does.
    """

    def step(self, obs: Observation) -> Command:
        return self.command(obs, uncovered_w(obs) >= self.least_w(obs), uncovered_w(obs))


@dataclass(kw_only=True)
class ElectricLed(Strategy):
    """Follows the electricity demand while it is above the minimum load and the top of the tank is not too hot."""

    max_tank_c: Celsius = 75.0
    """The temperature of the tank's top node above which the CHP stops, in °C."""
    dead_band_k: Annotated[Number, Field(ge=0, le=50)] = 2.0
    """How far the top node must cool below ``max_tank_c`` before the CHP starts again, in K."""

    def step(self, obs: Observation) -> Command:
        has_room = obs.tank_c[0] <= self.max_tank_c - (0.0 if obs.chp_running else self.dead_band_k)
        return self.command(obs, has_room and uncovered_w(obs) >= self.least_w(obs), uncovered_w(obs))
