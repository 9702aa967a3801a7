"""A building that asks the plant for no heat. It runs as it is built, with a plant that burns nothing."""

from collections.abc import Callable, Mapping
from typing import Any, Final

from numpy.typing import NDArray

from chp_cosim.plant import sizes
from chp_cosim.scenario.scenario import Scenario

_AT_REST: Final = {sizes.CHP: 0.0, "boiler.on_below_c": 10.0, "baseline.boiler_on_below_c": 10.0}
"""Nothing keeps the tank warm: nor in the baseline, whose fuel would be a saving."""
_ROUNDING: Final = 1e-6


def at_rest(scenario: Scenario) -> Scenario:
    """The scenario with no CHP and a boiler that never starts, as far as it leaves those open."""
    return scenario.with_values({key: value for key, value in _AT_REST.items() if sizes.given(scenario, key) is None})


def rest_without_heat(scenario: Scenario, heat_w: Callable[[], NDArray[Any]]) -> Scenario:
    """The scenario `at_rest`, if it leaves a size to follow the demand and there is none."""
    is_open = any(sizes.given(scenario, key) is None for key in (*sizes.HOUSE, "baseline.boiler_capacity_w"))
    return at_rest(scenario) if is_open and heat_w().max() < _ROUNDING else scenario


def notes(summary: Mapping[str, Any]) -> list[str]:
    """What to say about a run on a building model that had nothing to serve."""
    asked_kwh = summary["space_heating_kwh"] + summary["hot_water_kwh"] + summary["heat_unmet_kwh"]
    if summary["coupling"] != "demand" or asked_kwh > _ROUNDING:
        return []
    outcome = "so the building runs as built, and the figures describe the unchanged building."
    if summary["chp_fuel_hhv_kwh"] + summary["boiler_fuel_hhv_kwh"] > _ROUNDING:
        outcome = "and its fuel only keeps its tank warm. Leave out the plant's sizes to run the building as built."
    return [f"The plant has no heat to serve in this period, {outcome}"]
