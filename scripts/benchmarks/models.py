"""A year of a user's model with its sizes given, against the untouched model with no outputs, in Chicago's weather.

The three models of the engine's wheel were chosen as common types of building that are quick to simulate.
"""

import json
from collections.abc import Iterator

from plain_run import bare_arguments

from benchmarks.measuring import Job, Options, Row, cost, side_by_side
from chp_cosim import Scenario
from chp_cosim.engines.energyplus.coupling.prepare import open_building
from chp_cosim.inputs.catalogue import engine_package

MODELS = {"Small office": "SmallOffice", "Restaurant": "FullServiceRestaurant", "Shop": "Stand-aloneRetail"}
SIZES = ("chp.rated_power_w", "tank.volume_m3", "boiler.capacity_w")
SIZING = f"""
import json, sys
from chp_cosim import Scenario
from chp_cosim.engines.interface import Monitor
from chp_cosim.plant.sizes import given
from chp_cosim.simulation.single import resolve

scenario = resolve(Scenario().with_values(json.loads(sys.argv[1])), Monitor())
print(json.dumps({{key: given(scenario, key) for key in {SIZES}}}))
"""


def measure(options: Options) -> Iterator[Row]:
    wheel = engine_package() / "data" / "model"
    files = {name: wheel / f"RefBldg{stem}New2004_Chicago.idf" for name, stem in MODELS.items()}
    for name, file in ({"Five-zone office": options.needed("office")} | files).items():
        folder, end = options.folder / file.stem, "01-03" if options.quick else "12-31"
        values = {"building.model": str(file), "building.weather": "chicago", "period.end": end}
        bare = Job(bare_arguments(open_building(Scenario().with_values(values)), folder / "bare"), folder)
        settings = [f"--set={key}={value}" for key, value in values.items()]
        run = ["-m", "chp_cosim", "run", *settings, "--out", folder / "result", "--overwrite"]

        default = None if name in MODELS else cost(Job(run, folder / "cache"))
        sizing = cost(Job(["-c", SIZING, json.dumps(values)], folder / "cache"))  # which leaves the as-built run cached
        sizes = [f"--set={key}={value}" for key, value in json.loads(sizing.output).items()]
        untouched, ours = side_by_side(bare, Job([*run, *sizes, "--no-baseline"], folder / "cache"))
        what = f"{name}: `run --no-baseline`, with the as-built run cached"
        yield Row(what, "CPU s", ours.cpu_s, untouched.cpu_s, at_most=2)
        if default:
            what = f"{name}: `run` with no sizes and an empty cache, which makes three simulations"
            yield Row(what, "CPU s", default.cpu_s, untouched.cpu_s)
