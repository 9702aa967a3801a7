"""A model's own CHP, and the baseline that holds it off."""

from datetime import date

import pytest
from helpers import run
from plain_run import as_built_kwh, metered_kwh, with_period

from chp_cosim import Command, InputError
from chp_cosim.engines.energyplus.coupling.prepare import couple, open_building
from chp_cosim.inputs.catalogue import weathers

CHP = "Generator:MicroCHP"
PLANT = ("Generator", "ElectricLoad", "Plant", "Pump", "Branch", "Setpoint", "OutdoorAir")


class Never:
    def step(self, obs):
        return Command(chp_power_w=0)


def plain_kwh(model):
    return metered_kwh(with_period(model, date(2017, 1, 9), date(2017, 1, 10)), weathers()["chicago"])


def add_second_unit(model):
    nodes = {"cooling_water_inlet_node_name": "Second In", "air_inlet_node_name": "Air 2"}
    model[CHP]["Second"] = model[CHP]["Unit"] | nodes | {"air_outlet_node_name": "Flue 2"}
    model[CHP]["Unit"]["cooling_water_outlet_node_name"] = "Second In"
    model["OutdoorAir:Node"]["Air 2"] = {}
    listed = model["ElectricLoadCenter:Generators"]["Units"]["generator_outputs"]
    listed.append(listed[0] | {"generator_name": "Second"})
    model["PlantEquipmentList"]["Makers"]["equipment"].append(
        {"equipment_object_type": CHP, "equipment_name": "Second"}
    )
    parts = model["Branch"]["Supply Branch"]["components"]
    parts.append(parts[1] | {"component_name": "Second", "component_inlet_node_name": "Second In"})
    parts[1]["component_outlet_node_name"] = "Second In"


def test_a_unit_that_never_runs_saves_nothing_and_its_baseline_is_the_model_without_it(own, scenario_of):
    result = run(scenario_of(own), Never(), baseline=True)
    assert result.summary["primary_energy_saving"] == result.summary["co2_saving"] == 0
    assert as_built_kwh(result.summary) == pytest.approx(plain_kwh(own), rel=1e-3)
    alone = {kind: objects for kind, objects in own.items() if not kind.startswith(PLANT)}
    tank = {key: value for key, value in own["WaterHeater:Mixed"]["Tank"].items() if "source_side" not in key}
    gas_kwh = plain_kwh(alone | {"WaterHeater:Mixed": {"Tank": tank}})["gas"]
    assert result.baseline.summary["boiler_fuel_hhv_kwh"] == pytest.approx(gas_kwh, rel=1e-3)


def test_a_burner_is_added_only_where_nothing_else_can_heat_and_keeps_the_set_point(own, scenario_of):
    own["WaterHeater:Mixed"]["Tank"] |= {"heater_maximum_capacity": 0, "heater_fuel_type": "Electricity"}
    result = run(scenario_of(own), baseline=True)
    baseline = result.baseline
    assert baseline.series.tank_1_c.between(44.9, 50.1).all()
    assert baseline.summary["boiler_heat_kwh"] == pytest.approx(0.89 * baseline.summary["boiler_fuel_hhv_kwh"])
    assert result.summary["boiler_heat_kwh"] == 0
    assert any("more heat than its baseline" in text and "tank's temperature" in text for text in result.warnings)


def test_a_stratified_tank_with_an_autosized_source_has_a_baseline(own, scenario_of):
    mixed = own.pop("WaterHeater:Mixed")["Tank"]
    tank = {
        key: value for key, value in mixed.items() if key.startswith(("ambient", "source_side", "use_flow", "cold"))
    }
    tank |= {"tank_volume": 1.0, "tank_height": 1.5, "number_of_nodes": 6, "peak_use_flow_rate": 4e-5}
    tank |= {"heater_fuel_type": "NaturalGas", "heater_thermal_efficiency": 0.89}
    for number, watts in ((1, 10000), (2, 0)):
        heater = {"capacity": watts, "height": 0.5, "setpoint_temperature_schedule_name": "Fifty"}
        tank |= {f"heater_{number}_{key}": value for key, value in heater.items()}
    own["WaterHeater:Stratified"] = {"Tank": tank | {"source_side_design_flow_rate": "Autosize"}}
    own["Branch"]["Demand Branch"]["components"][0]["component_object_type"] = "WaterHeater:Stratified"
    design = {"design_loop_exit_temperature": 80, "loop_design_temperature_difference": 10, "loop_type": "Heating"}
    own["Sizing:Plant"] = {"Loop": design | {"plant_or_condenser_loop_name": "Loop"}}
    result = run(scenario_of(own), baseline=True)
    assert result.summary["balances_close"] and result.baseline.summary["balances_close"]
    assert result.summary["heat_unmet_kwh"] < 0.1


def test_another_generator_on_the_loop_counts(own, scenario_of):
    add_second_unit(own)
    summary = run(scenario_of(own, building__chp_name="unit")).summary
    assert summary["balances_close"]
    assert summary["generator_electricity_kwh"] == pytest.approx(5 * 48, rel=0.002)
    assert summary["other_heat_kwh"] == pytest.approx(5 * 48 * 0.62 / 0.27, rel=0.02)  # less its casing's loss
    assert summary["other_gas_hhv_kwh"] == pytest.approx(5 * 48 / 0.27 * 1.11, rel=0.005)


def test_another_generator_of_the_load_centre_keeps_its_scheme(own, scenario_of):
    add_second_unit(own)
    own["ElectricLoadCenter:Distribution"]["Centre"]["generator_operation_scheme_type"] = "TrackElectrical"
    summary = run(scenario_of(own, building__chp_name="Unit"), Never()).summary
    assert summary["generator_electricity_kwh"] == pytest.approx(0.5 * 48, rel=0.02)


def test_a_unit_that_is_not_available_gives_no_heat(own, scenario_of):
    hours = ("Through: 12/31", "For: AllDays", "Until: 06:00", 0, "Until: 22:00", 1, "Until: 24:00", 0)
    own["Schedule:Compact"] = {"Day": {"data": [{"field": field} for field in hours]}}
    own[CHP]["Unit"]["availability_schedule_name"] = "Day"
    result = run(scenario_of(own))
    assert result.summary["balances_close"] and result.summary["chp_run_hours"] > 24
    night = result.series.between_time("00:00", "05:50")
    assert not night.chp_fuel_hhv_w.any() and night.boiler_heat_w.mean() > 4000


def test_the_units_own_fuel_counts(own, scenario_of):
    own["Generator:FuelSupply"]["Gas"]["constituent_1_name"] = "Hydrogen"
    prices = {"import_per_kwh": 0, "export_per_kwh": 0, "fuel_per_kwh": 0, "hydrogen_per_kwh": 1}
    summary = run(scenario_of(own, tariff=prices)).summary
    assert summary["chp_fuel"] == "hydrogen" and "other_gas_hhv_kwh" not in summary
    assert summary["chp_fuel_hhv_kwh"] / summary["chp_fuel_lhv_kwh"] == pytest.approx(141.8 / 120.0, rel=0.002)
    assert summary["operating_cost"] == pytest.approx(summary["chp_fuel_hhv_kwh"])
    assert summary["as_built_operating_cost"] == pytest.approx(5 * 48 / 0.27 * 141.8 / 120.0, rel=0.005)

    own["Generator:FuelSupply"]["Gas"]["constituent_1_name"] = "Propane"
    scenario = scenario_of(own)
    assert "100% propane, which is weighted" in couple(open_building(scenario), scenario)[1].warnings[0]


def test_a_unit_with_no_tank_or_with_a_rival_program_is_refused_with_the_way_out(own, scenario_of):
    target = {"unique_name": "Unit", "type": "On-Site Generator Control", "control_type": "Requested Power"}
    rival = {"EnergyManagementSystem:Actuator": {"Own": {f"actuated_component_{k}": v for k, v in target.items()}}}
    with pytest.raises(InputError, match=r"driven by the model's .* 'Own'"):
        run(scenario_of(own | rival))
    del own["WaterHeater:Mixed"]
    own["Branch"]["Demand Branch"]["components"][0]["component_object_type"] = "LoadProfile:Plant"
    with pytest.raises(InputError, match=r"loop 'Loop' .* has no tank.*Put a WaterHeater:Mixed"):
        run(scenario_of(own))


def part(kind, name, inlet, outlet):
    keys = ("component_object_type", "component_name", "component_inlet_node_name", "component_outlet_node_name")
    return dict(zip(keys, (kind, name, inlet, outlet), strict=True))


def test_a_boiler_and_a_load_on_the_units_loop_count(own, scenario_of):
    own[CHP]["Unit"]["cooling_water_outlet_node_name"] = "Boiler In"
    boiler = {"fuel_type": "NaturalGas", "nominal_capacity": 20000, "nominal_thermal_efficiency": 0.8}
    boiler |= {"boiler_water_inlet_node_name": "Boiler In", "boiler_water_outlet_node_name": "S Out"}
    own["Boiler:HotWater"] = {"Boiler": boiler | {"design_water_flow_rate": 4e-4}}
    own["PlantEquipmentList"]["Makers"]["equipment"] = [
        {"equipment_object_type": "Boiler:HotWater", "equipment_name": "Boiler"}
    ]
    own["Branch"]["Supply Branch"]["components"][1:] = [
        part(CHP, "Unit", "Unit In", "Boiler In"),
        part("Boiler:HotWater", "Boiler", "Boiler In", "S Out"),
    ]
    own["Schedule:Constant"]["Load"] = {"hourly_value": 12000}
    load = {"inlet_node_name": "Load In", "outlet_node_name": "D Out", "load_schedule_name": "Load"}
    own["LoadProfile:Plant"] = {"Load": load | {"peak_flow_rate": 4e-4, "flow_rate_fraction_schedule_name": "On"}}
    tank = {"source_side_outlet_node_name": "Load In", "heater_maximum_capacity": 0, "peak_use_flow_rate": 0}
    own["WaterHeater:Mixed"]["Tank"] |= tank
    own["Branch"]["Demand Branch"]["components"] = [
        part("WaterHeater:Mixed", "Tank", "D In", "Load In"),
        part("LoadProfile:Plant", "Load", "Load In", "D Out"),
    ]
    result = run(scenario_of(own, chp__fuel="biogas"), Never(), baseline=True)
    summary = result.summary
    assert summary["space_heating_kwh"] == pytest.approx(12 * 48)
    assert summary["boiler_heat_kwh"] == pytest.approx(0.8 * summary["boiler_fuel_hhv_kwh"])
    assert summary["balances_close"] and summary["primary_energy_saving"] == 0
