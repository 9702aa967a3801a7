"""The Gymnasium environment on both engines, beside Sinergym. An episode is a year, with an action every 15 minutes."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from common import ROOT

from benchmarks.measuring import Job, Options, Row, cost
from chp_cosim.engines.energyplus.install import bundled_engine, companion
from chp_cosim.inputs.catalogue import weathers


def timed(options: Options, package: str, python: str | Path = sys.executable, **arguments: object) -> dict[str, float]:
    command = [ROOT / "scripts" / "gym_rate.py", package, json.dumps(arguments, default=str)]
    return json.loads(cost(Job(command, options.folder / "cache", python=python)).output.splitlines()[-1])


def measure(options: Options) -> Iterator[Row]:
    month, day = (1, 14) if options.quick else (12, 31)
    idd = companion(bundled_engine(), "Energy+.idd") or sys.exit("Sinergym needs an IDD. Install the eppy extra.")
    places = {"folder": options.folder, "idd_folder": idd.parent, "weather": weathers()["chicago"].name}
    theirs = timed(options, "sinergym", options.needed("sinergym"), **places, month=month, day=day)

    period = {"period.end": f"{month:02}-{day:02}"}
    office = period | {"building.model": options.needed("office"), "building.weather": "chicago"}
    ours = timed(options, "chp_cosim", values=office)
    assert ours["steps"] == theirs["steps"]
    what = "The office on EnergyPlus, against Sinergym"
    yield Row(what, "steps a second", ours["clock"], theirs["clock"], at_least=1)
    yield Row(what, "steps a CPU second", ours["cpu"], theirs["cpu"])

    for name, values in (("office", office), ("house", period | {"period.step_minutes": 5})):
        fast = timed(options, "chp_cosim", values=values | {"engine": "fast"}, episodes=3)
        what = f"The {name} on the fast engine"
        yield Row(what, "steps a CPU second", fast["cpu"], at_least=30_000)
        if name == "office":
            yield Row(f"{what}, against Sinergym", "steps a CPU second", fast["cpu"], theirs["cpu"], at_least=20)
        yield Row(f"{what}: reset to a random week, median", "CPU ms", fast["reset_median"], at_most=10)
        yield Row(f"{what}: reset to a random week, 99th percentile", "CPU ms", fast["reset_99"], at_most=10)
