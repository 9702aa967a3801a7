import pandas as pd
from pytest import approx

from chp_cosim.assessment import assess


def judged(definition, **columns):
    frame = pd.DataFrame({f"{k}_kwh": v for k, v in columns.items()}, pd.date_range("2020-01-01", periods=2, freq="h"))
    return assess(frame, definitions=definition)


def test_dumped_generation_earns_nothing():
    flows = {"electricity_demand": 1, "pv_electricity": 5, "grid_export": 1, "electricity_dumped": 3, "grid_import": 0}
    found = judged("iso-52000", **flows)
    row = found.definitions.loc["iso-52000", "primary_energy"]
    assert row["balance"] == approx(4 * 1.0 - 2 * 2.5) == row["balance_load_generation"]
    assert found.grid.loc["1 h", "supply_cover"] == approx(0.2)


def test_export_by_source_through_hydrogen_and_from_a_generator():
    found = judged(
        "iso-52000-step-a", electricity_demand=1, grid_import=0, wind_electricity=[5, 0], electrolyser=[4, 0],
        fuel_cell=[0, 2], generator_electricity=[0, 1], generator_fuel_hhv=[0, 3], grid_export=[0, 2],
    )  # fmt: skip
    assert (found.summary["wind_export_kwh"], found.summary["generator_export_kwh"]) == approx((1, 1))
    assert found.definitions.loc["iso-52000-step-a", "co2"]["balance"] == approx(0)  # all the diesel's output left


def test_cover_counts_unmet_demand_and_electric_heating():
    found = judged(
        "en-15603", electricity_demand=[1, 0], electricity_unmet=[0, 1], heat_pump_electricity=[2, 0], grid_import=0,
        pv_electricity=[3, 0],
    )  # fmt: skip
    assert found.summary["demand_covered"] == approx(0.75) == found.grid.loc["1 h", "load_cover"]
    assert found.grid.loc["1 h", "loss_of_load_probability"] == 0.5


def test_a_generator_with_no_fuel_column_gives_no_figure():
    assert judged("en-15603", electricity_demand=1, generator_electricity=1).summary["primary_energy_kwh"] is None
