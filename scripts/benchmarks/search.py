"""A sizing search over hourly years of the house, on every core, without its confirmation in EnergyPlus."""

import json
from collections.abc import Iterator

from benchmarks.measuring import Job, Options, Row, cost

DESIGNS = {
    "chp.rated_power_w": "[0, 1000, 2000, 3000, 5500]",
    "tank.volume_m3": "[0.5, 0.75, 1.0, 1.5]",
    "pv.rated_power_w": "{low=0, high=38000, step=2000}",
    "battery.capacity_kwh": "{low=0, high=40, step=10}",
}


def measure(options: Options) -> Iterator[Row]:
    designs = dict(zip(DESIGNS, ("[0]", "[1.0]", "[0, 38000]", "[0]"), strict=True)) if options.quick else DESIGNS
    search = ["size", "search", "house-search", "--confirm=0", "--json", "--out", options.folder / "out"]
    sweep = [f"--set=sweep.{key}={values}" for key, values in designs.items()]
    found = cost(Job(["-m", "chp_cosim", *search, *sweep], options.folder / "cache"))
    count = sum(row["status"] == "ok" for row in json.loads(found.output)["ranking"])
    yield Row(f"A search of {count:,} designs, with recording the house and compiling", "s", found.wall_s)
