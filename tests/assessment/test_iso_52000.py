"""The worked cases of ISO/TR 52000-2, annex J, with the figures that the tests of cteepbd quote. It has no J.4."""

import numpy as np
import pandas as pd
import pytest

from chp_cosim.assessment import assess

METRICS = ["renewable_primary_energy", "non_renewable_primary_energy", "co2"]
CHP = {"lighting_kwh": 20, "electricity_demand_kwh": 20, "chp_electricity_kwh": 48, "chp_heat_kwh": 90}
CHP |= {"chp_fuel_hhv_kwh": 158, "chp_fuel_lhv_kwh": 158, "boiler_fuel_hhv_kwh": 100}
POWER_CREDIT = {"allocation": "power-credit", "reference_electric_efficiency_lhv": 48 / 108}  # 108 kWh of the fuel
DAYS = pd.date_range("2023-01-01", periods=365)


def by_month(*kwh):
    return np.array(kwh)[DAYS.month - 1] / DAYS.days_in_month.to_numpy()


J9 = {
    "immersion_heater_kwh": by_month(200, 160, 100, 90, 50, 60, 80, 70, 50, 80, 120, 160),
    "pv_electricity_kwh": by_month(44, 55, 77, 110, 187, 209, 220, 198, 176, 132, 88, 55),
    "electricity_demand_kwh": by_month(*[30] * 12),
    "appliances_kwh": by_month(*[30] * 12),
}
HEAT_PUMP = {"electricity_demand_kwh": 0, "heat_pump_electricity_kwh": 59, "heat_pump_heat_kwh": 190}
BOILER = {"electricity_demand_kwh": 20, "pumps_kwh": 20, "boiler_fuel_hhv_kwh": 190}
CASES = {  # the flows, step A, step B
    "J.1": ({"electricity_demand_kwh": 100}, (50, 200, 42), (50, 200, 42)),
    "J.2": ({"electricity_demand_kwh": 100, "pv_electricity_kwh": 50}, (75, 100, 21), (75, 100, 21)),
    "J.3": ({"electricity_demand_kwh": 100, "pv_electricity_kwh": 140}, (100, 0, 0), (120, -80, -16.8)),
    "J.5": (BOILER | {"pv_electricity_kwh": 40}, (20, 209, 41.8), (30, 169, 33.4)),
    "J.6": (HEAT_PUMP | {"pv_electricity_kwh": 40}, (180.5, 38, 8), (180.5, 38, 8)),
    "J.7": (CHP, (0, 214.5, 42.9), (-14, 227.8, 45)),
    "J.8": (CHP, (95, 119.5, 28.65), (144, 69.8, 21.3)),
    "J.9": (J9, (1009.5, 842, 176.8), (1385.5, -662, -139)),
}


def table(meters, settings=None, **options):
    return assess(meters, definitions="iso-52000-example", settings=settings, **options).definitions.droplevel(0)


@pytest.mark.parametrize("k_exp", [0, 1])
@pytest.mark.parametrize("case", CASES)
def test_worked_case(frame, case, k_exp):
    flows, *expected = CASES[case]
    fuel = "biogas" if case == "J.8" else "natural-gas"
    found = table(frame(**flows), POWER_CREDIT | {"k_exp": k_exp}, chp_fuel=fuel)["balance"]
    assert list(found[METRICS]) == pytest.approx(expected[k_exp], abs=0.05)
    assert found["primary_energy"] == pytest.approx(sum(expected[k_exp][:2]), abs=0.05)


def test_appliances_stay_outside_the_balance(frame):
    meters = frame(periods=2, electricity_demand_kwh=30, pv_electricity_kwh=24)
    row = table(meters.assign(appliances_kwh=5), {"k_exp": 0}).loc["non_renewable_primary_energy"]
    assert list(row[["balance", "balance_low", "balance_high"]]) == pytest.approx([0, 0, 0])


def test_a_series_with_no_split_gives_the_range_and_says_so(frame):
    judged = assess(frame(periods=2, electricity_demand_kwh=30, pv_electricity_kwh=24), definitions="iso-52000-example")
    row = judged.definitions.droplevel(0).loc["non_renewable_primary_energy"]
    assert list(row[["balance", "balance_low", "balance_high"]]) == pytest.approx([12, -48, 12])
    assert row["doubts"] == "the share of each use in the electricity demand"
    assert any("not split by use" in note for note in judged.notes)


@pytest.mark.parametrize(
    ("heat", "renewable", "total"),
    [
        ({"heat_pump_heat_kwh": 60}, 50, 90),
        ({"ambient_heat_kwh": 40}, 50, 90),
        ({"heat_pump_heat_kwh": 60, "ambient_heat_kwh": 40}, 50, 90),
        ({}, np.nan, np.nan),
    ],
)
def test_ambient_heat_is_delivered_renewable_energy(frame, heat, renewable, total):
    found = table(frame(periods=2, grid_import_kwh=20, heat_pump_electricity_kwh=20, **heat))
    expected = pytest.approx([total, 40, renewable, 8.4], nan_ok=True)
    assert list(found["balance"]) == expected
    assert heat or found.loc["primary_energy", "missing"] == "no data for ambient_heat"
