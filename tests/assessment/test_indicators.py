import json

import numpy as np
import pytest

from chp_cosim.assessment import assess
from chp_cosim.results.columns import POWERS
from chp_cosim.results.result import Result


def test_seasons_and_months_add_up_over_new_year(frame):
    case = frame("2022-07-01", grid_import_kwh=365, grid_export_kwh=730, pv_electricity_kwh=1825)
    judged = assess(case, baseline=frame("2022-07-01", grid_import_kwh=1460), definitions="en-15603")
    assert dict(judged.seasons["grid_import_kwh"]) == pytest.approx({"heating": 151, "mid": 92, "summer": 122})
    assert list(judged.seasons["export_kwh_per_day"]) == pytest.approx([2, 2, 2])
    assert list(judged.months.index[[0, -1]]) == ["2022-07", "2023-06"]
    assert judged.months.loc["2023-02", "primary_energy_kwh"] == pytest.approx(-28 * 3.31)
    assert judged.months.loc["2023-02", "primary_energy_saving"] == pytest.approx(1.25)
    assert judged.summary["production_exported"] == pytest.approx(0.4)


def test_three_means_of_cover(frame):
    meters = frame(periods=4, freq="12h", electricity_demand_kwh=[1, 3, 8, 8], pv_electricity_kwh=[1, 0, 8, 8])
    summary = assess(meters, definitions="zeb-o").summary
    covers = [summary[f"{mean}demand_covered"] for mean in ("", "mean_daily_", "mean_step_")]
    assert covers == pytest.approx([17 / 20, 1.25 / 2, 3 / 4])


def test_load_match_depends_on_the_resolution(frame):
    meters = frame(periods=8, freq="15min", electricity_demand_w=[1000] * 8, pv_electricity_w=[4000] + [0] * 7)
    grid = assess(meters, definitions="zeb-o", settings={"connection_capacity_w": 6000}).grid
    assert list(grid.index) == ["15 min", "1 h", "1 d", "period"]
    assert list(grid["load_cover"]) == pytest.approx([1 / 8, 0.5, 0.5, 0.5])
    assert list(grid["loss_of_load_probability"]) == pytest.approx([7 / 8, 0.5, 1, 1])
    assert list(grid["dimensioning_rate"]) == pytest.approx([0.5, 1 / 6, 1 / 12, 1 / 12])


def test_the_standby_power_of_the_chp_is_a_load(frame):
    """In the first hour, 100 of the 500 W from the PV feed the idle unit, and the rest meets the demand."""
    powers = {"chp_electricity_w": [-100, -100, 2000], "pv_electricity_w": [500, 0, 0]}
    judged = assess(frame(periods=3, freq="1h", electricity_demand_w=[400] * 3, **powers), definitions="zeb-o")
    hourly = judged.grid.loc["1 h"]
    assert hourly["load_cover"] == pytest.approx((500 + 0 + 400) / (500 + 500 + 400))
    assert hourly["supply_cover"] == pytest.approx(900 / 2500) == 1 - judged.summary["production_exported"]


def test_vented_heat_is_not_useful_heat(frame):
    meters = frame(chp_fuel_lhv_kwh=100, chp_electricity_kwh=27, chp_heat_kwh=76, tank_vented_kwh=10, grid_import_kwh=0)
    saving = assess(meters, definitions="zeb-o").cogeneration["uncorrected_cogeneration_saving"].item()
    assert saving == pytest.approx(0.185, abs=5e-4)


@pytest.fixture
def shedding(frame):
    def result(others=None, **watts):
        columns = {name: [value] * 2 for name, value in (dict.fromkeys(POWERS, 0) | watts).items()}
        summary = {"floor_area_m2": 10, "chp_fuel": "biogas", "boiler_fuel": "natural-gas"}
        settings = {"assessment": {"definition": "zeb-path", "year": 2010}, "tariff": {"import_per_kwh": 1}}
        series = frame(periods=2, freq="h", **columns)
        return Result(summary, series, settings, {"warnings": ["Mind this."]}, **(others or {}))

    shed = {"electricity_shed_w": 1000, "electricity_demand_w": 3000}
    baselines = {"baseline": result(grid_import_w=4000), "baseline_shed": result(grid_import_w=3000, **shed)}
    modes = {"chp_mode": 3, "chp_warm_up_s": 360, "chp_normal_s": 2340, "chp_starts": 1}
    chp = {"chp_fuel_hhv_w": 3610, "chp_fuel_lhv_w": 3250, "chp_electricity_w": 1000}
    return result(baselines, **chp, grid_import_w=2000, **shed, **modes)


def test_a_result_brings_its_settings_and_both_baselines(shedding, tmp_path):
    judged = assess(shedding.save(tmp_path / "run"))
    row = judged.definitions.loc[("zeb-path", "co2")]
    assert row["balance_per_m2"] == pytest.approx(0.361 * 2 * 2.98 / 10)
    assert (row["saving"], row["saving_like_for_like"]) == pytest.approx((1.02 / 4, 0.02 / 3))
    assert row["electricity_shed_kwh"] == 2
    assert judged.totals.loc["baseline", "operating_cost"] == pytest.approx(8)
    assert judged.break_even.loc["zeb-path", "grid_co2_g_per_kwh"] == pytest.approx(3.61 * 98)
    assert judged.notes[0] == "Mind this."
    assert "2.0 kWh of electricity shed), which overstates" in " ".join(judged.notes)


def test_hours_in_each_mode(shedding):
    summary = assess(shedding, definitions="zeb-o").summary
    hours = [summary[f"chp_{mode}_hours"] for mode in ("warm_up", "normal", "run", "standby", "off")]
    assert hours == pytest.approx([0.2, 1.3, 1.5, 0.5, 0])


def test_json_has_every_table_with_null_for_what_is_missing(shedding):
    judged = assess(shedding)
    content = json.loads(judged.to_json())
    assert {name: len(content[name]) for name in judged.tables} == {n: len(t) for n, t in judged.tables.items()}
    row = next(row for row in content["definitions"] if row["definition"] == "zeb-o")
    assert (row["balance"], row["missing"]) == (None, "no factor for biogas")
    assert np.isnan(judged.definitions.loc[("zeb-o", "co2"), "balance"])
