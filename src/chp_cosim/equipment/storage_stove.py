"""A masonry stove with an electric element, charged when power is cheap (Lill 2021).

The stove is one node. What it gives beyond the demand for space heating warms the room, and is used later; above the
room's limit it is aired away.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass
class StorageStove:
    """Energies are counted from the room's set point."""

    rated_w: float = 0.0
    max_j: float = 0.0
    release: float = 0.0
    """The share of its heat that it gives off in a step."""
    max_room_j: float = 0.0

    energy_j: float = 0.0
    room_j: float = 0.0
    heat_w: float = 0.0
    """Space heating served."""
    aired_w: float = 0.0


def stored_heat_j(mass_kg: float, specific_heat_j_kgk: float, rise_k: float) -> float:
    return mass_kg * specific_heat_j_kgk * rise_k


def will_cool(outdoor_c: NDArray[np.float64], ahead: int) -> NDArray[np.bool_]:
    """For each record, whether the next ``ahead`` are colder on average. The last record is taken to go on."""
    sums = np.cumsum(np.concatenate((outdoor_c, np.full(ahead, outdoor_c[-1]))))
    return np.asarray((sums[ahead:] - sums[:-ahead]) / ahead < outdoor_c - 1e-6)


def release_heat(stove: StorageStove, wanted_w: float, step_s: float) -> None:
    given_j = stove.energy_j * stove.release
    stove.energy_j -= given_j
    stove.heat_w = min(max(wanted_w, 0.0), (stove.room_j + given_j) / step_s)
    left_j = max(stove.room_j + given_j - stove.heat_w * step_s, 0.0)
    stove.room_j = min(left_j, stove.max_room_j)
    stove.aired_w = (left_j - stove.room_j) / step_s


def element_w(stove: StorageStove, worthwhile: bool, step_s: float) -> float:
    """The element's power. ``worthwhile`` says that the price is low and the weather is turning colder."""
    if worthwhile and stove.room_j < stove.max_room_j:
        return min(stove.rated_w, max(stove.max_j - stove.energy_j, 0.0) / step_s)
    return 0.0
