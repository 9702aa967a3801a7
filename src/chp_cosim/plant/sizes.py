"""The sizes of a plant that the scenario leaves open."""

import math
from collections.abc import Callable
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from chp_cosim.base.errors import InputError
from chp_cosim.equipment.fluids import water
from chp_cosim.equipment.plant import CHARGE_C, MIN_RISE_K, MIN_TURNOVER_S
from chp_cosim.plant.heating_plant import chp_unit, sized_unit
from chp_cosim.scenario.scenario import Scenario

CHP, TANK, BOILER = "chp.rated_power_w", "tank.volume_m3", "boiler.capacity_w"
HOUSE: Final = {CHP: 5500.0, TANK: 0.5, BOILER: 25000.0}
"""The plant of Folstad (2014)."""
_DEAD_BAND_K: Final = 10.0
_UNDER_CHARGE_K: Final = 2.0
_OVER_SUPPLY_K: Final = 5.0
_LEAST_CHP_W: Final = 100.0
_SIZING_ROUNDS: Final = 6
_BUFFERED_STEPS: Final = 4
_BUFFERED_CHP_S: Final = 3600.0


def given(scenario: Scenario, key: str) -> Any:
    table, name = key.split(".")
    return getattr(getattr(scenario, table), name)


def _own_rating(scenario: Scenario) -> dict[str, float]:
    """A unit of format 2 keeps its own rating where the scenario gives none. One of format 1 is sized like the rest."""
    if scenario.chp.rated_power_w is None and (unit := chp_unit(scenario)).format_version >= 2:
        return {CHP: unit.rated_power_w}
    return {}


def left_open(scenario: Scenario) -> list[str]:
    """The keys of the sizes that are taken from the building."""
    return [key for key in (CHP, TANK, BOILER) if given(scenario, key) is None and key not in _own_rating(scenario)]


def _sized_by_class(scenario: Scenario) -> dict[str, bool]:
    """Where neither a unit nor its rating is named, the engine that is sized takes the efficiency of its size."""
    chp = scenario.chp
    unnamed = "unit" not in chp.model_fields_set and chp.rated_power_w is None and chp.efficiency_of_size is None
    return {"chp.efficiency_of_size": True} if unnamed else {}


def round_up(size: float, least: float) -> float:
    """Rounded up to two figures."""
    digits = 1 - math.floor(math.log10(max(size, least)))
    return round(math.ceil(round(max(size, least) * 10.0**digits, 6)) / 10.0**digits, 6)


def from_demand(scenario: Scenario, heat_w: NDArray[np.float64], step_s: float) -> dict[str, float]:
    """Sizes for a heat demand, and ``chp.efficiency_of_size`` if they rest on it.

    The boiler covers the peak step. The CHP's heat is the height of the largest rectangle under the duration curve of
    hourly demand, which maximises what it makes at full load; without a boiler it covers the peak hour. The tank holds
    an hour of the CHP's heat and four steps of the peak.
    """
    by_class, per_hour = _sized_by_class(scenario), max(1, round(3600 / step_s))
    scenario = scenario.with_values(by_class | _own_rating(scenario))
    hourly_w = np.sort(np.add.reduceat(heat_w, range(0, len(heat_w), per_hour)) / per_hour)[::-1]
    base_w = hourly_w[0 if scenario.boiler.capacity_w == 0 else np.argmax(hourly_w * np.arange(1, len(hourly_w) + 1))]
    power_w, peak_w = chp_unit(scenario).rated_power_w, float(heat_w.max())
    for _ in range(_SIZING_ROUNDS):  # the ratio of heat to power may change with the size
        power_w = max(float(base_w) / _heat_ratio(scenario, power_w), _LEAST_CHP_W)
    sizes = {CHP: round_up(power_w, _LEAST_CHP_W), BOILER: round_up(peak_w, 1000)}
    chp_w, boiler_w = (sizes[key] if given(scenario, key) is None else given(scenario, key) for key in (CHP, BOILER))
    chp_heat_w = chp_w * _heat_ratio(scenario, max(chp_w, _LEAST_CHP_W))
    held_j = max(chp_heat_w * _BUFFERED_CHP_S, peak_w * _BUFFERED_STEPS * step_s)
    j_per_k = max(
        held_j / (scenario.tank.charge_c - scenario.building.return_c), boiler_w * MIN_TURNOVER_S / MIN_RISE_K
    )
    return sizes | by_class | {TANK: round_up(j_per_k / (water().density_kg_m3 * water().specific_heat_j_kgk), 0.1)}


def _heat_ratio(scenario: Scenario, rated_power_w: float) -> float:
    return sized_unit(scenario, rated_power_w).rated_heat_w / rated_power_w


def boiler_off_c(on_below_c: float, charge_c: float = CHARGE_C) -> float:
    return min(on_below_c + _DEAD_BAND_K, charge_c - _UNDER_CHARGE_K)


def boiler_on_c(scenario: Scenario, *, direct: bool) -> float:
    """The temperature at which the boiler starts, where the scenario gives no set point.

    A demand that must be met at the supply temperature starts the boiler there. A directly coupled house makes do with
    cooler water for a while, and has the thermostat of Folstad (2014): 50 to 60 °C for a supply at 55 °C.
    """
    return scenario.building.supply_c - 5 * direct


def _check_charge(scenario: Scenario) -> None:
    """Refuse a charging temperature with which the tank could never reach a set point."""
    building = dict.fromkeys(("building.supply_c", "building.return_c"), _OVER_SUPPLY_K)
    own = {"boiler.off_above_c": _UNDER_CHARGE_K, "boiler.on_below_c": _UNDER_CHARGE_K + 1}
    of_baseline = {"baseline.boiler_on_below_c": _UNDER_CHARGE_K + 1}
    baseline = "baseline.tank_charge_c" if scenario.baseline.tank_charge_c else "tank.charge_c"
    for charge, margins_k in (("tank.charge_c", building | own), (baseline, building | of_baseline)):
        for key, margin_k in margins_k.items():
            charge_c, value = given(scenario, charge), given(scenario, key)
            if value is not None and charge_c < min(value + margin_k, CHARGE_C):
                raise InputError(
                    f"{charge} = {charge_c:g} must be at least {margin_k:g} K above {key} = {value:g}. Change one of "
                    "them."
                )


def with_thermostat(scenario: Scenario, *, direct: bool) -> Scenario:
    """The scenario with the boiler's set points given."""
    usual_c = boiler_on_c(scenario, direct=direct)
    on_c, off_c = scenario.boiler.on_below_c, scenario.boiler.off_above_c
    on_c = on_c or (usual_c if off_c is None or off_c > usual_c else max(off_c - _DEAD_BAND_K, 10))
    _check_charge(scenario)
    values = {"boiler.on_below_c": on_c, "boiler.off_above_c": off_c or boiler_off_c(on_c, scenario.tank.charge_c)}
    return scenario.with_values(values | {"baseline.boiler_on_below_c": scenario.baseline.boiler_on_below_c or usual_c})


def thermostat(scenario: Scenario) -> tuple[float, float]:
    """The temperatures at which a resolved scenario's boiler starts and stops."""
    assert scenario.boiler.on_below_c is not None and scenario.boiler.off_above_c is not None
    return scenario.boiler.on_below_c, scenario.boiler.off_above_c


def fill(scenario: Scenario, sizes: Callable[[], dict[str, float]]) -> Scenario:
    """The scenario with every size given, its baseline's too. ``sizes`` is called only if one is missing.

    The baseline has the run's own tank, and a boiler no smaller than the building needs when it stands alone.
    """
    chp, missing = scenario.chp, left_open(scenario)
    needed = sizes() if missing or scenario.baseline.boiler_capacity_w is None else {}
    values: dict[str, Any] = needed | {key: given(scenario, key) for key in (CHP, TANK, BOILER) if key not in missing}
    values |= _own_rating(scenario)
    values["chp.unit"] = chp.unit
    values["chp.fuel"] = "hydrogen" if chp_unit(scenario).fuel or chp.burns_only_hydrogen else chp.fuel
    values["baseline.tank_volume_m3"] = scenario.baseline.tank_volume_m3 or values[TANK]
    values["baseline.boiler_capacity_w"] = scenario.baseline.boiler_capacity_w or max(values[BOILER], needed[BOILER])
    return scenario.with_values(values)
