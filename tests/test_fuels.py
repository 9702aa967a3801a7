"""Hydrogen, blends and methane slip, from the scenario to the stored result."""

import pytest
from helpers import run, short

from chp_cosim import InputError
from chp_cosim.assessment import assess

BLEND = {"methane": 0.8, "hydrogen": 0.2}
TARIFF = {"import_per_kwh": 0, "export_per_kwh": 0, "fuel_per_kwh": 0.1, "hydrogen_per_kwh": 0.3}


@pytest.mark.parametrize("settings", [{"chp__fuel": "hydrogen"}, {"chp__fuel_composition": {"hydrogen": 1.0}}])
def test_hydrogen_is_never_weighed_as_natural_gas(on_file, settings):
    summary = run(on_file(tariff=TARIFF, **settings)).summary
    assert (summary["chp_fuel"], summary["co2_kg"]) == ("hydrogen", None)  # EN 15603 has no factor for it
    assert summary["chp_fuel_hhv_kwh"] / summary["chp_fuel_lhv_kwh"] == pytest.approx(285.8 / 241.8, rel=1e-3)
    assert summary["operating_cost"] == pytest.approx(
        0.3 * summary["chp_fuel_hhv_kwh"] + 0.1 * summary["boiler_fuel_hhv_kwh"]
    )


def test_a_blend_in_energyplus_is_priced_by_its_parts():
    summary = run(short(chp__fuel_composition=BLEND, tariff=TARIFF, period__end="01-01")).summary
    share = 0.2 * 285.8 / (0.2 * 285.8 + 0.8 * 890.6)
    assert summary["chp_hydrogen_hhv_kwh"] == pytest.approx(share * summary["chp_fuel_hhv_kwh"], rel=1e-3)
    assert summary["operating_cost"] == pytest.approx(
        (0.1 + 0.2 * share) * summary["chp_fuel_hhv_kwh"] + 0.1 * summary["boiler_fuel_hhv_kwh"], rel=1e-4
    )


def test_slip_and_upkeep_are_in_the_run_and_in_its_stored_result(on_file, tmp_path):
    plain = run(on_file(tariff=TARIFF)).summary
    upkeep = {"cost_per_run_hour": 0.2, "cost_per_start": 0.5}
    result = run(on_file(chp__methane_slip_g_per_kwh_lhv=1.0, tariff=TARIFF | upkeep))
    summary = result.summary
    assert summary["co2_kg"] - plain["co2_kg"] == pytest.approx(29.8 * summary["chp_fuel_lhv_kwh"] / 1000)
    assert summary["operating_cost"] - plain["operating_cost"] == pytest.approx(
        0.2 * summary["chp_run_hours"] + 0.5 * summary["chp_starts"]
    )
    result.save(tmp_path / "run")
    judged = assess(tmp_path / "run", bound=False).summary
    assert [judged["co2_kg"], judged["operating_cost"]] == pytest.approx([summary["co2_kg"], summary["operating_cost"]])


def test_a_hydrogen_cell_burns_hydrogen_and_nothing_else(on_file):
    assert run(on_file(chp__unit="hydrogen-pem")).summary["chp_fuel"] == "hydrogen"
    for settings in ({"chp__fuel": "natural-gas"}, {"chp__fuel_composition": BLEND}):
        with pytest.raises(InputError, match="runs on hydrogen only"):
            run(on_file(chp__unit="hydrogen-pem", **settings))


def test_the_rest_of_a_blend_must_be_named():
    with pytest.raises(InputError, match="to say what they are"):
        short(chp__fuel="hydrogen", chp__fuel_composition=BLEND)
