"""How long a battery lasts, from its counted cycles."""

from collections.abc import Sequence

import numpy as np
import rainflow
from numpy.typing import ArrayLike, NDArray


def count_cycles(state_of_charge: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The depth of each cycle, and 1 for a whole one or 0.5 for a half, by rainflow counting (ASTM E1049-85)."""
    level = np.asarray(state_of_charge, dtype=np.float64)
    level = level[np.diff(level, prepend=np.inf) != 0]
    if len(level) < 2:
        return np.zeros(0), np.zeros(0)
    turns = np.concatenate(([True], np.diff(np.diff(level) > 0), [True]))
    peaks = level[turns].tolist()
    cycles = np.array([(cycle[0], cycle[2]) for cycle in rainflow.extract_cycles([*peaks, peaks[-1]])])
    return cycles[:, 0], cycles[:, 1]


def cycles_to_failure(depth: ArrayLike, curve: Sequence[tuple[float, float]]) -> NDArray[np.float64]:
    """From pairs of depth and cycles: straight between them on logarithmic axes, and at constant throughput outside."""
    depths, cycles = np.array(curve, dtype=np.float64).T
    throughput = np.exp(np.interp(np.log(depth), np.log(depths), np.log(depths * cycles)))
    return np.asarray(throughput / np.asarray(depth))


def life_used(state_of_charge: ArrayLike, curve: Sequence[tuple[float, float]]) -> float:
    """The share of its life that a history of charge costs a battery: the sum of 1/N over its cycles (Miner's rule)."""
    depths, counts = count_cycles(state_of_charge)
    return float((counts / cycles_to_failure(depths, curve)).sum())


def autonomy_hours(capacity_kwh: float, depth_of_discharge: float, daily_kwh: float) -> float:
    """How long a full battery carries the mean demand, losses apart (Sølberg, Vaagen and Jurca 2021)."""
    return 24 * capacity_kwh * depth_of_discharge / daily_kwh
