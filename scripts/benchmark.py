"""The EnergyPlus engine's cost beside the bare engine, and what coarser steps cost in accuracy: docs/performance.md.

Both want an idle machine. `speed` needs Linux and takes as long as eight EnergyPlus years, and `steps` as two.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import builtin_scheme
import psutil
from common import hardware, publish, table, weather

from chp_cosim import Scenario, simulate


def children_cpu_s() -> float:
    times = os.times()
    return times.children_user + times.children_system


def whole_command(*arguments: str) -> tuple[float, float]:
    """CPU seconds of a ``chp-cosim run``, and the peak of the memory that its processes hold together, in MB."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "chp_cosim", "run", *arguments, "--out", f"{folder}/result"]
        process, peak = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.1)
        _, status, usage = ended
        if status:
            sys.exit(f"{command} failed")
        return usage.ru_utime + usage.ru_stime, peak / 1e6


def side_by_side(case: int, keep: Path) -> tuple[float, float, float]:
    """CPU seconds of the bare engine and of the command, and the command's memory."""
    house = builtin_scheme.building(Scenario.load(f"folstad-{case}", {"building.weather": weather("Oslo")}))
    before = children_cpu_s()
    with ThreadPoolExecutor(1) as pool:
        bare = pool.submit(builtin_scheme.run, house)
        ours_s, peak_mb = whole_command(f"folstad-{case}", "--weather", str(weather("Oslo")), "--no-baseline")
    keep.mkdir(parents=True, exist_ok=True)
    (keep / f"builtin-{case}.json").write_text(json.dumps(bare.result()))  # scripts/validate.py can use these too
    return children_cpu_s() - before - ours_s, ours_s, peak_mb


def speed(cases: list[int], repeats: int, keep: Path) -> None:
    """The two share one core at the same time, so that a drift in the machine's speed slows both alike."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    rows = []
    for case in cases:
        bare_s, ours_s, peak_mb = zip(*(side_by_side(case, keep) for _ in range(repeats)), strict=True)
        times = (", ".join(f"{seconds:.0f}" for seconds in each) for each in (bare_s, ours_s))
        rows.append([f"`folstad-{case}`", *times, f"{sum(ours_s) / sum(bare_s):.2f}", f"{max(peak_mb):.0f}"])
    header = ["Plant", "Bare engine, CPU s", "`chp-cosim run --no-baseline`, CPU s", "Ratio of sums", "Peak memory, MB"]
    publish("performance.md", "speed", f"{table(header, rows)}\n\nMeasured on {hardware()}.")


def steps() -> None:
    keys = ("primary_energy_kwh", "chp_electricity_kwh", "chp_fuel_hhv_kwh", "grid_import_kwh", "grid_export_kwh")
    rows, finest = [], None
    for minutes in (1, 5, 10, 15):
        scenario = Scenario.load("folstad-2", {"building.weather": weather("Oslo"), "period.step_minutes": minutes})
        before = children_cpu_s()
        summary = simulate(scenario, baseline=False).summary
        cpu_s, finest = children_cpu_s() - before, finest or summary
        changes = [f"{100 * (summary[key] / finest[key] - 1):+z.1f} %" for key in keys]
        residual = f"{100 * summary['heat_balance_residual']:.2f} %"
        rows.append([minutes, f"{cpu_s:.0f}", *changes, summary["chp_starts"], residual])
    header = ["Step, min", "CPU s", "Primary energy", "CHP electricity", "CHP fuel", "Import", "Export", "Starts"]
    publish("performance.md", "steps", table([*header, "Heat residual"], rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["speed", "steps"])
    parser.add_argument("--cases", type=int, nargs="+", default=[2, 7], help="presets to time; 7 also sheds loads")
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--keep", type=Path, default=Path("results/annual/oslo"))
    options = parser.parse_args()
    speed(options.cases, options.repeats, options.keep) if options.table == "speed" else steps()
