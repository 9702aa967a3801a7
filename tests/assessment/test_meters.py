import numpy as np
import pytest

from chp_cosim.assessment import assess
from chp_cosim.base.errors import InputError


def summary(meters, **options):
    return assess(meters, definitions="en-15603", **options).summary


@pytest.mark.parametrize(
    ("name", "value"),
    [("grid_import_kwh", 0.5), ("grid_import_w", 2000), ("Grid import (kW)", 2), ("grid_import_Wh", 500)],
)
def test_energy_or_mean_power(frame, tmp_path, name, value):
    frame(periods=4, freq="15min", **{name: [value] * 4}).to_csv(tmp_path / "m.csv")
    assert summary(tmp_path / "m.csv")["grid_import_kwh"] == pytest.approx(2)


@pytest.mark.parametrize(
    "absent", [["grid_import_kwh", "grid_export_kwh"], ["grid_export_kwh"], ["electricity_demand_kwh"]]
)
def test_the_electric_balance_gives_what_is_absent(frame, absent):
    flows = {"electricity_demand_kwh": [1, 5], "grid_import_kwh": [0, 3], "grid_export_kwh": [2, 0]}
    found = summary(frame(periods=2, pv_electricity_kwh=[3, 2], **flows).drop(columns=absent))
    assert [found[name] for name in flows] == pytest.approx([6, 3, 2])


@pytest.mark.parametrize(
    "columns",
    [
        {"chp_electricity_kwh": 5, "grid_export_kwh": 0},
        {"boiler_heat_kwh": 5},
        {"pv_electricity_kwh": 5},
        {"chp_fuel_hhv_kwh": 5},
    ],
)
def test_a_flow_that_must_exist_and_is_not_metered_is_not_zero(frame, columns):
    judged = assess(frame(grid_import_kwh=1, **columns), definitions="en-15603")
    assert judged.summary["primary_energy_kwh"] is None
    assert judged.definitions["missing"].iloc[0].startswith("no data for")


def test_meters_that_do_not_add_up_get_a_note(frame):
    notes = assess(frame(grid_import_kwh=80, electricity_demand_kwh=100), definitions="zeb-o").notes
    assert "differs from demand by -20.0%" in " ".join(notes)
    notes = assess(frame(grid_import_kwh=1, boiler_heat_kwh=60, hot_water_kwh=100), definitions="zeb-o").notes
    assert "supply only 60% of the heat used" in " ".join(notes)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"grid_exprot_kwh": 1}, "Did you mean 'grid_export_kwh'"),
        ({"chp_fuel_kwh": 1}, "'chp_fuel_kwh' is not recognised"),
        ({"gas_m3": 1}, "'gas_m3' is not recognised"),
        ({"grid_import_w": 1}, "both grid_import_kwh and grid_import_w"),
        ({"grid_export_kwh": [0] * 19 + [-2]}, "line 21: grid_export_kwh is -2"),
        ({"grid_export_kwh": np.arange(20) + 5000}, "running total"),
        ({"hot_water_kwh": [1, -999] * 10}, "line 3: hot_water_kwh is -999"),
        ({"chp_fuel_hhv_kwh": 10, "chp_fuel_lhv_kwh": 11}, "swapped"),
    ],
)
def test_bad_meters(frame, tmp_path, columns, message):
    frame(periods=20, grid_import_kwh=20, **columns).to_csv(tmp_path / "m.csv")
    with pytest.raises(InputError, match=message):
        assess(tmp_path / "m.csv")


def test_a_frame_is_checked_as_a_file_is(frame):
    meters = frame("2023-07-01", 4, "h", grid_import_kwh=[1, 2, 3, 4])
    assert summary(meters.tz_localize("Europe/Oslo"))["start"] == "2023-06-30T23:00:00"
    assert summary(meters.reset_index())["grid_import_kwh"] == pytest.approx(10)
    with pytest.raises(InputError, match="uneven time steps after 2023-07-01 01:00"):
        assess(meters.drop(meters.index[2]))
    with pytest.raises(InputError, match="at 2023-07-01 02:00:00: grid_import_kwh is 'nan'"):
        assess(meters.replace(3, np.nan))


def test_a_baseline_must_have_the_same_days(frame):
    case = frame(periods=10, grid_import_kwh=3)
    assert summary(case, baseline=frame("2021-01-01", 10, grid_import_kwh=4))["co2_saving"] == pytest.approx(0.25)
    for other in (frame(periods=11, grid_import_kwh=4), frame("2023-07-01", 10, grid_import_kwh=4)):
        with pytest.raises(InputError, match="needs the same days"):
            assess(case, baseline=other)
