"""A year of `folstad-2` at one-minute steps in Oslo, against release 0.1.0 and against the bare engine.

The bare engine runs the same house and plant under its own `FollowThermal` scheme, with no callbacks or outputs.
"""

from collections.abc import Iterator

import builtin_scheme
from common import ROOT, weather
from plain_run import bare_arguments

from benchmarks.measuring import Job, Options, Row, cost, side_by_side
from chp_cosim import Scenario


def measure(options: Options) -> Iterator[Row]:
    end, oslo, folder = "01-07" if options.quick else "12-31", weather("Oslo"), options.folder
    checkouts = {"ours": ROOT, "release": options.needed("release")}

    def command(name: str, last_day: str) -> Job:
        run = ["-m", "chp_cosim", "run", "folstad-2", "--weather", oslo, f"--set=period.end={last_day}"]
        return Job([*run, "--no-baseline", "--out", folder / name / last_day], folder / name / "cache", checkouts[name])

    for name in checkouts:
        cost(command(name, "01-01"))  # caches the converted model and the properties of the fluids
    house = builtin_scheme.building(Scenario.load("folstad-2", {"building.weather": oslo, "period.end": end}))
    plain = Job(bare_arguments(house, folder / "bare"), folder)
    ours, release, bare = side_by_side(command("ours", end), command("release", end), plain)
    yield Row("`run --no-baseline`, against release 0.1.0", "CPU s", ours.cpu_s, release.cpu_s, at_most=1.05)
    yield Row("`run --no-baseline`, against the bare engine", "CPU s", ours.cpu_s, bare.cpu_s)
    yield Row("Peak memory of both processes, against release 0.1.0", "MB", ours.peak_mb, release.peak_mb)
