"""Single runs that try a design, and what they fall short by."""

import warnings
from collections.abc import Mapping
from typing import Any, Final

from chp_cosim.base.errors import ResultWarning
from chp_cosim.results.result import Result
from chp_cosim.scenario.scenario import Scenario
from chp_cosim.simulation.simulate import Progress, simulate

FIXED_THROUGHPUT: Final = (
    "battery.lifetime_throughput_kwh stays the same while the capacity varies, so the battery's life is wrong for all "
    "but one size. Give battery.cycle_life instead, which applies to every size."
)


def trial(scenario: Scenario, *, baseline: bool = False, progress: Progress | None = None) -> Result:
    """A run whose warnings stay in the result, as it may not be the one that counts."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ResultWarning)
        return simulate(scenario, baseline=baseline, progress=progress)


def year_after(scenario: Scenario, result: Result) -> Result:
    """The same period again, from the charge that the battery ended with: a full one at the start is a gift."""
    if scenario.battery is None or "battery_soc" not in result.series:
        return result
    left = min(max(float(result.series["battery_soc"].iloc[-1]), 1 - scenario.battery.depth_of_discharge), 1.0)
    return trial(scenario.with_values({"battery.initial_soc": left}))


def unmet_kwh(summary: Mapping[str, Any]) -> float:
    return float(summary.get("electricity_unmet_kwh") or 0.0)
