"""From a scenario to the model that is simulated."""

from dataclasses import dataclass
from datetime import date

from chp_cosim.engines.energyplus import loads, sensors, timing
from chp_cosim.engines.energyplus.direct import Direct
from chp_cosim.engines.energyplus.install import Install, bundled_engine
from chp_cosim.engines.energyplus.load import load_model
from chp_cosim.engines.energyplus.model import Model
from chp_cosim.engines.energyplus.plant import add_plant
from chp_cosim.engines.energyplus.wiring import Wiring
from chp_cosim.engines.plant import build_plant
from chp_cosim.equipment.plant import Plant
from chp_cosim.inputs.catalogue import model_file, weather_file
from chp_cosim.inputs.weather import Weather, read_weather
from chp_cosim.scenario.scenario import Scenario


@dataclass(frozen=True)
class Building:
    """The user's model, set to the scenario's period and step."""

    engine: Install
    model: Model
    weather: Weather
    days: list[date]
    step_minutes: int


@dataclass(frozen=True)
class Assembly:
    """What was added to a `Building`'s model, and how to read it."""

    plant: Plant
    wiring: Wiring
    direct: Direct | None


def open_building(scenario: Scenario) -> Building:
    weather = read_weather(weather_file(scenario.building.weather))
    engine = bundled_engine()
    model = load_model(model_file(scenario.building.model), engine)
    step_minutes = timing.choose_step_minutes(scenario.period, model)
    days = scenario.period.days(timing.choose_year(scenario.period, model, weather))
    weather.check(days)
    timing.set_timing(model, days, step_minutes)
    timing.silence(model)
    return Building(engine, model, weather, days, step_minutes)


def assemble(building: Building, scenario: Scenario) -> Assembly:
    """Add a resolved scenario's plant to the building's model."""
    model, wiring, plant = building.model, Wiring(), build_plant(scenario)
    direct = Direct(model, wiring, scenario.building.supply_c)
    add_plant(model, plant, zone=direct.plant_zone)
    timing.converge_plant(model, building.step_minutes)
    sensors.wire_plant(wiring, plant)
    sensors.wire_electricity(model, wiring)
    loads.wire_total(model, wiring)
    if scenario.load_management.mode == "shed":
        loads.wire_groups(model, wiring, scenario.load_management)
    return Assembly(plant, wiring, direct)
