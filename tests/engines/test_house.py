"""The reference house in the real engine."""

import json
import random
import re

import numpy as np
import pytest
from helpers import run, short

from chp_cosim import ChpMode, Command, ResultWarning, simulate
from chp_cosim.engines.energyplus import engine
from chp_cosim.engines.energyplus.coupling import prepare
from chp_cosim.equipment.fluids import FUELS, heating_values


@pytest.mark.parametrize("case", range(1, 10))
def test_every_preset_balances_and_serves_its_heat(case):
    result = run(short(f"folstad-{case}", period__start="03-20", period__end="03-21", period__step_minutes=1))
    summary, series = result.summary, result.series
    assert abs(summary["heat_balance_residual"]) < 0.005
    assert abs(summary["electricity_balance_residual"]) < 0.0001
    assert summary["heat_unmet_kwh"] < 0.005 * summary["space_heating_kwh"]
    assert not re.search(rb"\*\* Severe", result.files["eplusout.err"])
    assert len(series) == 2880
    assert (series.grid_import_w * series.grid_export_w == 0).all()
    assert (summary["chp_electricity_kwh"] > 0) == (case != 1)
    assert (summary["electricity_shed_kwh"] > 0) == (case in (3, 7))
    if case in (4, 5, 6, 7):
        assert summary["grid_export_kwh"] < 0.005 * summary["chp_electricity_kwh"]
    if case in (2, 3, 8, 9):
        assert summary["boiler_heat_kwh"] == 0
        assert summary["chp_starts"] < 2 * 2000 / 365


def test_totals_equal_the_engines_own_report(monkeypatch):
    """The engine is asked to write its meters too, and they are read before its folder goes."""
    meters = {
        "electricity_demand_kwh": ["Electricity:Facility"],
        "grid_import_kwh": ["ElectricityPurchased:Facility"],
        "grid_export_kwh": ["ElectricitySurplusSold:Facility"],
        "chp_electricity_kwh": ["Cogeneration:ElectricityProduced"],
        "chp_fuel_hhv_kwh": ["Cogeneration:NaturalGas"],
        "boiler_fuel_hhv_kwh": ["Heating:NaturalGas"],
    }
    variables = {
        "space_heating_kwh": "Zone Radiant HVAC Heating Energy",
        "hot_water_kwh": "Water Use Equipment Heating Energy",
        "chp_heat_kwh": "Generator Produced Thermal Energy",
        "chp_skin_loss_kwh": "Generator Zone Sensible Heat Transfer Energy",
        "boiler_heat_kwh": "Boiler Heating Energy",
        "tank_loss_kwh": "Water Heater Heat Loss Energy",
    }
    reported, silence, outcome = {}, prepare.timing.silence, engine.read_outcome

    def report(model):
        silence(model)
        model.only("OutputControl:Files")["output_eso"] = "Yes"
        for (name,) in meters.values():
            model.add("Output:Meter", name, key_name=name, reporting_frequency="RunPeriod")
        for name in variables.values():
            model.add("Output:Variable", name, variable_name=name, reporting_frequency="RunPeriod")

    def read(*arguments):
        head, body = (arguments[-1] / "eplusout.eso").read_text().split("End of Data Dictionary")
        for number, name in re.findall(r"^(\d+),\d+,(?:[^,\[]*,)?([^,\[]+) \[J\]", head, re.M):
            joules = float(re.search(rf"^{number},([^,\n]+)", body, re.M)[1])
            reported[name] = reported.get(name, 0) + abs(joules) / 3.6e6
        return outcome(*arguments)

    monkeypatch.setattr(prepare.timing, "silence", report)
    monkeypatch.setattr(engine, "read_outcome", read)
    summary = run(short(period__step_minutes=1, chp__rated_power_w=3000)).summary
    for key, name in ({key: name for key, (name,) in meters.items()} | variables).items():
        assert reported[name] > 1
        assert summary[key] == pytest.approx(reported[name], rel=0.001), key


class Erratic:
    def __init__(self, seed):
        self.random, self.command = random.Random(seed), Command()

    def step(self, obs):
        if self.random.random() < obs.step_s / 1800:
            power_w = self.random.choice([-5.0, 0.0, 1e9, 1e9, self.random.uniform(0, 5500)])
            self.command = Command(power_w, self.random.choice([None, None, True, False]))
        return self.command


@pytest.mark.parametrize(("seed", "step", "day"), [(1, 1, "07-10"), (2, 1, "01-10"), (3, 5, "04-10"), (4, 15, "10-10")])
def test_any_controller_keeps_the_balances_and_the_limits(seed, step, day):
    result = run(short(period__start=day, period__end=day[:-1] + "2", period__step_minutes=step), Erratic(seed))
    series = result.series
    running = series[series.chp_fuel_hhv_w > 0]
    assert result.summary["balances_close"]
    assert series.chp_command_w.max() == 1e9
    assert series.chp_electricity_w.between(0, 5500).all()
    assert running.chp_outlet_c.max() <= 80
    assert (series.tank_10_c.shift().loc[running.index].dropna() <= 70).all()


def test_a_controller_that_never_stops_is_stopped_and_told():
    class FlatOut:
        def step(self, obs):
            return Command(chp_power_w=5500)

    with pytest.warns(ResultWarning, match="return temperature was above the unit's limit"):
        result = simulate(short(period__start="07-01", period__end="07-01"), FlatOut(), baseline=False)
    assert result.series.tank_1_c.max() < 80
    assert result.summary["tank_vented_kwh"] == 0


def test_case_6_vents_in_summer():
    result = run(short("folstad-6", period__start="07-01", period__end="07-04"))
    assert result.summary["tank_vented_kwh"] > 10
    assert result.series.tank_1_c.max() == pytest.approx(98, abs=0.5)
    assert result.summary["balances_close"]


def test_heat_that_is_withheld_is_reported_as_unmet():
    class Nothing:
        def step(self, obs):
            return Command(0.0, boiler_on=False)

    result = run(short(period__end="01-10", period__step_minutes=15), Nothing(), baseline=True)
    cold, warm = (r.series.loc["2017-01-05":].sum() for r in (result, result.baseline))  # once the fabric has cooled
    served, asked = (total.space_heating_w + total.hot_water_w for total in (cold, warm))
    assert served < 0.05 * asked
    assert served + cold.heat_unmet_w == pytest.approx(asked, rel=0.15)
    assert result.series.room_c.iloc[-1] < 10
    assert any("was not met" in text for text in result.warnings)
    assert any("never ran" in text for text in result.warnings)


def test_the_observation_agrees_with_the_series():
    class Recorder:
        def __init__(self):
            self.seen = []

        def step(self, obs):
            self.seen.append(obs)
            return Command(np.float32(3000 if 2 <= obs.hour < 5 else 0))

    recorder = Recorder()
    series = run(short(period__end="01-01", period__step_minutes=1), recorder).series
    seen = recorder.seen
    assert [obs.time for obs in seen] == list(series.index)
    assert seen[0].weekday == series.index[0].weekday()
    assert seen[0].tank_c == (60.0,) * 10
    assert np.allclose([obs.tank_c for obs in seen[1:]], series.filter(regex=r"tank_\d+_c")[:-1], atol=1e-4)
    assert np.allclose([obs.electricity_demand_w for obs in seen], series.electricity_demand_w, atol=2)
    assert np.allclose([obs.heat_demand_w for obs in seen[1:]], (series.space_heating_w + series.hot_water_w)[:-1])
    assert np.allclose([obs.outdoor_c for obs in seen], series.outdoor_c, atol=1e-4)
    assert max(obs.direct_solar_w_m2 + obs.diffuse_solar_w_m2 for obs in seen) > 50
    assert [obs.chp_mode for obs in seen[120:123]] == [ChpMode.STANDBY, ChpMode.WARM_UP, ChpMode.NORMAL]
    assert [obs.chp_mode for obs in seen[1:]] == list(series.chp_mode[:-1])
    assert seen[130].chp_power_w == pytest.approx(3000)
    assert (seen[130].chp_running, seen[130].chp_state_s) == (True, 600)
    assert series.chp_starts.sum() == 1


def test_shed_and_served_add_up_to_the_unshed_demand():
    result = run(short("folstad-3"), baseline=True)
    summary, asked = result.summary, result.baseline.series.electricity_demand_w
    assert np.allclose(result.series.electricity_demand_w + result.series.electricity_shed_w, asked, atol=2)
    assert result.baseline.summary["electricity_shed_kwh"] == 0
    assert result.baseline_shed.summary["electricity_shed_kwh"] == pytest.approx(summary["electricity_shed_kwh"])
    assert 0 < summary["primary_energy_saving_like_for_like"] < summary["primary_energy_saving"]


def test_the_engine_and_coolprop_agree_on_a_fuel():
    gas = {"methane": 0.6, "carbon_dioxide": 0.2, "hydrogen": 0.15, "propane": 0.05}
    for settings, composition in (({}, FUELS["natural-gas"]), ({"chp__fuel_composition": gas}, gas)):
        result = run(short(period__end="01-01", period__step_minutes=15, **settings))
        summary, values = result.summary, heating_values(composition)
        ratio = summary["chp_fuel_hhv_kwh"] / summary["chp_fuel_lhv_kwh"]
        assert ratio == pytest.approx(values.hhv_j_m3 / values.lhv_j_m3, rel=0.001)
        assert json.loads(result.files["model.epJSON"]).keys() >= {"Generator:MicroCHP", "WaterHeater:Stratified"}


def test_a_period_may_run_over_new_year_on_other_weather():
    series = run(short(building__weather="sand-point", period__start="12-31", period__end="01-01")).series
    assert (str(series.index[0]), str(series.index[-1])) == ("2017-12-31 00:00:00", "2018-01-01 23:55:00")
    assert series.outdoor_c["2018-01-01 00:55"] == pytest.approx(4.0)


def test_the_passive_house_needs_far_less_heating_and_the_same_hot_water():
    plain, passive = (run(short(building__model=f"{name}-multifamily")).summary for name in ("tek10", "passive"))
    assert passive["balances_close"]
    assert passive["space_heating_kwh"] < 0.5 * plain["space_heating_kwh"]
    assert passive["hot_water_kwh"] == pytest.approx(plain["hot_water_kwh"], rel=0.01)
