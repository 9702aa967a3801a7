"""Repeat the search of Sølberg, Vaagen and Jurca (2021), and write its table in docs/methods/sizing.md."""

import json
import subprocess
import sys
import tempfile

from common import publish, table

SEARCH = [
    "search.min_autonomy_hours=72",
    "sweep.pv.rated_power_w={low=0, high=3240, step=360}",
    "sweep.battery.capacity_kwh={low=0, high=103.2, step=10.32}",
]


def summary_of(folder: str, *arguments: str) -> dict:
    command = [sys.executable, "-m", "chp_cosim", "size", *arguments, "--json"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout)["summary"]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        sheet = summary_of(folder, "sheet", "nepal-village", "--check", "--out", "nepal")
        best = summary_of(folder, "search", "nepal/check/scenario.toml", *(f"--set={each}" for each in SEARCH))
    rows = [("The study's cheapest", 6, 3, "50 %", "about 4", "9.34 to 11.04")]
    for name, summary in (("The sheet's sizes", sheet), ("The cheapest here", best)):
        sizes = round(summary["pv_rated_power_w"] / 360), round(summary["battery_capacity_kwh"] / 10.32)
        figures = f"{summary['battery_lowest_soc'] * 100:.0f} %", f"{summary['battery_life_years']:.1f}"
        rows.append((name, *sizes, *figures, f"{summary['cost_per_kwh_used']:.2f}"))
    header = ("", "Modules", "Battery strings", "Lowest charge", "Battery life, years", "NOK for a kWh used")
    publish("methods/sizing.md", "nepal", table(header, rows))


if __name__ == "__main__":
    main()
