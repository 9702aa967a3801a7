"""Time ``chp-cosim assess`` on one year and on ten years of one-minute meter readings.

Run as ``python scripts/benchmark_meters.py``. Each figure is the best of three whole commands, start-up included,
under every bundled definition. It needs 0.5 GB of temporary disk space.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

COMMAND = [sys.executable, "-c", "from chp_cosim.cli.main import main; main()", "assess", "--json"]
FORMS = {
    "ISO dates, commas": ("%Y-%m-%d", ",", ".", None),
    "day-first, semicolons, daylight saving": ("%d.%m.%Y", ";", ",", "Europe/Oslo"),
}


def write_meters(path: Path, years: int, date_format: str, separator: str, decimal: str, zone: str | None) -> int:
    """Eight columns of kWh to four decimals. The same day repeats, which makes it no quicker to read."""
    demand, chp, space, water = np.random.default_rng(0).uniform(0, 0.09, (4, 1440))
    day = {
        "electricity_demand_kwh": demand,
        "chp_electricity_kwh": chp,
        "chp_heat_kwh": chp * 2.4,
        "chp_fuel_hhv_kwh": chp * 4.1,
        "space_heating_kwh": space,
        "hot_water_kwh": water,
        "grid_import_kwh": np.maximum(demand - chp, 0),
        "grid_export_kwh": np.maximum(chp - demand, 0),
    }
    rows = [
        f" {minute // 60:02}:{minute % 60:02}" + "".join(f"{separator}{v:.4f}".replace(".", decimal) for v in values)
        for minute, values in enumerate(zip(*day.values(), strict=True))
    ]
    clock = pd.date_range("2013", str(2013 + years), freq="min", inclusive="left", tz=zone).tz_localize(None)
    day_of, dates = pd.factorize(clock.normalize())
    labels = list(pd.DatetimeIndex(dates).strftime(date_format))
    with path.open("w", encoding="utf-8") as file:
        file.write(separator.join(["time", *day]) + "\n")
        file.writelines(f"{labels[d]}{rows[m]}\n" for d, m in zip(day_of, clock.hour * 60 + clock.minute, strict=True))
    return len(clock)


def measure(path: Path) -> tuple[float, float]:
    """CPU seconds and wall seconds of one command."""

    def children_cpu_s() -> float:
        used = psutil.Process().cpu_times()
        return float(used.children_user + used.children_system)

    cpu_s, wall_s = children_cpu_s(), time.perf_counter()
    subprocess.run([*COMMAND, str(path)], check=True, capture_output=True)
    return children_cpu_s() - cpu_s, time.perf_counter() - wall_s


def main() -> None:
    print("| Form | Years | Rows | MB | CPU, s | Wall, s |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "meters.csv"
        for name, form in FORMS.items():
            for years in (1, 10):
                rows = write_meters(path, years, *form)
                cpu_s, wall_s = np.min([measure(path) for _ in range(3)], axis=0)
                print(f"| {name} | {years} | {rows:,} | {path.stat().st_size / 1e6:.0f} | {cpu_s:.1f} | {wall_s:.1f} |")


if __name__ == "__main__":
    main()
