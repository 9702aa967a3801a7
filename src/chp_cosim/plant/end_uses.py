"""Electricity by use: the columns that are parts of ``electricity_demand_w``."""

from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from chp_cosim.plant.accounts import Columns
from chp_cosim.results.columns import END_USES

USES: Final = tuple(END_USES)


def follow_run(columns: Columns, recorded_w: NDArray[Any], shed_lighting_w: NDArray[Any] | float = 0.0) -> None:
    """Turn the uses of a recorded demand into those of a finished run on it. A demand with no split is left so.

    ``recorded_w`` is the electricity demand before the run. What load management took from it is taken from the
    appliances, except for ``shed_lighting_w``. What the run added to it is the plant's pump.
    """
    if not any(name in columns for name in USES):
        return
    shed_w = columns["electricity_shed_w"]
    asked_w = columns["electricity_demand_w"] + columns.get("electricity_unmet_w", 0.0)
    columns["pumps_w"] = columns.get("pumps_w", 0.0) + np.maximum(asked_w + shed_w - recorded_w, 0.0)
    if shed_w.any():
        for name, less_w in (("lighting_w", shed_lighting_w), ("appliances_w", shed_w - shed_lighting_w)):
            columns[name] = np.maximum(columns.get(name, 0.0) - less_w, np.zeros(len(shed_w)))
    fit_to_served(columns)


def fit_to_served(columns: Columns) -> None:
    """Scale the uses that were asked for to the electricity that was served. Unmet demand falls on all alike."""
    names = [name for name in USES if name in columns]
    if not names:
        return
    served_w = np.maximum(columns["electricity_demand_w"], 0.0)
    asked_w = np.maximum(served_w + columns.get("electricity_unmet_w", 0.0), sum(columns[name] for name in names))
    share = np.divide(served_w, asked_w, out=np.ones(len(served_w)), where=asked_w > 0)
    for name in names:
        columns[name] = columns[name] * share
