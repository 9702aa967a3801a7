"""Models with generators and batteries of their own, with no lights, or with nothing to serve."""

import json
import random
import re

import pytest
from heating_kit import without_as_built  # noqa: F401
from helpers import run
from shed import IDEAL, SHELL, SIZED, heat_kwh, shed

from chp_cosim import InputError
from chp_cosim.engines.energyplus.coupling.prepare import couple, open_building
from chp_cosim.engines.energyplus.model.reading import load_model
from chp_cosim.simulation.single import judge

pytestmark = pytest.mark.usefixtures("without_as_built")
DAY = {"period__start": "01-09", "period__end": "01-09"}
LOADS_KWH = 0.8 * 24
PANEL = """
Schedule:Constant, Warmth, Any, 20;
ZoneControl:Thermostat, Stat, Room, On, ThermostatSetpoint:SingleHeating, Warm;
ThermostatSetpoint:SingleHeating, Warm, Warmth;
ZoneHVAC:EquipmentConnections, Room, Kit, , , Room Air;
ZoneHVAC:EquipmentList, Kit, SequentialLoad, ZoneHVAC:Baseboard:Convective:Electric, Panel, 1, 1;
ZoneHVAC:Baseboard:Convective:Electric, Panel, On, HeatingDesignCapacity, 15000, , , 1;
"""
GENSET = """
Curve:Quadratic, Shaft, 0.33, 0, 0, 0, 1;  Curve:Quadratic, Small, 0.1, 0, 0, 0, 1;
Curve:Quadratic, Hot, 600, 0, 0, 0, 1;
Generator:InternalCombustionEngine, Genset, 12000, , 0, 1, 1, Shaft, Small, Small, Small, Hot, 0.01, 0.9, 6e-7, 150,
  45500, 0, , , NaturalGas, 80;
ElectricLoadCenter:Generators, Units, Genset, Generator:InternalCombustionEngine, 12000, On;
ElectricLoadCenter:Distribution, Centre, Units, TrackElectrical, 0, , , AlternatingCurrent;
"""
BATTERY = """
ElectricLoadCenter:Distribution, Centre, , , , , , AlternatingCurrentWithStorage, , Cell, ,
  TrackFacilityElectricDemandStoreExcessOnSite;
ElectricLoadCenter:Storage:Simple, Cell, On, , 0, 1, 1, 7.2e8, 10000, 10000, 7.2e8;
"""
DISTRICT_TANK = """
Schedule:Constant, Mains, Any, 10;
WaterHeater:Mixed, Taps, 0.2, Sixty, 5, 90, Cycle, 10000, 0, , , DistrictHeatingWater, 1, , 20, DistrictHeatingWater,
  0.8, 20, DistrictHeatingWater, 0.8, Schedule, Warmth, , , 0, 1, 0, 1, 2e-6, On, Mains;
"""
NAMES = ("Centre", "Units", "Genset", "Panel", "Room", "Taps", "Plug Loads", "Ceiling Lamps", "Kit", "Shaft", "Warmth")


def energies(result):
    return {key: value for key, value in result.summary.items() if key.endswith("_kwh") and value is not None}


@pytest.fixture(scope="module")
def tracking(tmp_path_factory, without_as_built):  # noqa: F811
    scenario = shed(tmp_path_factory.mktemp("tracking"), PANEL + GENSET + DISTRICT_TANK, **SIZED, **DAY)
    return scenario, run(scenario)


@pytest.mark.parametrize("engine", ["energyplus", "fast"])
def test_a_generator_tracks_the_demand_without_the_replaced_heater(tracking, engine):
    scenario, result = tracking
    summary = (result if engine == "energyplus" else run(scenario.with_values({"engine": engine}))).summary
    assert summary["electricity_demand_kwh"] == pytest.approx(LOADS_KWH, rel=0.001)
    assert summary["generator_electricity_kwh"] == pytest.approx(LOADS_KWH, rel=0.001)
    assert summary["other_gas_hhv_kwh"] == pytest.approx(LOADS_KWH / 0.33, rel=0.001)
    assert summary["grid_export_kwh"] == pytest.approx(summary["chp_electricity_kwh"], rel=0.001)
    assert summary["chp_electricity_kwh"] > 10 and summary["balances_close"]
    assert "other_fuel_hhv_kwh" not in summary


def test_a_generators_export_is_not_weighed_by_a_fuel_that_is_not_known(tracking):
    scenario, result = tracking
    series = result.series.drop(columns="district_heat_w")
    by_fuel = scenario.with_values({"assessment.definition": "iso-52000-step-a"})
    assert judge(series, by_fuel)["primary_energy_kwh"] is None
    assert judge(series.drop(columns="generator_electricity_w"), by_fuel)["primary_energy_kwh"] > 0


def test_a_water_heaters_pilot_is_served_as_far_as_it_heats_the_tank(tracking):
    summary = tracking[1].summary
    assert summary["district_heat_kwh"] == pytest.approx(20 * 0.2 * 0.024) and summary["primary_energy_kwh"] > 0


@pytest.mark.parametrize("seed", range(3))
def test_format_names_and_order_change_nothing(tracking, tmp_path, seed):
    (scenario, expected), chance = tracking, random.Random(seed)
    text = scenario.building.model.read_text()
    for name in NAMES:
        new = chance.choice("0AMZ_az") + "".join(chance.choices("abcXYZ", k=8))
        text = re.sub(rf"(?<=, ){name}(?=[,;])", new, text)
    objects = [each for each in text.split(";") if each.strip()]
    chance.shuffle(objects)
    (path := tmp_path / "other.idf").write_text(";".join(objects) + ";")
    if seed % 2:
        epjson = load_model(scenario.with_values({"building.model": path}).building).epjson
        (path := tmp_path / "other.epJSON").write_text(json.dumps(json.loads(epjson), sort_keys=True))
    result = run(scenario.with_values({"building.model": path}))
    assert energies(result) == pytest.approx(energies(expected), rel=1e-4, abs=1e-6)
    served = ["space_heating_w", "hot_water_w", "heat_unmet_w", "electricity_demand_w", "appliances_w", "pumps_w"]
    assert (result.series[served] >= 0).all(axis=None)


def test_a_battery_does_not_feed_the_replaced_heater(tmp_path):
    result = run(shed(tmp_path, PANEL + BATTERY, **SIZED, **DAY))
    summary = result.summary
    assert summary["battery_discharge_kwh"] == pytest.approx(LOADS_KWH, rel=0.001)
    assert summary["grid_export_kwh"] == pytest.approx(summary["chp_electricity_kwh"], rel=0.001)
    assert summary["balances_close"] and "batteries discharged 19.2 kWh more than they charged" in " ".join(
        result.warnings
    )


def test_a_load_centre_on_a_meter_with_the_heater_is_refused_with_the_mend(tmp_path):
    def joined(meter, **settings):
        metered = GENSET.replace("TrackElectrical, 0, , ,", f"TrackMeter, 0, , {meter},")
        scenario = shed(tmp_path, PANEL + metered, **settings)
        return couple(open_building(scenario), scenario)[0].channels["replaced_w"]

    with pytest.raises(InputError, match=r'building.leave = \["ZoneHVAC:Baseboard:Convective:Electric"\]'):
        joined("Electricity:HVAC")
    assert not joined("Electricity:HVAC", building__leave=["ZoneHVAC:Baseboard:Convective:Electric"])
    assert joined("InteriorLights:Electricity")


def test_a_model_with_no_lights_or_appliances_runs(tmp_path):
    scenario = shed(tmp_path, **DAY)
    scenario.building.model.write_text(re.sub(r"(Lights|ElectricEquipment),.*", "", SHELL.format(multiplier=1)) + IDEAL)
    result = run(scenario)
    assert result.summary["electricity_demand_kwh"] == pytest.approx(result.summary["pumps_kwh"])
    assert heat_kwh(result) > 20 and result.summary["balances_close"]


@pytest.mark.parametrize(("extra", "engine"), [("", "fast"), (PANEL.replace("Any, 20", "Any, -40"), "energyplus")])
def test_a_model_that_asks_for_no_heat_runs_as_built(tmp_path, extra, engine):
    result = run(shed(tmp_path, extra, engine=engine, **DAY), baseline=True)
    summary = result.summary
    assert summary["chp_rated_power_w"] == summary["boiler_fuel_hhv_kwh"] == summary["primary_energy_saving"] == 0
    assert summary["grid_import_kwh"] == pytest.approx(LOADS_KWH)
    assert "so the building runs as built" in " ".join(result.provenance["notes"])
