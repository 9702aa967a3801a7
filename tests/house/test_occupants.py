"""Occupants and users' own profiles, on both engines."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, run, short
from shed import SIZED, shed

from chp_cosim import InputError, Scenario
from chp_cosim.base.files import cache_folder

ENGINES = ("fast", "energyplus")
DAYS = {"period__start": "02-06", "period__end": "02-09"}


@pytest.mark.parametrize(
    ("settings", "moved"),
    [
        ({"load_management__mode": "shed", "load_management__limit_w": 3200}, "electricity_shed_kwh"),
        ({"load_management__mode": "shift", "control__strategy": "boiler-only"}, "electricity_shifted_kwh"),
    ],
)
def test_the_engines_agree_while_loads_are_managed(settings, moved):
    fast, slow = (run(short("realistic-house", engine=engine, **DAYS, **settings)) for engine in ENGINES)
    assert slow.summary["balances_close"]
    assert slow.summary[moved] > 10
    assert fast.summary[moved] == pytest.approx(slow.summary[moved], rel=0.005)
    for key, share in (("electricity_demand_kwh", 0.001), ("hot_water_kwh", 0.005), ("space_heating_kwh", 0.02)):
        assert fast.summary[key] == pytest.approx(slow.summary[key], rel=share)
    assert np.allclose(fast.series.hot_water_w, slow.series.hot_water_w, rtol=0.005, atol=1)
    plain = run(short("realistic-house", engine="fast", **DAYS)).series.electricity_demand_w
    kept_w = slow.series.electricity_demand_w + slow.series.get(
        "electricity_deferred_w", slow.series.electricity_shed_w
    )
    assert np.allclose(kept_w, plain, atol=3)


def test_another_seed_needs_no_recording():
    first = run(short(engine="fast", occupants__seed=1, **DAYS))
    before = set(cache_folder("demand").glob("*.npz"))
    second = run(short(engine="fast", occupants__seed=2, **DAYS), baseline=True)
    assert before and set(cache_folder("demand").glob("*.npz")) == before
    assert not np.allclose(first.series.hot_water_w, second.series.hot_water_w)
    assert np.allclose(second.baseline.series.hot_water_w, second.series.hot_water_w)


def profile(path, days=4, **columns):
    index = pd.date_range("2017-02-06", periods=days * 1440, freq="min", name="time")
    pd.DataFrame({name: values(index) for name, values in columns.items()}, index=index).to_csv(path)
    return path


@pytest.mark.parametrize("engine", ENGINES)
def test_own_profiles_are_served_as_given(tmp_path, engine):
    """A kettle of 2 kW for 6 minutes in every hour, and 10 litres a minute for 5 minutes at 3 in the night."""
    kettle = profile(tmp_path / "kettle.csv", power_kw=lambda t: 2.0 * (t.minute < 6))
    shower = profile(tmp_path / "shower.csv", water_l=lambda t: 10.0 * ((t.hour == 3) & (t.minute < 5)))
    own = {"occupants__electricity": [str(kettle)] * 3, "occupants__hot_water": shower}
    summary = run(short(engine=engine, **DAYS, **own)).summary
    assert summary["appliances_kwh"] == pytest.approx(4 * 24 * 3 * 0.2, rel=1e-4)
    assert summary["lighting_kwh"] == pytest.approx(0, abs=1e-6)
    assert summary["hot_water_kwh"] == pytest.approx(4 * 50 * 4.18 * (38 - 7) / 3600, rel=0.003)


def test_a_changed_profile_is_read_again(tmp_path):
    for heat_w in (500.0, 800.0):
        file = profile(tmp_path / "heat.csv", hot_water_w=lambda t, w=heat_w: np.full(len(t), w))
        summary = run(short(engine="fast", occupants__hot_water=file, **DAYS)).summary
        assert summary["hot_water_kwh"] == pytest.approx(heat_w * 96 / 1000, rel=1e-4)


@pytest.mark.parametrize("engine", ENGINES)
def test_what_has_no_place_is_refused(tmp_path, engine):
    def file(name, value=100.0, **more):
        return str(profile(tmp_path / f"{name}.csv", **more, **{name: lambda t: np.full(len(t), value)}))

    shift = {"load_management__mode": "shift"}
    for settings, message in (
        ({"occupants__electricity": file("power")}, "has no unit"),
        ({"occupants__electricity": file("water_l")}, "has no unit"),
        ({"occupants__electricity": file("minus_w", -999.0)}, "must be between"),
        ({"occupants__hot_water": file("flow_l_per_min", 600.0)}, "must be between"),
        ({"occupants__electricity": [file("flat_w")] * 2}, "each of its 3 flats"),
        ({"occupants__electricity": file("flat_w"), **shift}, "no load can be shed or shifted"),
    ):
        with pytest.raises(InputError, match=message):
            run(short(engine=engine, **DAYS, **settings))
    with pytest.raises(InputError, match="is for the bundled houses"):
        run(shed(tmp_path, engine=engine, occupants__seed=1, **SIZED))


def test_init_writes_the_realistic_house():
    written, preset = Scenario.load(ROOT / "examples" / "house.toml"), Scenario.load("realistic-house")
    for table in ("building", "occupants", "chp", "tank", "boiler", "tariff"):
        assert getattr(written, table) == getattr(preset, table)
    assert Scenario().occupants is None
