"""Power to heat: a heat pump or an immersion heater on the loop that charges the tank."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chp_cosim.equipment.plant import MIN_RISE_K

LEAST_RISE_K: Final = 3.0
"""A heater stops once the water that returns to it is this close to its own temperature."""
_LEAST_LIFT_K: Final = 15.0
_ZERO_C_K: Final = 273.15


@dataclass
class Heater:
    """Powers are electric, but for the capacity."""

    capacity_w: float = 0.0
    supply_c: float = 0.0
    keep_c: float = 0.0
    """The mean tank temperature that it holds, surplus or not."""
    before_export: bool = False
    after_export: bool = False
    cop: float = 1.0

    needed_w: float = 0.0
    high_w: float = 0.0
    power_w: float = 0.0
    ordered: bool = False


def carnot_cop(source_c: ArrayLike, supply_c: float, carnot_share: float) -> NDArray[np.float64]:
    """A share of the ideal COP, over a lift of at least 15 K, and never under 1."""
    lift_k = np.maximum(supply_c - np.asarray(source_c, dtype=np.float64), _LEAST_LIFT_K)
    return np.maximum(carnot_share * (supply_c + _ZERO_C_K) / lift_k, 1.0)


def find_need(heater: Heater, tank_c: Sequence[float], tank_w_per_k: float, other: Heater) -> None:
    """Set the power that restores ``keep_c`` in one step, and the most that the tank has room for.

    The heat of ``other``, which comes first, is allowed for.
    """
    if heater.capacity_w > 0.0:
        nodes = len(tank_c)
        room_k, sum_c = 0.0, 0.0
        for node in range(nodes):
            room_k += max(heater.supply_c - tank_c[node], 0.0)
            sum_c += tank_c[node]
        if tank_c[nodes - 1] > heater.supply_c - LEAST_RISE_K:
            room_k = 0.0
        room_w = room_k / nodes * tank_w_per_k - other.high_w * other.cop
        need_w = (heater.keep_c - sum_c / nodes) * tank_w_per_k - other.needed_w * other.cop
        pumped = min((heater.supply_c - tank_c[nodes - 1]) / MIN_RISE_K, 1.0)  # the pump is at its limit below that
        heater.high_w = max(min(room_w, heater.capacity_w * pumped), 0.0) / heater.cop
        heater.needed_w = min(max(need_w, 0.0) / heater.cop, heater.high_w)
