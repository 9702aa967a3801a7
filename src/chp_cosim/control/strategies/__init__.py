"""The built-in strategies. Each is an ordinary controller, and its fields are the keys of ``[control]``."""

from typing import Final

from chp_cosim.control.strategies.base import Strategy
from chp_cosim.control.strategies.boiler_only import BoilerOnly
from chp_cosim.control.strategies.electric_led import ElectricLed, ElectricLedUnrestricted
from chp_cosim.control.strategies.heat_led import HeatLed, HeatLedNoExport
from chp_cosim.control.strategies.tank_thermostat import TankThermostat

STRATEGIES: Final[dict[str, type[Strategy]]] = {
    "boiler-only": BoilerOnly,
    "heat-led": HeatLed,
    "heat-led-no-export": HeatLedNoExport,
    "electric-led": ElectricLed,
    "electric-led-unrestricted": ElectricLedUnrestricted,
    "tank-thermostat": TankThermostat,
}
