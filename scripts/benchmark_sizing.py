"""Times a search of 2,000 designs, and repeats the search of the Nepal study for docs/methods/sizing.md.

    python scripts/benchmark_sizing.py [speed] [nepal]

Left out: both. The first needs two idle cores and takes about five minutes, the second half a minute.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import hardware, publish, table

DESIGNS = {
    "sweep.chp.rated_power_w": "[0, 1000, 2000, 3000, 5500]",
    "sweep.tank.volume_m3": "[0.5, 0.75, 1.0, 1.5]",
    "sweep.pv.rated_power_w": "{low=0, high=38000, step=2000}",
    "sweep.battery.capacity_kwh": "{low=0, high=40, step=10}",
}
NEPAL = {
    "search.min_autonomy_hours": "72",
    "sweep.pv.rated_power_w": "{low=0, high=3240, step=360}",
    "sweep.battery.capacity_kwh": "{low=0, high=103.2, step=10.32}",
}


def command(folder: str, *arguments: str, settings: dict[str, str] | None = None) -> tuple[float, dict]:
    """The seconds that it took, and what it printed."""
    options = [part for pair in (settings or {}).items() for part in ("--set", "=".join(pair))]
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "chp_cosim", *arguments, *options, "--json"],
        cwd=folder,
        env=os.environ | {"CHP_COSIM_CACHE": str(Path(folder) / "cache")},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - started, json.loads(done.stdout)


def speed() -> None:
    with tempfile.TemporaryDirectory() as folder:
        search = ("size", "search", "house-search", "--confirm", "0")
        first_s, found = command(folder, *search, "--out", "first", settings=DESIGNS)
        second_s, _ = command(folder, *search, "--out", "second", settings=DESIGNS)
        year = {"period.step_minutes": "1"}
        year_s, _ = command(folder, "run", "--no-baseline", "--no-report", settings=year)
    designs = f"{sum(row['status'] == 'ok' for row in found['ranking']):,} hourly years"
    rows = [
        ("One EnergyPlus year, without baseline or report", f"{year_s:.0f}", "1"),
        (f"{designs}, with recording the building and compiling", f"{first_s:.0f}", f"{first_s / year_s:.2f}"),
        ("The same again in a new folder, with those two cached", f"{second_s:.0f}", f"{second_s / year_s:.2f}"),
    ]
    note = f"{hardware()}. The search has every core, and is timed without its confirmation in EnergyPlus."
    print(f"{table(('', 'Seconds', 'Ratio'), rows)}\n\n{note}")


def nepal() -> None:
    with tempfile.TemporaryDirectory() as folder:
        sheet = command(folder, "size", "sheet", "nepal-village", "--check", "--out", "nepal")[1]["summary"]
        best = command(folder, "size", "search", "nepal/check/scenario.toml", settings=NEPAL)[1]["summary"]
    rows = [("The study's cheapest", 6, 3, "50 %", "about 4", "9.34 to 11.04")]
    for name, summary in (("The sheet's sizes", sheet), ("The cheapest here", best)):
        sizes = round(summary["pv_rated_power_w"] / 360), round(summary["battery_capacity_kwh"] / 10.32)
        figures = f"{summary['battery_lowest_soc'] * 100:.0f} %", f"{summary['battery_life_years']:.1f}"
        rows.append((name, *sizes, *figures, f"{summary['cost_per_kwh_used']:.2f}"))
    header = ("", "Modules", "Battery strings", "Lowest charge", "Battery life, years", "NOK for a kWh used")
    publish("methods/sizing.md", "nepal", table(header, rows))


if __name__ == "__main__":
    parts = {"speed": speed, "nepal": nepal}
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
