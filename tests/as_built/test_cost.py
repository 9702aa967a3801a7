"""What a run on a user's model leaves as it is, and which simulations it does without."""

import pytest
from helpers import run

SIZED = {"chp__rated_power_w": 500, "tank__volume_m3": 0.3, "boiler__capacity_w": 5000}


def test_more_plant_iterations_leave_the_buildings_shortest_step_as_it_was(box, scenario_of):
    days = ("Through: 12/31", "For: AllDays", "Until: 07:00", 10, "Until: 18:00", 22, "Until: 24:00", 10)
    box["Schedule:Compact"] = {"Setback": {"data": [{"field": field} for field in days]}}
    box["ThermostatSetpoint:SingleHeating"]["Warm"]["setpoint_temperature_schedule_name"] = "Setback"
    strong = {"boiler__capacity_w": 45_000, "baseline__boiler_capacity_w": 45_000}
    result = run(scenario_of(box, **SIZED | strong))
    assert b"minimum_plant_iterations" in result.files["model.epJSON"]
    series = result.series
    untouched_w = series.as_built_grid_import_w - 500
    assert list(series.space_heating_w + series.heat_unmet_w) == pytest.approx(list(untouched_w), abs=1)
