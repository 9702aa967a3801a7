"""What a building buys beside the plant: its other fuels, its electricity by use, and its ambient heat."""

from pathlib import Path
from typing import Final

import numpy as np
from numpy.typing import NDArray

from chp_cosim.engines.energyplus.coupling import heat_pumps, heat_sources, meter_file, own_electricity
from chp_cosim.engines.energyplus.coupling.base import is_replaced, replace
from chp_cosim.engines.energyplus.model.epjson import Model
from chp_cosim.engines.energyplus.runtime.wiring import Wiring
from chp_cosim.plant.accounts import Columns

Array = NDArray[np.float64]

_COLUMNS: Final = {
    "NaturalGas": "other_gas_hhv_w",
    "Propane": "other_propane_hhv_w",
    **dict.fromkeys(("FuelOilNo1", "FuelOilNo2", "Diesel"), "other_oil_hhv_w"),
    **dict.fromkeys(("Gasoline", "Coal", "OtherFuel1", "OtherFuel2"), "other_fuel_hhv_w"),
    **dict.fromkeys(("DistrictHeatingWater", "DistrictHeatingSteam", "DistrictHeating", "Steam"), "district_heat_w"),
    "DistrictCooling": "district_cooling_w",
}
_ROUNDING: Final = 1e-6
_OVERDRAWN: Final = 1e-3
_USES: Final = {
    "appliances_w": ("InteriorEquipment", "ExteriorEquipment", "Refrigeration"),
    "lighting_w": ("InteriorLights", "ExteriorLights"),
    "ventilation_w": ("Fans", "HeatRecovery"),
    "pumps_w": ("Pumps",),
    "cooling_w": ("Cooling", "HeatRejection"),
}
"""The engine's end uses in each column. Heating, hot water, humidifiers and generators' auxiliaries are in none."""


def wire_uses(model: Model) -> None:
    meter_file.request(model, (f"{use}:Electricity" for uses in _USES.values() for use in uses))


def wire(model: Model, wiring: Wiring, *, own_chp: str | None, ideal_cooling_cop: float) -> list[str]:
    """Read all that a user's model may buy and make beside electricity from the grid. Return the notes."""
    meter_file.request(model, (f"{fuel}:Facility" for fuel in _COLUMNS))
    notes, channels = [], wiring.channels
    for _, name, fields in model.each(heat_sources.IDEAL_LOADS):
        fuel, term = heat_sources.ideal_purchase(name, fields, "Cooling", "DistrictCooling")
        if fuel == "DistrictCooling":
            replace(wiring, fuel, term)
            channels.setdefault("cooling_w", []).append(term._replace(factor=1 / ideal_cooling_cop))
    if "cooling_w" in channels:
        channels["replaced_w"] += [term._replace(factor=-term.factor) for term in channels["cooling_w"]]
        notes.append(f"Cooling by ideal loads is counted as electricity, at a COP of {ideal_cooling_cop:g}.")
    sources = heat_pumps.every_source(model)
    running = [s for s in sources if s.kind in heat_pumps.TYPES and not is_replaced(wiring, *s.burnt[0])]
    if ambient := heat_pumps.ambient_heat(model, sources, running):
        channels["ambient_heat_w"] = ambient
    return notes + own_electricity.wire(model, wiring, own_chp)


def account(columns: Columns, folder: Path, step_s: float, *, has_pv: bool) -> list[str]:
    """Turn the meters and the channels of `wire` into columns of the series, ``electricity_demand_w`` among them.

    Return the warnings.
    """
    steps = len(columns["facility_w"])
    metered = meter_file.read(folder, steps, step_s)
    for column, uses in _USES.items():
        columns.setdefault(column, np.zeros(steps))
        for use in uses:
            columns[column] += metered.pop(f"{use}:Electricity", 0.0)
    if "ambient_heat_w" in columns:
        columns["ambient_heat_w"] = np.maximum(columns["ambient_heat_w"], 0.0)
    own_electricity.account(columns, has_pv=has_pv)
    return _account_fuels(columns, metered) + own_electricity.spent_charge(columns, step_s)


def _account_fuels(columns: Columns, metered: Columns) -> list[str]:
    """Add what is left of each fuel without the plant and the generators that it replaces. Return the warnings."""
    warnings, plant_w = [], columns.get("chp_fuel_hhv_w", 0.0) + columns.get("boiler_fuel_hhv_w", 0.0)

    def left(fuel: str, metered_w: Array, taken_w: Array | float) -> Array:
        left_w = metered_w - taken_w
        if np.minimum(left_w, 0.0).sum() < -_OVERDRAWN * metered_w.sum() - 1:
            warnings.append(f"More {fuel} was counted as replaced than EnergyPlus metered. Please report this model.")
        left_w[left_w < _ROUNDING * (metered_w + 1)] = 0.0
        return left_w

    columns["electricity_demand_w"] = left("Electricity", columns["facility_w"], columns["replaced_w"])
    for fuel, column in _COLUMNS.items():
        if (metered_w := metered.get(f"{fuel}:Facility")) is not None:
            taken_w = columns.pop(f"replaced {fuel}", 0.0) + (plant_w if fuel == "NaturalGas" else 0.0)
            if (left_w := left(fuel, metered_w, taken_w)).any():
                columns[column] = columns.get(column, 0.0) + left_w
    return warnings
