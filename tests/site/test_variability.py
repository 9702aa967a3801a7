import numpy as np
import pandas as pd
from pytest import approx

from chp_cosim.assessment import assess, autocorrelation, persistence_time_s, ramp_rates


def test_autocorrelation_and_persistence():
    assert autocorrelation([1, 2, 3, 4, 5])[:3] == approx([1, 0.4, -0.1])
    assert np.isnan(autocorrelation([2, 2, 2])).all() and np.isnan(persistence_time_s([2, 2, 2], 1))
    wave = np.sin(np.arange(100_000) * 2 * np.pi / 1000)
    assert persistence_time_s(wave, 5) == approx(5 * 1000 * np.arccos(0.7) / (2 * np.pi), abs=5)


def test_ramp_rates():
    assert ramp_rates([0, 500, 250], 0.25, 2500) == approx([80, -40])


def test_a_generator_counts_only_while_it_produces():
    index = pd.date_range("2020-01-01", periods=6, freq="5s")
    meters = pd.DataFrame({"electricity_demand_w": 100.0, "pv_electricity_w": [0, 50, 100, 0, 50, 50]}, index)
    table = assess(meters, definitions="zeb-o").variability
    assert table.loc["pv", ["mean", "rising", "falling", "steady"]].tolist() == approx([0.625, 0.5, 0, 0.5])
    assert table.loc["pv", "ramp_90_percent_per_s"] == approx(9)
    assert table.loc["demand", "steady"] == 1 and list(table.index) == ["demand", "pv"]
