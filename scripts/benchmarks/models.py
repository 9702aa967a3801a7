"""A year of a user's model with its sizes given, against the untouched model with no outputs, in Chicago's weather.

The three models of the engine's wheel were chosen as common types of building that are quick to simulate. The sizes
are those that a run chooses for each model.
"""

from collections.abc import Iterator

from plain_run import bare_arguments

from benchmarks.measuring import Job, Options, Row, cost, side_by_side
from chp_cosim import Scenario
from chp_cosim.engines.energyplus.coupling.prepare import open_building
from chp_cosim.inputs.catalogue import engine_package

SIZES = ("chp.rated_power_w", "tank.volume_m3", "boiler.capacity_w")
MODELS = {
    "Five-zone office": (None, (4900, 0.6, 24_000)),
    "Small office": ("RefBldgSmallOfficeNew2004_Chicago.idf", (2600, 0.66, 40_000)),
    "Restaurant": ("RefBldgFullServiceRestaurantNew2004_Chicago.idf", (26_000, 3.6, 150_000)),
    "Shop": ("RefBldgStand-aloneRetailNew2004_Chicago.idf", (39_000, 4.6, 280_000)),
}


def measure(options: Options) -> Iterator[Row]:
    for name, (file, sizes) in MODELS.items():
        model = engine_package() / "data" / "model" / file if file else options.needed("office")
        folder, end = options.folder / model.stem, "01-03" if options.quick else "12-31"
        values = {"building.model": model, "building.weather": "chicago", "period.end": end}
        values |= dict(zip(SIZES, sizes, strict=True))
        bare = Job(bare_arguments(open_building(Scenario().with_values(values)), folder / "bare"), folder)
        settings = [f"--set={key}={value}" for key, value in values.items()]
        run = ["-m", "chp_cosim", "run", *settings, "--out", folder / "result", "--overwrite"]

        first = cost(job := Job([*run, "--no-baseline"], folder / "cache"))
        lean = Job([*run, "--no-baseline", "--no-report", "--out", folder / "no report"], job.cache)
        untouched, later, unreported = side_by_side(bare, job, lean)
        what = f"{name}: `run --no-baseline`"
        yield Row(f"{what}, empty cache, with the as-built run", "CPU s", first.cpu_s, untouched.cpu_s, at_most=2)
        yield Row(f"{what}, a later run", "CPU s", later.cpu_s, untouched.cpu_s, at_most=2)
        yield Row(f"{what}, a later run with `--no-report`", "CPU s", unreported.cpu_s, untouched.cpu_s, at_most=2)
        if not file:
            whole = cost(Job(run, folder / "another cache"))
            what = f"{name}: `run` from an empty cache, with the as-built run and the baseline"
            yield Row(what, "CPU s", whole.cpu_s, untouched.cpu_s)
