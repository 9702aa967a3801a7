"""What the parts of the benchmark share: their options, a row of the table, and the cost of a process."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from common import ROOT


@dataclass(frozen=True)
class Options:
    folder: Path
    """An empty folder for this part's files, which is deleted afterwards."""
    quick: bool
    """Whether to shorten the work, to see that the part runs. Such figures are not published."""
    release: Path | None
    """A checkout of release 0.1.0."""
    office: Path | None
    """Sinergym's five-zone office, 5ZoneAutoDXVAV.epJSON."""
    sinergym: Path | None
    """The Python of an environment in which Sinergym is installed."""

    def needed(self, name: str) -> Path:
        return getattr(self, name) or sys.exit(f"This part needs --{name}; see --help.")


@dataclass(frozen=True)
class Row:
    """A figure, and the figure that it is divided by. The aim is for that ratio, or for a figure that stands alone."""

    what: str
    unit: str
    figure: float
    against: float | None = None
    at_most: float | None = None
    at_least: float | None = None

    def cells(self) -> list[str]:
        value = self.figure if self.against is None else self.figure / self.against
        aim = ""
        if self.at_most is not None:
            aim = f"≤ {self.at_most:,g}" + ("" if value <= self.at_most else ", missed")
        if self.at_least is not None:
            aim = f"≥ {self.at_least:,g}" + ("" if value >= self.at_least else ", missed")
        against, ratio = ("", "") if self.against is None else (_rounded(self.against), _rounded(value))
        return [f"{self.what}, {self.unit}", _rounded(self.figure), against, ratio, aim]


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


@dataclass(frozen=True)
class Job:
    """Arguments for Python, such as ``["-m", "chp_cosim", "run"]``, with the checkout and the cache to use."""

    arguments: list[str | Path]
    cache: Path
    checkout: Path = ROOT
    python: str | Path = sys.executable


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    """Of the process, and of the children that it waited for."""
    wall_s: float
    peak_mb: float
    """The most memory that the process and its children held together."""
    output: str


def cost(job: Job) -> Cost:
    """Run the job to its end. It can import the modules in scripts/."""
    path = os.pathsep.join([str(job.checkout / "src"), str(ROOT / "scripts")])
    environment = os.environ | {"PYTHONPATH": path, "CHP_COSIM_CACHE": str(job.cache), "OPENBLAS_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start, peak = time.perf_counter(), 0
        command = [job.python, *job.arguments]
        process = psutil.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, env=environment)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.25)
        wall_s, (_, status, usage) = time.perf_counter() - start, ended
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{command} failed:\n{errors.read()}")
        return Cost(usage.ru_utime + usage.ru_stime, wall_s, peak / 1e6, output.read())


def side_by_side(*jobs: Job) -> list[Cost]:
    """Run the jobs at the same time on one core, so that a drift in the machine's speed slows them alike."""
    core = max(os.sched_getaffinity(0))

    def pinned(job: Job) -> Cost:
        os.sched_setaffinity(0, {core})  # this thread, and so the process that it starts
        return cost(job)

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(pinned, jobs))
