"""``simulate`` as a script uses it."""

import subprocess
import sys
import threading

import pytest
from helpers import HOUSE, run, short

from chp_cosim import Command, InputError, Result, Scenario, SimulationError, simulate

DAY = {"period__end": "01-01", "period__step_minutes": 15}


class Returns:
    def __init__(self, command):
        self.command = command

    def step(self, obs):
        return self.command


def test_a_script_with_no_main_guard_runs_its_own_class_twice(tmp_path):
    script = """
from chp_cosim import Command, Scenario, simulate
POWER_W = 2000.0
class Mine:
    def step(self, obs):
        self.hour = obs.hour
        return Command(POWER_W)
day = Scenario().with_values({"period.end": "01-01", "period.step_minutes": 15})
for POWER_W in (2000.0, 1000.0):
    mine = Mine()
    print(simulate(day, mine, baseline=False).series.chp_electricity_w.max(), mine.hour)
"""
    (tmp_path / "mine.py").write_text(script)
    done = subprocess.run([sys.executable, "mine.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["2000.0", "23.75", "1000.0", "23.75"], done.stderr


def test_the_baseline_is_reused_until_something_that_it_depends_on_changes(tmp_path, monkeypatch):
    monkeypatch.setenv("CHP_COSIM_CACHE", str(tmp_path / "cache"))
    model = tmp_path / "house.idf"
    model.write_text(HOUSE.read_text())
    first = run(short(**DAY, building__model=model), baseline=True)
    prices = {"tariff__import_per_kwh": 1, "tariff__export_per_kwh": 0, "tariff__fuel_per_kwh": 0}
    other = run(short(**DAY, building__model=model, chp__rated_power_w=3000, **prices), baseline=True)
    model.write_text(HOUSE.read_text().replace("1.016,", "2.5,"))
    changed = run(short(**DAY, building__model=model), baseline=True)

    assert [r.provenance["baseline_reused"] for r in (first, other, changed)] == [False, True, False]
    assert other.baseline.series.equals(first.baseline.series)
    assert other.summary["baseline_operating_cost"] == pytest.approx(first.baseline.summary["grid_import_kwh"])
    assert changed.summary["baseline_primary_energy_kwh"] > first.summary["baseline_primary_energy_kwh"]
    summary = first.summary
    fuel_kwh = summary["chp_fuel_hhv_kwh"] + summary["boiler_fuel_hhv_kwh"]
    primary_kwh = 1.36 * fuel_kwh + 3.31 * (summary["grid_import_kwh"] - summary["grid_export_kwh"])
    assert summary["primary_energy_saving"] == pytest.approx(1 - primary_kwh / summary["baseline_primary_energy_kwh"])


def test_boiler_only_is_its_own_baseline():
    assert run(short("folstad-1", **DAY), baseline=True).summary["primary_energy_saving"] == 0


def test_a_saved_result_opens_whole_and_its_scenario_runs_again(tmp_path):
    result = run(short("folstad-7", **DAY), baseline=True)
    again = Result.load(result.save(tmp_path / "a"))
    assert again.summary == result.summary
    assert again.files == result.files
    for stored, made in ((again, result), (again.baseline_shed, result.baseline_shed)):
        assert stored.series.index.equals(made.series.index) and stored.series.dtypes.equals(made.series.dtypes)
        for name, values in made.series.items():
            within = {"abs": 0.004} if name.endswith("_c") else {"rel": 4e-6, "abs": 0}
            assert stored.series[name].to_numpy() == pytest.approx(values.to_numpy(), **within), name
    assert run(Scenario.load(tmp_path / "a" / "scenario.toml")).series.equals(result.series)
    with pytest.raises(InputError, match="holds a result already"):
        result.save(tmp_path / "a")


def test_a_controller_that_raises_is_shown_with_its_line_and_the_time():
    class Fragile:
        def step(self, obs):
            return Command(1.0 / (obs.hour < 6.5))

    with pytest.raises(SimulationError, match=r"(?s)2017-01-01 06:30.*obs.hour < 6.5.*ZeroDivisionError"):
        run(short(**DAY), Fragile())


@pytest.mark.parametrize(("command", "message"), [(Command(float("nan")), "finite number"), (5500, "return a Command")])
def test_a_bad_command_fails_the_run(command, message):
    with pytest.raises(SimulationError, match=f"00:00.*{message}"):
        run(short(**DAY), Returns(command))


@pytest.mark.parametrize(
    ("controller", "message"),
    [(Returns, "not its class"), (object(), "no method step"), (Returns(threading.Lock()), "cannot be sent")],
)
def test_what_cannot_be_a_controller_is_refused(controller, message):
    with pytest.raises(InputError, match=message):
        simulate(short(**DAY), controller, baseline=False)


def test_a_fatal_error_shows_its_severe_lines_only(tmp_path):
    model = tmp_path / "broken.idf"
    model.write_text(HOUSE.read_text().replace("  Occupancy,", "  No Such Schedule,", 1))
    with pytest.raises(SimulationError, match=r"(?i)Severe.*No Such Schedule") as caught:
        run(short(**DAY, building__model=model))
    assert len(str(caught.value).splitlines()) < 12


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"period__step_minutes": 7}, "Choose from 1, 2"),
        ({"period__step_minutes": 30}, "1 to 15 minutes"),
        ({"period__year": 2020, "period__end": "03-05"}, "no 29 February"),
        ({"boiler__capacity_w": 0, "chp__rated_power_w": 0}, "neither a CHP nor a boiler"),
        ({"boiler__capacity_w": 2e6}, "too small for this plant"),
        ({"load_management": {"mode": "shed", "limit_w": 1, "shed": ["dryr"]}}, "Did you mean 'dryer'"),
    ],
)
def test_what_cannot_be_simulated_is_refused_before_the_run(settings, message):
    with pytest.raises(InputError, match=message):
        simulate(short(**settings))
