"""The glossary of a result's series: one row a step, stamped at its start in local standard time.

Every ``name_w`` here is a mean power over the step, and has its total in the summary as ``name_kwh``.
"""

from typing import Final

TANK_NODES: Final = 10
TANK_COLUMNS: Final = tuple(f"tank_{node}_c" for node in range(1, TANK_NODES + 1))
"""Temperatures at the end of the step; node 1 is the top."""

POWERS: Final = {
    "space_heating_w": "Space heating served",
    "hot_water_w": "Hot water served",
    "heat_unmet_w": "Heat asked for and not served",
    "electricity_demand_w": "Electricity served, the plant's pump included",
    "electricity_shed_w": "Electricity that load management switched off",
    "electricity_unmet_w": "Electricity asked for and not served",
    "chp_electricity_w": "Net CHP electricity; negative in standby if the unit draws power",
    "chp_heat_w": "Heat from the CHP into the water; negative while the water warms an idle engine",
    "chp_fuel_hhv_w": "CHP fuel on the higher heating value",
    "chp_fuel_lhv_w": "CHP fuel on the lower heating value",
    "chp_skin_loss_w": "Heat from the CHP's casing to its room",
    "boiler_heat_w": "Heat from the boiler into the water",
    "boiler_fuel_hhv_w": "Boiler fuel on the higher heating value",
    "boiler_fuel_lhv_w": "Boiler fuel on the lower heating value",
    "tank_loss_w": "Heat from the tank's wall to its room",
    "tank_vented_w": "Heat vented from the tank at its temperature limit",
    "tank_stored_w": "Rise in the heat held by the tank; negative while it discharges",
    "pv_electricity_w": "Photovoltaic electricity",
    "wind_electricity_w": "Wind electricity",
    "grid_import_w": "Electricity from the grid",
    "grid_export_w": "Electricity to the grid",
}
"""The powers that every simulated series has."""

OPTIONAL_POWERS: Final = {
    "battery_charge_w": "Electricity into a battery",
    "battery_discharge_w": "Electricity out of a battery",
    "other_gas_hhv_w": "Natural gas that the building burns outside the plant, as for cooking",
    "other_oil_hhv_w": "Fuel oil or diesel that the building burns outside the plant",
    "other_propane_hhv_w": "Propane that the building burns outside the plant",
    "other_fuel_hhv_w": "Any other fuel that the building burns outside the plant",
    "district_heat_w": "District heat that the plant does not replace",
    "district_cooling_w": "District cooling",
}
"""Powers that a series has only where the building has the thing. Absent means zero."""

STATES: Final = {
    "chp_command_w": "The electric power that the controller asked for",
    "chp_mode": "The CHP's mode at the end of the step: 0 off, 1 standby, 2 warm-up, 3 normal, 4 cool-down",
    "chp_starts": "1 in a step in which the CHP starts to burn fuel, else 0",
    "chp_warm_up_s": "Seconds of the step in warm-up",
    "chp_normal_s": "Seconds of the step in normal operation",
    "chp_cool_down_s": "Seconds of the step in cool-down",
    "chp_tripped": "1 where the unit's safety limits refused a command to run, else 0",
    "chp_outlet_c": "Cooling water leaving the CHP",
    "boiler_on": "1 where the boiler was told to fire, else 0",
    "outdoor_c": "Outdoor air",
    "room_c": "Air in the rooms, where the plant heats them directly",
}
"""Columns with no total in kWh."""
