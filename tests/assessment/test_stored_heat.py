"""Heat that a short run takes from its tank, or leaves in it, is in no weighted figure. It must be named."""

import pandas as pd
import pytest
from helpers import run

from chp_cosim.assessment import assess


@pytest.fixture
def taps_only(on_file, tmp_path):
    """A steady 500 W of hot water, from a tank that holds 23 kWh for each 10 K."""

    def make(days, **settings):
        index = pd.date_range("2023-07-01", periods=24 * days, freq="h", name="time")
        pd.DataFrame({"hot_water_w": 500.0, "electricity_demand_w": 1000.0}, index).to_csv(tmp_path / "taps.csv")
        return on_file(demand__file=tmp_path / "taps.csv", **settings)

    return make


def test_a_drained_tank_is_named_beside_the_saving_and_the_bound(taps_only):
    result = run(taps_only(2, tank__volume_m3=2.0, control__strategy="mpc"), baseline=True)
    less_kwh = result.baseline.summary["tank_stored_kwh"] - result.summary["tank_stored_kwh"]
    (warning,) = (text for text in result.warnings if "heat in the tank" in text)
    assert f"too {'high' if less_kwh > 0 else 'low'} by the fuel for {abs(less_kwh):.1f} kWh" in warning
    assert f"{abs(less_kwh) / 24:.1%} of the heat" in warning
    notes = assess(result, definitions="en-15603").notes
    assert any("The bound leaves the same heat in the tank" in note for note in notes)


def test_under_one_per_cent_of_the_heat_it_is_not(taps_only):
    result = run(taps_only(60, tank__volume_m3=0.2), baseline=True)
    assert not any("tank" in text for text in assess(result, definitions="en-15603").notes)
    assert not any("heat in the tank" in text for text in result.warnings)
