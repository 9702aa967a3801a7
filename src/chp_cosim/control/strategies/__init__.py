"""The built-in strategies. Each is an ordinary controller, and its fields are the keys of ``[control]``."""

from typing import Final

from chp_cosim.control.strategies.base import Strategy
from chp_cosim.control.strategies.base_load import BaseLoad
from chp_cosim.control.strategies.boiler_only import BoilerOnly
from chp_cosim.control.strategies.both_demands import HeatLedPeak, LargerDemand, SmallerDemand
from chp_cosim.control.strategies.by_clock import Daytime, TimeLed
from chp_cosim.control.strategies.electric_led import ElectricLed, ElectricLedUnrestricted
from chp_cosim.control.strategies.grid_support import GridSupport
from chp_cosim.control.strategies.heat_led import HeatLed, HeatLedNoExport
from chp_cosim.control.strategies.mpc import Mpc
from chp_cosim.control.strategies.tank_thermostat import TankThermostat

STRATEGIES: Final[dict[str, type[Strategy]]] = {
    "boiler-only": BoilerOnly,
    "heat-led": HeatLed,
    "heat-led-no-export": HeatLedNoExport,
    "electric-led": ElectricLed,
    "electric-led-unrestricted": ElectricLedUnrestricted,
    "tank-thermostat": TankThermostat,
    "time-led": TimeLed,
    "base-load": BaseLoad,
    "daytime": Daytime,
    "heat-led-peak": HeatLedPeak,
    "larger-demand": LargerDemand,
    "smaller-demand": SmallerDemand,
    "grid-support": GridSupport,
    "mpc": Mpc,
}
