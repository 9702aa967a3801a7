"""A year of the reference house at one-minute steps on the fast engine: the first run, later runs, and the folder."""

import json
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measuring import Job, Options, Row, cost, side_by_side
from chp_cosim import Command, Observation, ResultWarning, Scenario, simulate

WIND = {"wind": {"turbine": "windspot-3500", "hub_height_m": 18}}


class Thermostat:
    def step(self, obs: Observation) -> Command:
        run = obs.tank_c[-1] < 62.0 and (obs.chp_running or obs.tank_c[3] < 58.0)
        return Command(chp_power_w=obs.ratings.chp_power_w if run else 0.0)


class CompiledThermostat(Thermostat):
    compiled = True


def warm_s(scenario: Scenario, controller: Thermostat | None = None, repeats: int = 5) -> float:
    """The median CPU time of a run without its baseline, after one that loads the recording and compiles."""
    spent = []
    for _ in range(repeats + 1):
        start = time.process_time()
        simulate(scenario, controller, baseline=False)
        spent.append(time.process_time() - start)
    return median(spent[1:])


def warm_runs(end: str) -> dict[str, float]:
    warnings.simplefilter("ignore", ResultWarning)
    year = {"engine": "fast", "period.end": end}
    house = Scenario().with_values(year)
    return {
        "a built-in strategy": warm_s(house),
        "a compiled controller": warm_s(house, CompiledThermostat()),
        "a Python controller": warm_s(house, Thermostat(), repeats=1),
        "PV, wind and a battery": warm_s(Scenario.load("chp-pv-battery", year | WIND)),
        "hourly steps": warm_s(house.with_values({"period.step_minutes": 60})),
    }


def size_mb(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


def measure(options: Options) -> Iterator[Row]:
    end, folder = "01-07" if options.quick else "12-31", options.folder
    run = ["-m", "chp_cosim", "run", "--engine=fast", f"--set=period.end={end}", "--out"]
    cache = folder / "cache"
    ours, release = side_by_side(
        Job([*run, folder / "ours"], cache),
        Job([*run, folder / "release"], folder / "release-cache", options.needed("release")),
    )
    what = "`run --engine fast` from an empty cache, against release 0.1.0"
    yield Row(what, "CPU s", ours.cpu_s, release.cpu_s, at_most=0.4)
    yield Row(what, "peak MB", ours.peak_mb, release.peak_mb)
    yield Row("Its result folder", "MB", size_mb(folder / "ours"), size_mb(folder / "release"), at_most=0.5)
    yield Row("The same command again", "CPU s", cost(Job([*run, folder / "again"], cache)).cpu_s)
    for name, seconds in json.loads(cost(Job(["-m", __name__, end], cache)).output).items():
        yield Row(f"`simulate()` with {name}, once the house is recorded", "CPU s", seconds)


if __name__ == "__main__":
    print(json.dumps(warm_runs(sys.argv[1])))
