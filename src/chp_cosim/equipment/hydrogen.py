"""Hydrogen as a real gas in a vessel. With its electrolyser and fuel cell, the vessel is a `Store` on the bus."""

from typing import Final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chp_cosim.equipment.fluids import remembered

HHV_J_KG: Final = 141.8e6
MAX_BAR: Final = 1000.0
_VESSEL_K: Final = 288.15
_PRESSURES_BAR: Final = np.linspace(0.0, MAX_BAR, 501)


def _ask_coolprop() -> dict[str, list[float]]:
    from CoolProp.CoolProp import PropsSI

    return {"kg_m3": [0.0, *(PropsSI("D", "T", _VESSEL_K, "P", bar * 1e5, "Hydrogen") for bar in _PRESSURES_BAR[1:])]}


def held_hhv_j(volume_m3: float, pressure_bar: float) -> float:
    """The energy in a vessel at 15 °C and an absolute pressure."""
    densities = remembered("hydrogen-1", _ask_coolprop)["kg_m3"]
    return float(np.interp(pressure_bar, _PRESSURES_BAR, densities)) * volume_m3 * HHV_J_KG


def pressure_bar(volume_m3: float, energy_hhv_j: ArrayLike) -> NDArray[np.float64]:
    """The inverse of `held_hhv_j`."""
    densities = remembered("hydrogen-1", _ask_coolprop)["kg_m3"]
    return np.asarray(np.interp(np.asarray(energy_hhv_j) / (volume_m3 * HHV_J_KG), densities, _PRESSURES_BAR))
