"""The demand of a community's homes, commerce and industry (Avloes 1996).

Low-grade demand is heating, cooling, hot water and process heat together. High-grade demand is electricity.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Region(NamedTuple):
    """Low- and high-grade demand in GWh a year for 1,000 people, were all their jobs in the one sector."""

    homes: tuple[float, float]
    commerce: tuple[float, float]
    industry: tuple[float, float]
    walls: tuple[float, float, float]
    """The shares of wood, brick and concrete."""


REGIONS: Final = {
    "iowa": Region((4.04, 2.35), (6.22, 3.52), (49.88, 6.61), (0.45, 0.45, 0.10)),
    "hawaii": Region((3.57, 1.93), (6.22, 2.39), (49.88, 6.61), (0.90, 0.05, 0.05)),
    "alaska": Region((4.09, 2.54), (6.22, 4.07), (49.88, 6.61), (0.98, 0.01, 0.01)),
}
PEOPLE_PER_DWELLING: Final = 1000 / 370
BALANCE_C: Final = 16.0
_IN_USE: Final = np.repeat([8347, 60982, 50778, 36987, 15780, 8347], [7, 8, 2, 2, 3, 2]) / 60982
"""Commercial floor area in use, hour by hour. The busiest hour stands in for the whole area, which is not given."""


def sector_kwh(region: str, people: float, residential_coverage: float, industrial_share: float) -> Array:
    """A year's demand: a row each for homes, commerce and industry, of low and of high grade."""
    shares = np.array([[residential_coverage], [1 - industrial_share], [industrial_share]])
    return np.asarray(np.array(REGIONS[region][:3]) * shares * people * 1000)


def framed_u_value(cavity_m2k_w: float, stud_m2k_w: float) -> float:
    """In W/(m² K), where studs take up a quarter of the area."""
    return 0.75 / cavity_m2k_w + 0.25 / stud_m2k_w


def dwelling_w_per_k(region: str) -> float:
    """Through the walls and the roof of one dwelling."""
    walls = np.dot(REGIONS[region].walls, (framed_u_value(3.417, 1.747), 2.33, 1.64))
    return float(145.2 * walls + 145.8 * 0.479)


def commerce_weights(outdoor_c: Array) -> tuple[Array, Array]:
    """For each hour of whole days, the weights of low- and high-grade demand."""
    in_use = np.resize(_IN_USE, len(outdoor_c))
    low = in_use * np.abs(19 - outdoor_c) + (1 - in_use) * np.abs(14 - outdoor_c)
    return low, in_use + 0.19 * (1 - in_use)
