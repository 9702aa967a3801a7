"""Figures that others have printed."""

import pytest

from chp_cosim.assessment import assess

# Folstad (2014), per m² and year. Fuel is worked back from her primary energy, so CO2 is the independent check.
# case: fuel HHV, import, export, primary energy (kWh); CO2 saving (%) at 617 and at 269.7 g/kWh
FOLSTAD = {
    1: (100.01, 31.93, 0, 241.7, 0, 0),
    2: (154.28, 21.42, 24.34, 200.167, 13.64, -15.52),
    3: (163.79, 11.44, 28.56, 166.07, 26.58, -12.22),  # printed as -12.29, which her energies do not give
    4: (121.07, 16.68, 0, 219.88, 7.537, -4.74),  # printed as -5.07, likewise
    5: (127.73, 14.8, 0, 222.709, None, None),
    6: (156.19, 3.75, 0, 224.82, 3.85, -21.9),
    7: (132.29, 5.75, 0, 198.947, 15.2, None),
    8: (155.87, 21.91, 24.28, 204.145, 12.03, None),
    9: (154.31, 21.42, 24.35, 158.815, 71.91, 60.53),
}


@pytest.fixture
def folstad(frame):
    def judge(case, **more):
        fuel, imported, exported = FOLSTAD[case][:3]
        return assess(
            frame(chp_fuel_hhv_kwh=fuel, grid_import_kwh=imported, grid_export_kwh=exported, **more),
            baseline=frame(boiler_fuel_hhv_kwh=100.01, grid_import_kwh=31.93),
            chp_fuel="biogas" if case == 9 else "natural-gas",
            definitions=["en-15603", "zeb-path"],
        )

    return judge


@pytest.mark.parametrize("case", FOLSTAD)
def test_folstads_energies_give_her_primary_energy_and_co2(folstad, case):
    primary, *co2_savings = FOLSTAD[case][3:]
    table = folstad(case).definitions
    assert table.loc[("en-15603", "primary_energy"), "balance"] == pytest.approx(primary, abs=0.02)
    for name, saving in zip(("en-15603", "zeb-path"), co2_savings, strict=True):
        if saving is not None:
            assert 100 * table.loc[(name, "co2"), "saving"] == pytest.approx(saving, abs=0.06)


def test_folstads_efficiencies(folstad):
    heat = {"space_heating_kwh": 50.33, "hot_water_kwh": 29.95, "chp_heat_kwh": 80.4}
    summary = folstad(2, electricity_demand_kwh=31.94, chp_electricity_kwh=34.86, **heat).summary
    assert summary["primary_energy_saving"] == pytest.approx(0.1718, abs=1e-4)
    assert summary["chp_thermal_efficiency_hhv"] == pytest.approx(0.521, abs=1e-3)
    assert summary["chp_electric_efficiency_hhv"] == pytest.approx(0.226, abs=1e-3)
    assert summary["system_efficiency_delivered_hhv"] == pytest.approx(0.741, abs=1e-3)
    assert summary["system_efficiency_primary"] == pytest.approx(0.561, abs=1e-3)


@pytest.mark.parametrize(
    ("case", "factor", "year"),
    [(2, 277 * 54.27 / 34.85, 2010), (9, (98 * 154.31 - 277 * 100.01) / 34.86, None)],
)
def test_break_even_of_folstads_cases(folstad, case, factor, year):
    row = folstad(case).break_even.loc["en-15603"].dropna()
    assert row["grid_co2_g_per_kwh"] == pytest.approx(factor)
    assert row.get("path_year") == year


@pytest.mark.parametrize(
    ("k_exp", "expected"), [(0, (214.5, 0, 42.9)), (1, (227.8, -14, 45)), (0.5, (221.15, -7, 43.95))]
)
def test_iso_52000_worked_case(frame, k_exp, expected):
    # Gas 258 kWh, 108 of it for 48 kWh of electricity, of which 20 is used. From the tests of cteepbd.
    meters = frame(chp_fuel_hhv_kwh=258, chp_electricity_kwh=48, chp_heat_kwh=48 * 150 / 108, electricity_demand_kwh=20)
    balance = assess(meters, definitions="iso-52000-example", settings={"k_exp": k_exp}).definitions["balance"]
    metrics = ["non_renewable_primary_energy", "renewable_primary_energy", "co2"]
    assert list(balance["iso-52000-example"][metrics]) == pytest.approx(expected)
