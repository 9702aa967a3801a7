"""Published formulas as pure functions.

Powers are arrays of equally long steps, in any one unit. Efficiencies and factors are scalars or arrays. A ratio
with nothing to divide by is NaN.
"""

from typing import Final, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chp_cosim.base.errors import InputError, suggest

Values = TypeVar("Values", float, NDArray[np.float64])

ALLOCATION_METHODS: Final = ("energy", "exergy", "power-credit", "heat-credit", "alternative-production")
_ZERO_CELSIUS_K: Final = 273.15


def _array(values: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(values, dtype=np.float64)


def _ratio(top: float, bottom: float) -> float:
    return float(top / bottom) if bottom > 0 else np.nan


def cogeneration_saving(
    electric_efficiency: Values,
    heat_efficiency: Values,
    reference_electric_efficiency: float = 0.53,
    reference_heat_efficiency: float = 0.92,
) -> Values:
    """Return the primary energy saving of cogeneration under Directive 2012/27/EU, as a fraction.

    It is the fuel saved compared with the separate production of the same heat and electricity. All four efficiencies
    must be on the same heating value. The default references are those for natural gas and hot water on the lower
    heating value, without the corrections for climate and avoided grid losses.
    """
    return 1 - 1 / (heat_efficiency / reference_heat_efficiency + electric_efficiency / reference_electric_efficiency)


def electricity_fuel_share(
    method: str,
    electric_efficiency: Values,
    heat_efficiency: Values,
    *,
    reference_electric_efficiency: float = 0.53,
    reference_heat_efficiency: float = 0.92,
    supply_c: float = 70.0,
    ambient_c: float = 10.0,
) -> Values:
    """Return the fraction of a CHP unit's fuel that is allocated to its electricity. The rest is allocated to its heat.

    ``method`` is ``energy``, ``exergy`` (heat counts by its Carnot factor between ``supply_c`` and ``ambient_c``),
    ``power-credit``, ``heat-credit`` or ``alternative-production``. The two credit methods give a share outside 0 to 1
    if one product alone is made more efficiently than by the reference plant. That share is not clipped.
    """
    match method:
        case "energy":
            return electric_efficiency / (electric_efficiency + heat_efficiency)
        case "exergy":
            carnot = 1 - (ambient_c + _ZERO_CELSIUS_K) / (supply_c + _ZERO_CELSIUS_K)
            return electric_efficiency / (electric_efficiency + heat_efficiency * carnot)
        case "power-credit":
            return electric_efficiency / reference_electric_efficiency
        case "heat-credit":
            return 1 - heat_efficiency / reference_heat_efficiency
        case "alternative-production":
            saved = cogeneration_saving(
                electric_efficiency, heat_efficiency, reference_electric_efficiency, reference_heat_efficiency
            )
            return (1 - saved) * electric_efficiency / reference_electric_efficiency
    raise InputError(f"There is no allocation method '{method}'. {suggest(method, ALLOCATION_METHODS)}")


def export_weight(step_a: Values, step_b: Values, k_exp: float) -> Values:
    """Return the weighting factor of exported energy under ISO 52000-1.

    ``step_a`` is the factor of the resources that produced the energy, and ``step_b`` is that of the grid resources
    that it avoids. ``k_exp`` runs from 0 for step A to 1 for step B.
    """
    return step_a + k_exp * (step_b - step_a)


def break_even_grid_factor(extra_fuel_co2_kg: float, grid_electricity_avoided_kwh: float) -> float:
    """Return the grid's CO2 factor, in g/kWh, at which a plant emits as much as its baseline.

    On a grid with a higher factor, the plant emits less. Both arguments are differences from the baseline. The result
    is NaN if the plant avoids no grid electricity.
    """
    return 1000 * _ratio(extra_fuel_co2_kg, grid_electricity_avoided_kwh)


def load_cover(generation: ArrayLike, load: ArrayLike) -> float:
    """Return the fraction of the load that generation meets in the same time step (Salom et al. 2014).

    Both arguments are powers over equally long steps, in the same unit.
    """
    return _ratio(np.minimum(_array(generation), _array(load)).sum(), _array(load).sum())


def supply_cover(generation: ArrayLike, load: ArrayLike) -> float:
    """Return the fraction of the generation that the load uses in the same time step (Salom et al. 2014).

    Both arguments are powers over equally long steps, in the same unit.
    """
    return load_cover(load, generation)


def load_match_index(generation: ArrayLike, load: ArrayLike) -> float:
    """Return the mean of ``min(1, generation / load)`` over the time steps that have a load (Salom et al. 2014)."""
    made, used = _array(generation), _array(load)
    loaded = ~(used <= 0)
    return _ratio(np.minimum(1, made[loaded] / used[loaded]).sum(), int(loaded.sum()))


def loss_of_load_probability(net_export: ArrayLike) -> float:
    """Return the fraction of the time steps in which export minus import is negative (Salom et al. 2014)."""
    return float(np.heaviside(-_array(net_export), 0).mean())


def generation_multiple(net_export: ArrayLike) -> float:
    """Return the peak export divided by the peak import, from a series of export minus import (Salom et al. 2014)."""
    return _ratio(_array(net_export).max(initial=0), -_array(net_export).min())


def dimensioning_rate(net_export: ArrayLike, connection_capacity: float) -> float:
    """Return the largest exchange with the grid divided by the connection's capacity (Salom et al. 2014).

    ``net_export`` is export minus import in each time step, in the same unit as the capacity.
    """
    return _ratio(np.abs(_array(net_export)).max(), connection_capacity)


def connection_capacity_factor(net_export: ArrayLike, connection_capacity: float) -> float:
    """Return the mean absolute exchange with the grid divided by the connection's capacity (Salom et al. 2014).

    ``net_export`` is export minus import in each time step, in the same unit as the capacity.
    """
    return _ratio(np.abs(_array(net_export)).mean(), connection_capacity)


def grid_interaction_index(net_export: ArrayLike) -> float:
    """Return the population standard deviation of net export divided by its largest magnitude (Salom et al. 2014)."""
    return _ratio(_array(net_export).std(), np.abs(_array(net_export)).max())
