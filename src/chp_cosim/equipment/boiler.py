"""The condensing boiler (Folstad 2014)."""

from typing import Final

EFFICIENCY_HHV: Final = 0.89
MIN_LOAD: Final = 0.1
MAX_OUTLET_C: Final = 80.0
CURVE: Final = (1.124970374, 0.014963852, -0.02599835, 0.0, -1.4046e-6, -0.00153624)
"""Multiplier of the efficiency: the coefficients of 1, load, load², T, T² and load × T, with T the leaving water."""
CURVE_RANGE_C: Final = (30.0, 85.0)


def efficiency_hhv(load: float, leaving_c: float) -> float:
    """At a share of the capacity and a temperature of the leaving water. The curve is flat outside its range."""
    load = min(max(load, MIN_LOAD), 1.0)
    t = min(max(leaving_c, CURVE_RANGE_C[0]), CURVE_RANGE_C[1])
    c = CURVE
    return EFFICIENCY_HHV * (c[0] + (c[1] + c[2] * load + c[5] * t) * load + (c[3] + c[4] * t) * t)
