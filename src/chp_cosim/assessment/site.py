"""The summary's figures of a site with its own supply: how much of the load it covers, and how its battery fares."""

from collections.abc import Mapping
from typing import Any, Final

import numpy as np
import pandas as pd

from chp_cosim.assessment.flows import Array
from chp_cosim.equipment import battery
from chp_cosim.equipment.generator import DIESEL_HHV_KWH_L
from chp_cosim.equipment.wood_stove import WOOD_LHV_KWH_KG
from chp_cosim.results.columns import GENERATION, HEATERS, STORES
from chp_cosim.scenario.scenario import Scenario
from chp_cosim.scenario.storage import Battery

_YEAR_HOURS: Final = 8760


def supply_fractions(load: Array, generation: Array, storing: Array | float, round_trip: float) -> tuple[float, float]:
    """The fraction of supplied energy (Avloes 1996), and the fraction of the load that own supply really served.

    The first counts all surplus that went into store, at the store's round trip, so it can pass 1. The second counts
    what came out again. ``storing`` is positive while charging; what was bought for the stores counts in neither.
    """
    direct = np.minimum(generation, load)
    supplied = served = direct.sum()
    if isinstance(storing, np.ndarray):
        charge = np.maximum(storing, 0.0)
        own, charged = np.minimum(charge, generation - direct).sum(), charge.sum()
        supplied += round_trip * own
        served += np.minimum(charge - storing, load - direct).sum() * (own / charged if charged > 0 else 1.0)
    return float(supplied / load.sum()), float(served / load.sum())


def site_figures(series: pd.DataFrame, summary: Mapping[str, Any], scenario: Scenario) -> dict[str, Any]:
    """``summary`` has the totals of ``series``."""

    def kwh(name: str) -> float:
        return float(summary.get(f"{name[:-2]}_kwh", 0.0))

    def power(*names: str) -> Any:
        return sum((series[name].to_numpy() for name in names if kwh(name)), 0.0)

    step_h = summary["period_hours"] / len(series)
    asked_kwh = kwh("electricity_demand_w") + kwh("electricity_unmet_w")
    made_kwh = sum(max(kwh(name), 0.0) for name in GENERATION)
    figures: dict[str, Any] = {
        "electricity_unmet_fraction": kwh("electricity_unmet_w") / asked_kwh if asked_kwh else 0.0,
        "electricity_unmet_hours": int(np.count_nonzero(power("electricity_unmet_w"))) * step_h,
        "generation_used_fraction": 1 - kwh("electricity_dumped_w") / made_kwh if made_kwh else None,
        "supplied_fraction": None,
        "served_fraction": None,
    }
    generation = np.maximum(power(*(name for name in GENERATION if name != "generator_electricity_w")), 0.0)
    if (diesel := scenario.generator) and diesel.rated_power_w:
        generation = generation + diesel.always_on * diesel.min_load * diesel.rated_power_w
        figures["generator_fuel_l"] = kwh("generator_fuel_hhv_w") / DIESEL_HHV_KWH_L
        figures["generator_run_hours"] = int(np.count_nonzero(power("generator_electricity_w"))) * step_h
    load = power("electricity_demand_w", "electricity_unmet_w", *HEATERS, "distribution_loss_w")
    if isinstance(load, np.ndarray):
        charges, discharges = zip(*STORES.values(), strict=True)
        charged = [kwh(name) for name in charges]
        round_trip = float(np.average(_round_trips(scenario), weights=charged)) if any(charged) else 0.0
        fractions = supply_fractions(load, generation, power(*charges) - power(*discharges), round_trip)
        figures["supplied_fraction"], figures["served_fraction"] = fractions
    if "wood_fuel_lhv_kwh" in summary:
        figures["wood_kg"] = kwh("wood_fuel_lhv_w") / WOOD_LHV_KWH_KG
    if scenario.battery and "battery_soc" in series:
        figures |= _battery_figures(series["battery_soc"].to_numpy(), summary, scenario.battery, asked_kwh)
    return figures


def _round_trips(scenario: Scenario) -> list[float]:
    """In the order of `STORES`."""
    gas, plain = scenario.hydrogen, (scenario.battery, scenario.ultracapacitor)
    return [
        *(t.charge_efficiency * t.discharge_efficiency if t else 0.0 for t in plain),
        gas.electrolyser_efficiency_hhv * gas.storage_efficiency * gas.fuel_cell_efficiency_hhv if gas else 0.0,
    ]


def _battery_figures(soc: Array, summary: Mapping[str, Any], table: Battery, asked_kwh: float) -> dict[str, Any]:
    hours, drawn_kwh = summary["period_hours"], summary["battery_discharge_kwh"] / table.discharge_efficiency
    used = []  # by each measure, the share of its life that the period took
    if table.cycle_life:
        start = soc[-1] - summary["battery_stored_kwh"] / table.capacity_kwh
        used.append(battery.life_used(np.concatenate(([start], soc)), table.cycle_life))
    if table.lifetime_throughput_kwh:
        used.append(drawn_kwh / table.lifetime_throughput_kwh)
    if table.calendar_life_years:
        used.append(hours / _YEAR_HOURS / table.calendar_life_years)
    daily_kwh = asked_kwh * 24 / hours
    return {
        "battery_lowest_soc": float(soc.min()),
        "battery_mean_soc": float(soc.mean()),
        "battery_cycles": drawn_kwh / table.capacity_kwh,
        "battery_life_years": hours / _YEAR_HOURS / max(used) if any(used) else None,
        "battery_autonomy_hours": battery.autonomy_hours(table.capacity_kwh, table.depth_of_discharge, daily_kwh)
        if daily_kwh
        else None,
    }
