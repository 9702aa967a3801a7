"""A one-room building of our own, to which a test adds the heating that it is about."""

from helpers import short

SHELL = """
Version, 25.2;
Building, Shed;
Timestep, 4;
SimulationControl, No, No, No, No, Yes;
RunPeriod, Year, 1, 1, , 12, 31, , Tuesday;
GlobalGeometryRules, UpperLeftCorner, Counterclockwise, World;
ScheduleTypeLimits, Any;
Schedule:Constant, On, Any, 1;
Schedule:Constant, Sixty, Any, 60;
Material, Board, Smooth, 0.1, 0.1, 500, 1500;
Construction, Shell, Board;
Zone, Room, 0, 0, 0, 0, 1, {multiplier}, 3, 300;
BuildingSurface:Detailed, Floor, Floor, Shell, Room, , Adiabatic, , NoSun, NoWind, , 4, 10,10,0, 10,0,0, 0,0,0, 0,10,0;
BuildingSurface:Detailed, Roof, Roof, Shell, Room, , Outdoors, , , , , 4, 0,10,3, 0,0,3, 10,0,3, 10,10,3;
Lights, Ceiling Lamps, Room, On, LightingLevel, 300;
ElectricEquipment, Plug Loads, Room, On, EquipmentLevel, 500;
"""
THERMOSTAT = """
Schedule:Constant, Heating Set Point, Any, 20;
HVACTemplate:Thermostat, Stat, Heating Set Point, , , 30;
"""
IDEAL = THERMOSTAT + "HVACTemplate:Zone:IdealLoadsAirSystem, Room, Stat;"
BASEBOARD = THERMOSTAT + "HVACTemplate:Zone:BaseboardHeat, Room, Stat, , Electric, , 50000;"


def shed(folder, extra=IDEAL, multiplier=1, name="shed.idf", **settings):
    """The scenario of two January days of the shed, at its own step."""
    (folder / name).write_text(SHELL.format(multiplier=multiplier) + extra, "utf-8")
    return short(**{"building__model": folder / name, "period__step_minutes": None} | settings)


SIZED = {
    "chp__rated_power_w": 1000,
    "tank__volume_m3": 1,
    "boiler__capacity_w": 30000,
    "baseline__boiler_capacity_w": 30000,
}
"""Sizes that spare a test the sizing run."""


def heat_kwh(result):
    return sum(result.summary[key] for key in ("space_heating_kwh", "hot_water_kwh", "heat_unmet_kwh"))
