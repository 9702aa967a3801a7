"""Tables for cables and breakers, as Sølberg, Vaagen and Jurca (2021) give them."""

import math
from typing import Final

SECTIONS_MM2: Final = (1.5, 2.5, 4, 6, 10, 16, 25, 35, 50, 70, 95, 120, 150, 185, 240, 300)
BREAKERS_A: Final = (6, 10, 13, 16, 20, 25, 32, 40, 50, 63, 80, 100, 125, 160)
RESISTIVITY: Final = {"copper": 0.0175, "aluminium": 0.0283}
"""In Ω mm²/m, at 20 °C."""
MAGNETIC_TRIP: Final = {"b": 5, "c": 10, "d": 20, "z": 3}
"""The multiple of its rating that trips a breaker within 0.1 s."""
SURGE_LENGTHS_M: Final = {"dwelling": 76, "open-ground": 133, "industrial": 300}
HOTTEST_C: Final = {"pvc": 70, "xlpe": 90}
DISCONNECTION_S: Final = {
    # AC and DC, for up to 120, 230 and 400 V to earth, and above
    "tn": ((0.8, None), (0.4, 1.0), (0.2, 0.4), (0.1, 0.1)),
    "tt": ((0.3, None), (0.2, 0.4), (0.07, 0.2), (0.04, 0.1)),
    "it": ((0.8, None), (0.4, 1.0), (0.3, 0.4), (0.1, 0.1)),
}

# Two loaded conductors in PVC, in air at 30 °C or soil at 20 °C. 0 is no such cable. For 2.5 mm² of copper by D1,
# 29 A is customary; the study's lower 27 A is kept.
_AMPACITY_A: Final[dict[str, dict[str, tuple[float, ...]]]] = {
    "copper": {
        "a1": (14.5, 19.5, 26, 34, 46, 61, 80, 99, 119, 151, 182, 210, 240, 273, 321, 367),
        "a2": (14, 18.5, 25, 32, 43, 57, 75, 92, 110, 139, 167, 192, 219, 248, 291, 334),
        "b1": (17.5, 24, 32, 41, 57, 76, 101, 125, 151, 192, 232, 269, 300, 341, 400, 458),
        "b2": (16.5, 23, 30, 38, 52, 69, 90, 111, 133, 168, 201, 232, 258, 294, 344, 394),
        "c": (19.5, 27, 36, 46, 63, 85, 112, 138, 168, 213, 258, 299, 344, 392, 461, 530),
        "d1": (22, 27, 37, 46, 60, 78, 99, 119, 140, 173, 204, 231, 261, 292, 336, 379),
        "d2": (22, 28, 38, 48, 64, 83, 110, 132, 156, 192, 230, 261, 293, 331, 382, 427),
    },
    "aluminium": {
        "a1": (0, 15, 20, 26, 36, 48, 63, 77, 93, 118, 142, 164, 189, 215, 252, 289),
        "a2": (0, 14.5, 19.5, 25, 33, 44, 58, 71, 86, 108, 130, 150, 172, 195, 229, 263),
        "b1": (0, 18.5, 25, 32, 44, 60, 79, 97, 118, 150, 181, 210, 234, 266, 312, 358),
        "b2": (0, 17.5, 24, 30, 41, 54, 71, 86, 104, 131, 157, 181, 201, 230, 269, 308),
        "c": (0, 21, 28, 36, 49, 66, 83, 103, 125, 160, 195, 226, 261, 298, 352, 406),
        "d1": (0, 22, 29, 36, 47, 61, 77, 93, 109, 135, 159, 180, 204, 228, 262, 296),
        "d2": (0, 0, 0, 0, 0, 63, 82, 98, 117, 145, 173, 200, 224, 255, 298, 336),
    },
}
METHODS: Final = tuple(_AMPACITY_A["copper"])
_AIR_FACTORS: Final = {
    # from 10 °C, in steps of 5 K
    "pvc": (1.22, 1.17, 1.12, 1.06, 1, 0.94, 0.87, 0.79, 0.71, 0.61, 0.50),
    "xlpe": (1.15, 1.12, 1.08, 1.04, 1, 0.96, 0.91, 0.87, 0.82, 0.76, 0.71, 0.65, 0.58, 0.50, 0.41),
}


def ampacities_a(method: str, conductor: str) -> dict[float, float]:
    """By section."""
    return {mm2: amps for mm2, amps in zip(SECTIONS_MM2, _AMPACITY_A[conductor][method], strict=True) if amps}


def is_buried(method: str) -> bool:
    return method.startswith("d")


def temperature_factor(insulation: str, method: str, ambient_c: float) -> float:
    """In air, the table's next warmer entry. In soil, the law behind that table, from 20 °C. Zero if it is too hot."""
    factors, place = _AIR_FACTORS[insulation], max(math.ceil((ambient_c - 10) / 5), 0)
    if place >= len(factors):
        return 0.0
    if is_buried(method):
        return math.sqrt((HOTTEST_C[insulation] - max(ambient_c, 10)) / (HOTTEST_C[insulation] - 20))
    return factors[place]


def least_section_mm2(breaker_a: float, method: str) -> float:
    concealed = method.startswith("a")
    return 4 if breaker_a >= (20 if concealed else 25) else 2.5 if breaker_a >= 16 else 1.5


def protective_section_mm2(section_mm2: float) -> float:
    if section_mm2 <= 35:
        return min(section_mm2, 16)
    return next(each for each in SECTIONS_MM2 if each >= section_mm2 / 2)


def disconnection_s(earthing: str, to_earth_v: float, *, dc: bool) -> float | None:
    """The longest that a fault may last. ``None`` where the voltage is too low for a limit."""
    if to_earth_v <= 50:
        return None
    return DISCONNECTION_S[earthing][sum(to_earth_v > bound for bound in (120, 231, 400))][dc]
