from dataclasses import dataclass

from chp_cosim.control.interface import Command, Observation
from chp_cosim.control.strategies.base import Hour, RoomStrategy, TankStrategy, within


@dataclass(kw_only=True)
class TimeLed(RoomStrategy):
    """Runs the CHP at full load in a morning and an evening window, while the tank is not full."""

    morning_from_hour: Hour = 6.0
    """The hour at which the morning window begins, in local standard time."""
    morning_to_hour: Hour = 9.0
    """The hour at which the morning window ends."""
    evening_from_hour: Hour = 17.0
    """The hour at which the evening window begins."""
    evening_to_hour: Hour = 22.0
    """The hour at which the evening window ends. A window may run over midnight."""

    def step(self, obs: Observation) -> Command:
        morning = within(obs.hour, self.morning_from_hour, self.morning_to_hour)
        evening = within(obs.hour, self.evening_from_hour, self.evening_to_hour)
        return self.command(obs, (morning or evening) and self.tank_has_room(obs), obs.ratings.chp_power_w)


@dataclass(kw_only=True)
class Daytime(TankStrategy):
    """Runs as ``tank-thermostat`` within a daily window, and keeps the CHP off outside it."""

    from_hour: Hour = 7.0
    """The hour at which the window begins, in local standard time."""
    to_hour: Hour = 23.0
    """The hour at which the window ends. The window may run over midnight."""

    def step(self, obs: Observation) -> Command:
        run = within(obs.hour, self.from_hour, self.to_hour) and self.tank_wants_heat(obs)
        return self.command(obs, run, obs.ratings.chp_power_w)
