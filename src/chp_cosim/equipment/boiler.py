"""The condensing boiler (Folstad 2014)."""

from typing import Final

EFFICIENCY_HHV: Final = 0.89
MIN_LOAD: Final = 0.1
MAX_OUTLET_C: Final = 80.0
CURVE: Final = (1.124970374, 0.014963852, -0.02599835, 0.0, -1.4046e-6, -0.00153624)
"""Multiplier of the efficiency: the coefficients of 1, load, load², T, T² and load × T, with T the leaving water."""
CURVE_RANGE_C: Final = (30.0, 85.0)
