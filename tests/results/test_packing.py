"""A result folder holds its series rounded, and a cache holds it exactly."""

import io

import numpy as np
import pandas as pd
import pytest
from helpers import run

from chp_cosim import Result
from chp_cosim.assessment import assess
from chp_cosim.plant import accounts
from chp_cosim.results.result import pack
from chp_cosim.results.summary import totals


def test_a_stored_run_keeps_its_totals_its_balances_and_its_assessment(on_file, tmp_path):
    made = run(on_file(), baseline=True)
    stored = Result.load(made.save(tmp_path / "a"))
    for each in (stored, stored.baseline):
        found = {key: value for key, value in totals(each.series, 300.0).items() if value is not None}
        assert found == pytest.approx({key: each.summary[key] for key in found}, rel=1e-5, abs=0)
        columns = {name: values.to_numpy() for name, values in each.series.items()}
        assert abs(accounts.heat_residual(columns)) < 1e-5
        assert abs(accounts.electricity_residual(columns, columns["electricity_demand_w"].sum())) < 1e-5
    ours, theirs = (assess(each, bound=False) for each in (stored, made))
    for key, value in theirs.summary.items():
        assert ours.summary[key] == (pytest.approx(value, rel=1e-5, abs=1e-5) if isinstance(value, float) else value)
    assert ours.notes == theirs.notes
    again = stored.save(tmp_path / "b")
    assert (again / "series.parquet").read_bytes() == (tmp_path / "a" / "series.parquet").read_bytes()


def noisy():
    noise = np.random.default_rng(0).normal(0, 3000, 10_000)
    columns = {"chp_heat_w": np.maximum(noise, 0), "tank_stored_w": noise - noise.mean() + 0.01, "sensor_count": noise}
    columns["tank_1_c"] = (80 + noise / 300).astype(np.float32)
    return pd.DataFrame(columns, pd.date_range("2017", periods=len(noise), freq="min", name="time", unit="us"))


def test_rounding_keeps_zeros_a_total_that_nearly_cancels_and_the_users_sensors():
    series = noisy()
    stored = pd.read_parquet(io.BytesIO(pack(series)))
    assert stored.dtypes.equals(series.dtypes) and stored.index.equals(series.index)
    np.testing.assert_allclose(stored["chp_heat_w"], series["chp_heat_w"], rtol=4e-6, atol=0)
    np.testing.assert_allclose(stored["tank_1_c"], series["tank_1_c"], rtol=0, atol=0.004)
    assert stored["tank_stored_w"].sum() == pytest.approx(100, rel=4e-6)
    assert stored["sensor_count"].equals(series["sensor_count"])


def test_a_series_from_the_cache_is_exact_and_is_rounded_when_it_is_saved(tmp_path):
    series = noisy()[["chp_heat_w"]]
    exact = pack(series, exact=True)
    folder = Result({}, exact, {}, {}).save(tmp_path / "a")
    assert Result({}, exact, {}, {}).series.equals(series)
    assert (folder / "series.parquet").stat().st_size < 0.5 * len(exact)
