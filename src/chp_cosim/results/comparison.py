"""Whether a run and its baseline served the same heat, without which a saving compares unlike things."""

from collections.abc import Mapping
from typing import Any, Final

from chp_cosim.results.summary import HEAT_FLOOR_KWH

Summary = Mapping[str, Any]

_TOLERANCE: Final = 0.01


def _served_kwh(summary: Summary) -> float:
    return float(summary["space_heating_kwh"] + summary["hot_water_kwh"])


def _matters(kwh: float, baseline: Summary) -> bool:
    return abs(kwh) > max(_TOLERANCE * _served_kwh(baseline), HEAT_FLOOR_KWH)


def losses_indoors_kwh(summary: Summary) -> float:
    """What the CHP's casing and the tank give to the rooms. Only a directly coupled house has the plant indoors."""
    return float(summary["chp_skin_loss_kwh"] + summary["tank_loss_kwh"]) if summary["coupling"] == "direct" else 0.0


def _spared_kwh(summary: Summary, baseline: Summary) -> float:
    """The part of the difference in space heating that the difference in those losses can account for."""
    more_kwh = losses_indoors_kwh(summary) - losses_indoors_kwh(baseline)
    less_kwh: float = baseline["space_heating_kwh"] - summary["space_heating_kwh"]
    return min(max(less_kwh, min(more_kwh, 0.0)), max(more_kwh, 0.0))


def explain_losses(summary: Summary, baseline: Summary) -> list[str]:
    """A note, if the plant's own losses make the two runs' space heating differ."""
    if not _matters(spared_kwh := _spared_kwh(summary, baseline), baseline):
        return []
    return [
        f"Space heating is {abs(spared_kwh):,.0f} kWh {'lower' if spared_kwh > 0 else 'higher'} than in the baseline "
        f"because the plant is indoors: its heat losses give the rooms {losses_indoors_kwh(summary):,.0f} kWh, "
        f"against {losses_indoors_kwh(baseline):,.0f} kWh in the baseline. The fuel for those losses is counted."
    ]


def served_less_kwh(summary: Summary, baseline: Summary) -> float:
    """How much less heat a run served than those losses explain. It is zero if it is too little to matter."""
    less_kwh = _served_kwh(baseline) - _served_kwh(summary) - _spared_kwh(summary, baseline)
    return less_kwh if _matters(less_kwh, baseline) else 0.0


def unlike_heat(summary: Summary, baseline: Summary) -> list[str]:
    """A warning, if the two runs served different heat for any other reason."""
    if not (less_kwh := served_less_kwh(summary, baseline)):
        return []
    if (summary["heat_unmet_kwh"] - baseline["heat_unmet_kwh"]) / less_kwh > 0.5:
        cause = f"{'This run' if less_kwh > 0 else 'The baseline'} left more of the demand unmet."
    elif summary["coupling"] == "own plant":
        cause = "The heat that the model draws from its tank depends on the tank's temperature, which the CHP changes."
    elif summary["coupling"] == "direct":
        cause = "The tank or the controller kept the rooms and floors at different temperatures."
    else:
        cause = "The controller's actuators or the load management changed the building's heat demand."
    share = f" ({abs(less_kwh) / _served_kwh(baseline):.1%})" if _served_kwh(baseline) > 0 else ""
    return [
        f"This run served {abs(less_kwh):,.1f} kWh{share} {'less' if less_kwh > 0 else 'more'} heat than its baseline, "
        f"beyond what the plant's own losses explain, so the savings are too {'high' if less_kwh > 0 else 'low'}. "
        f"{cause}"
    ]


def unlike_tank(summary: Summary, baseline: Summary) -> list[str]:
    """A warning, if the two runs left different heat in their tanks, which no figure weighs."""
    own_kwh, other_kwh = summary["tank_stored_kwh"], baseline["tank_stored_kwh"]
    if not _matters(less_kwh := other_kwh - own_kwh, baseline):
        return []
    share = f" That is {abs(less_kwh) / _served_kwh(baseline):.1%} of the heat served." if _served_kwh(baseline) else ""
    return [
        f"The heat in the tank changed by {own_kwh:+,.1f} kWh over this run and by {other_kwh:+,.1f} kWh in its "
        f"baseline, so the savings are too {'high' if less_kwh > 0 else 'low'} by the fuel for {abs(less_kwh):,.1f} "
        f"kWh.{share} Run a longer period."
    ]
