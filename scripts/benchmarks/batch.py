"""Whole `batch` commands on the house at one-minute steps: 1,000 fast years, and two workers against one.

The runs differ in a parameter of the strategy. Start-up and the report are included. It needs two idle cores.
"""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

from benchmarks.measuring import Cost, Job, Options, Row, cost


def batch(options: Options, runs: int, *arguments: str, out: str | None = None) -> Cost:
    """Run a study of this many runs, in a new folder unless ``out`` names one."""
    study = options.folder / "study.toml"
    study.write_text(f'[sample]\nruns = {runs}\nranges."control.target_c" = [58, 66]\n')
    folder = options.folder / out if out else Path(tempfile.mkdtemp(dir=options.folder))
    return cost(Job(["-m", "chp_cosim", "batch", study, "--out", folder, *arguments], options.folder / "cache"))


def on_dask(options: Options, workers: int, runs: int, *arguments: str) -> Cost:
    """The cluster is new, and is started before the clock."""
    from distributed import LocalCluster

    with (
        patch.dict(os.environ, CHP_COSIM_CACHE=str(options.folder / "cache")),  # also undoes the settings of Dask
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        ) as cluster,
    ):
        return batch(options, runs, *arguments, "--scheduler", cluster.scheduler_address)


def measure(options: Options) -> Iterator[Row]:
    years, year_end, months_end = (4, "01-01", "01-01") if options.quick else (1000, "12-31", "02-28")
    year = ["--summaries-only", "--jobs", "2", f"--set=period.end={year_end}"]
    batch(options, 1, *year, "--set=engine=fast")  # converts the model, records the demand, and compiles
    slow, fast = batch(options, 1, *year, "--no-baseline"), batch(options, years, *year, "--set=engine=fast")
    what = f"{years:,} fast years on two workers, summaries only"
    yield Row(f"{what}, against one EnergyPlus year", "s", fast.wall_s, slow.wall_s, at_most=1)
    yield Row(f"{what}: memory of all processes", "MB", fast.peak_mb)

    months = ["--no-baseline", f"--set=period.end={months_end}"]
    what = "EnergyPlus runs of January and February"
    one, two = (batch(options, 4, *months, f"--jobs={n}").wall_s for n in (1, 2))
    yield Row(f"Four {what}: one local worker, against two", "s", one, two, at_least=1.8)
    one, two = (on_dask(options, n, 8, *months).wall_s for n in (1, 2))
    yield Row(f"Eight {what}: one Dask worker, against two", "s", one, two, at_least=1.8)
