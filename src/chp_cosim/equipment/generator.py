"""A diesel set with a minimum load, whose fuel is in proportion to its output (Avloes 1996)."""

from dataclasses import dataclass
from typing import Final

DIESEL_HHV_KWH_L: Final = 10.7


@dataclass
class Generator:
    rated_w: float = 0.0
    min_w: float = 0.0
    always_on: bool = False
    power_w: float = 0.0


def output_w(generator: Generator, wanted_w: float) -> float:
    """The nearest that it can give. Asked for nothing, it stops, unless it is always on."""
    if wanted_w > 0.0:
        return min(max(wanted_w, generator.min_w), generator.rated_w)
    return generator.min_w if generator.always_on else 0.0
