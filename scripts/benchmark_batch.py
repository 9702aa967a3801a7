"""Measures how batches scale, and writes the tables of docs/batches.md. Needs two idle cores.

    python scripts/benchmark_batch.py [scaling] [memory] [sweep]

Left out: scaling and memory, in about half an hour. The sweep takes about five more.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from common import hardware, publish, table

PAGE = "batches.md"
RUNS, LAST_DAY, TURNS = 8, "02-28", 3


class Measured(NamedTuple):
    seconds: float
    parent_mb: float
    worker_mb: float
    series_mb: float


def batch(runs: int, *options: str, watch: bool = False) -> Measured:
    """Run the command on so many variants of a controller, in a new folder. ``watch`` samples its peak memory."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.toml").write_text(f'[sample]\nruns = {runs}\nranges."control.target_c" = [58, 66]\n')
        command = [sys.executable, "-m", "chp_cosim", "batch", "study.toml", "--out", "out", *options]
        peaks = [0.0, 0.0]
        with (folder / "log").open("w") as log:
            started = time.perf_counter()
            process = psutil.Popen(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
            while watch and process.poll() is None:
                with suppress(psutil.Error):
                    peaks[0] = max(peaks[0], peak_mb(process))
                    peaks[1] = max([peaks[1], *map(peak_mb, process.children())])
                time.sleep(0.1)
            code, seconds = process.wait(), time.perf_counter() - started
        if code:
            sys.exit((folder / "log").read_text())
        series = sum(file.stat().st_size for file in folder.glob("out/store/*/*/series.parquet"))
        return Measured(seconds, *peaks, series / 1e6)


def peak_mb(process: psutil.Process) -> float:
    """The high-water mark where Linux keeps one, and otherwise the memory in use now."""
    with suppress(OSError, IndexError):
        return int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return process.memory_info().rss / 1e6


def on_dask(workers: int, *options: str) -> Measured:
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        return batch(RUNS, *options, "--scheduler", cluster.scheduler_address)


def scaling() -> None:
    """The four take turns, as a shared machine is now and then much slower."""
    options = ["--no-baseline", "--set", f"period.end={LAST_DAY}"]
    batch(1, "--no-baseline", "--set", "period.end=01-01")  # converts the model, once for all
    seconds = {"Local": ([], []), "Dask": ([], [])}
    for _ in range(TURNS):
        for n in (1, 2):
            seconds["Local"][n - 1].append(batch(RUNS, *options, "--jobs", str(n)).seconds)
        for n in (1, 2):
            seconds["Dask"][n - 1].append(on_dask(n, *options).seconds)
    rows = [
        (
            name,
            *(", ".join(f"{s:.0f}" for s in times) for times in (one, two)),
            *(f"{of(one) / of(two):.2f}" for of in (min, sum)),
        )
        for name, (one, two) in seconds.items()
    ]
    header = ("", "One worker, s", "Two workers, s", "Ratio of the best", "Ratio of sums")
    text = f"{RUNS} EnergyPlus runs of the house, 01-01 to {LAST_DAY} at one-minute steps ({hardware()}):\n\n"
    publish(PAGE, "batch-scaling", text + table(header, rows))


def memory() -> None:
    options = ["--jobs", "2", "--set", "engine=fast", "--set", "period.end=01-31"]
    batch(1, *options)  # records the demand, and compiles
    found = {runs: batch(runs, *options, watch=True) for runs in (20, 200)}
    rows = [(runs, f"{each.series_mb:,.0f} MB", f"{each.parent_mb:.0f} MB") for runs, each in found.items()]
    text = "Runs of January at one-minute steps on the fast engine, with their series kept:\n\n"
    publish(PAGE, "batch-memory", text + table(("Runs", "Series on disk", "Peak memory of the parent"), rows))


def sweep() -> None:
    options = ["--summaries-only", "--jobs", "2"]
    year = batch(1, *options, "--no-baseline").seconds
    batch(1, *options, "--set", "engine=fast")  # records the demand, and compiles
    found = batch(1000, *options, "--set", "engine=fast", watch=True)
    row = f"{found.seconds:.0f} s", f"{year:.0f} s", f"{found.seconds / year:.2f}", f"{found.worker_mb:.0f} MB"
    header = "1,000 fast years", "One EnergyPlus year", "Ratio", "Peak memory of a worker"
    text = f"One-minute steps, summaries only, two workers, demand recorded beforehand ({hardware()}):\n\n"
    publish(PAGE, "batch-sweep", text + table(header, [row]))


if __name__ == "__main__":
    parts = {"scaling": scaling, "memory": memory, "sweep": sweep}
    if not set(sys.argv[1:]) <= set(parts) or (os.cpu_count() or 1) < 2:
        sys.exit(__doc__)
    for part in sys.argv[1:] or ["scaling", "memory"]:
        parts[part]()
