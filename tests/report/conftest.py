import numpy as np
import pandas as pd
import pytest
from helpers import run, short

from chp_cosim import Result
from chp_cosim.results.columns import TANK_COLUMNS


@pytest.fixture(scope="package")
def shedding():
    """Two days without a boiler and with loads shed, beside both baselines."""
    return run(short("folstad-3", period__step_minutes=10), baseline=True)


@pytest.fixture(scope="package")
def stretch(shedding):
    """Repeats those two days to a longer run without baselines. Keywords replace columns; ``None`` removes one."""

    def make(days, minutes=10, **columns):
        index = pd.date_range("2023-01-01", periods=days * 1440 // minutes, freq=f"{minutes}min", name="time")
        rows = np.arange(len(index)) * minutes // 10 % len(shedding.series)
        series = shedding.series.iloc[rows].set_axis(index).assign(**columns)
        series = series.drop(columns=[name for name, value in columns.items() if value is None])
        return Result(shedding.summary, series, shedding.settings, shedding.provenance)

    return make


@pytest.fixture(scope="package")
def own_building(stretch):
    """What another building's model gives: no rooms, one tank temperature, other fuels and notes."""
    result = stretch(
        20, room_c=None, other_gas_hhv_w=500.0, district_cooling_w=250.0, **dict.fromkeys(TANK_COLUMNS, 60)
    )
    result.provenance = result.provenance | {"notes": ["Its cooker stays."], "warnings": ["Mind the gap."]}
    return result
