"""The two direct sizings, and the hourly check of a sheet."""

import json

import numpy as np
import pytest
from helpers import run
from pytest import approx
from typer.testing import CliRunner

from chp_cosim import InputError, Scenario
from chp_cosim.cli.main import app
from chp_cosim.sizing import chp_for_heat_share, design_sheet, least_battery
from chp_cosim.sizing.direct import heat_share

pytestmark = pytest.mark.filterwarnings("ignore::chp_cosim.ResultWarning")


def test_the_least_battery_is_the_deepest_running_deficit(cabin):
    """By the recursion of Mølsted and Schifter-Holm (2017), over two years so that the start is no gift."""
    result = least_battery(cabin.with_values({"period": {"step_minutes": 60}}), baseline=False)
    series, deficit, deepest = result.series, 0.0, 0.0
    net_kwh = (series["pv_electricity_w"] + series["wind_electricity_w"] - series["electricity_demand_w"]) / 1000
    for net in np.tile(net_kwh, 2).tolist():
        deficit = max(deficit - net, 0.0)
        deepest = max(deepest, deficit)
    assert deepest <= result.summary["battery_capacity_kwh"] <= deepest * 1.003
    assert result.summary["electricity_unmet_kwh"] == 0


def test_no_battery_makes_up_for_too_little_generation(cabin):
    with pytest.raises(InputError, match="No battery covers the demand"):
        least_battery(cabin.with_values({"wind": None, "pv.area_m2": 2}))


def test_a_generator_needs_no_battery(cabin):
    result = least_battery(cabin.with_values({"generator.rated_power_w": 1500}), baseline=False)
    assert result.summary["battery_capacity_kwh"] == 0


def test_the_chp_for_a_share_of_the_heat(house):
    summary = chp_for_heat_share(house, 0.6, baseline=False).summary
    assert 0.6 <= summary["chp_heat_kwh"] / (summary["chp_heat_kwh"] + summary["boiler_heat_kwh"]) < 0.61
    assert heat_share(run(house.with_values({"chp.rated_power_w": summary["chp_rated_power_w"] * 0.97})).summary) < 0.6
    with pytest.raises(InputError, match=r"No CHP gives 90\.0% of the heat\. The largest share is"):
        chp_for_heat_share(house.with_values({"control.strategy": "electric-led", "period.end": "01-07"}), 0.9)
    with pytest.raises(InputError, match=r"0\.6 for 60 %"):
        chp_for_heat_share(house, 60)


def test_one_command_carries_nepals_sizes_on_to_a_year(tmp_path):
    command = ["size", "sheet", "nepal-village", "--check", "--out", str(tmp_path / "nepal"), "--json"]
    sheet = json.loads(CliRunner().invoke(app, [*command, "--set", "title=<b>Tila"], catch_exceptions=False).stdout)
    summary = sheet["summary"]
    assert (summary["pv_rated_power_w"], summary["battery_capacity_kwh"]) == approx((2160, 30.96))
    assert summary["electricity_demand_kwh"] == approx(3.28 * 365)
    assert summary["investment"] == approx(101260, abs=0.1)
    assert [sheet["checks"][f"hourly.{key}"] for key in ("served", "served_after", "autonomy")] == [True] * 3
    page = (tmp_path / "nepal" / "sheet.html").read_text("utf-8")
    assert "pre-design aid" in page and "36.25 ≤ 30.08 A" in page and "<b>Tila" not in page
    assert "already contains a design sheet" in str(CliRunner().invoke(app, command).exception)

    again = Scenario.load(tmp_path / "nepal" / "check" / "scenario.toml")
    assert again.building.weather.parent == (tmp_path / "nepal" / "check").resolve()
    bare = {
        "pv.rated_power_w": 1000,
        "pv.losses": 0,
        "pv.temperature_coefficient_per_k": 0,
        "pv.glass_reflection": False,
    }
    daily_kwh = run(again.with_values(bare)).series["pv_electricity_w"].resample("MS").mean() * 0.024
    assert daily_kwh.iloc[[0, 6, 11]].tolist() == approx([5.581, 4.473, 5.839], rel=0.01)


def test_the_hourly_check_can_fail_and_takes_a_turbine():
    small = design_sheet("nepal-village", {"pv.strings": 1, "battery.strings": 1}, check=True)
    assert [small.checks[f"hourly.{key}"] for key in ("served", "served_after", "autonomy")] == [False] * 3
    case_2 = {"pv.strings": 1, "wind.turbine": "aws-hc-5100", "check.economics.other.controller.price": 21384}
    summary = design_sheet("nepal-village", case_2, check=True).result.summary
    assert summary["investment"] == approx(150722, abs=0.1)
    assert summary["wind_electricity_kwh"] > 0


def test_a_sheet_takes_its_sun_from_a_weather_file():
    changes = {"site.weather": "chicago", "site.irradiation_kwh_m2_day": None, "check.pv.glass_reflection": False}
    sheet = design_sheet(
        "nepal-village",
        changes | {"pv.losses": 0, "pv.temperature_coefficient_per_k": 0, "controller": None},
        check=True,
    )
    daily_kwh = sheet.result.series["pv_electricity_w"].resample("MS").mean() * 24 / sheet.values["pv.rated_power_w"]
    assert sheet.values["pv.irradiation_kwh_m2_day"] == approx(daily_kwh.min())
    assert "controller.max_pv_power_w" in sheet.unchecked
