"""A controller is any class with a step method. This one is named in house.toml."""

from chp_cosim import Command, Observation


class Thermostat:
    """Starts the CHP at full load when the upper tank has cooled, and stops it when the bottom is hot."""

    def __init__(self, on_below_c: float = 57.0, off_above_c: float = 60.0) -> None:
        self.on_below_c, self.off_above_c = on_below_c, off_above_c

    def step(self, obs: Observation) -> Command:
        upper_c, bottom_c = obs.tank_c[3], obs.tank_c[-1]  # ten nodes, from the top down
        run = upper_c < self.on_below_c or (obs.chp_running and bottom_c < self.off_above_c)
        # With boiler_on left out, the scenario's back-up thermostat runs the boiler.
        return Command(chp_power_w=obs.ratings.chp_power_w if run else 0.0)
