from dataclasses import dataclass

from chp_cosim.control.interface import Command, Observation
from chp_cosim.control.strategies.base import Hour, RoomStrategy, TankStrategy, within


@dataclass(kw_only=True)
class TimeLed(RoomStrategy):
    """Full load in a morning and an evening window, for as long as the tank has room."""

    morning_from_hour: Hour = 6.0
    morning_to_hour: Hour = 9.0
    evening_from_hour: Hour = 17.0
    evening_to_hour: Hour = 22.0

    def step(self, obs: Observation) -> Command:
        morning = within(obs.hour, self.morning_from_hour, self.morning_to_hour)
        evening = within(obs.hour, self.evening_from_hour, self.evening_to_hour)
        return self.command(obs, (morning or evening) and self.tank_has_room(obs), obs.ratings.chp_power_w)


@dataclass(kw_only=True)
class Daytime(TankStrategy):
    """The tank thermostat at full load by day, and off at night."""

    from_hour: Hour = 7.0
    to_hour: Hour = 23.0

    def step(self, obs: Observation) -> Command:
        run = within(obs.hour, self.from_hour, self.to_hour) and self.tank_wants_heat(obs)
        return self.command(obs, run, obs.ratings.chp_power_w)
