"""Ten times the usual work, against the usual work. Each figure is of a whole command, start-up included.

A run covers one year at most, so the fast engine gets ten times the steps. This part needs 0.5 GB of disk space.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Cost, Job, Options, Row, cost


def write_meters(path: Path, days: int) -> None:
    """Eight columns of kWh for each minute, as a Norwegian meter writes them: day first, and with daylight saving.

    The same day repeats, which makes the file no quicker to read.
    """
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
        f" {minute // 60:02}:{minute % 60:02}" + "".join(f";{value:.4f}".replace(".", ",") for value in values)
        for minute, values in enumerate(zip(*day.values(), strict=True))
    ]
    clock = pd.date_range("2013", periods=days * 1440, freq="min", tz="Europe/Oslo").tz_localize(None)
    day_of, dates = pd.factorize(clock.normalize())
    labels = list(pd.DatetimeIndex(dates).strftime("%d.%m.%Y"))
    with path.open("w", encoding="utf-8") as file:
        file.write(";".join(["time", *day]) + "\n")
        file.writelines(f"{labels[d]}{rows[m]}\n" for d, m in zip(day_of, clock.hour * 60 + clock.minute, strict=True))


def compared(what: str, small: Cost, large: Cost) -> Iterator[Row]:
    yield Row(what, "CPU s", large.cpu_s, small.cpu_s, at_most=10)
    yield Row(what, "peak MB", large.peak_mb, small.peak_mb, at_most=10)


def measure(options: Options) -> Iterator[Row]:
    (days, end), folder = (14, "01-14") if options.quick else (365, "12-31"), options.folder

    def command(*arguments: str | Path) -> Cost:
        return cost(Job(["-m", "chp_cosim", *arguments], folder / "cache"))

    def assess(years: int) -> Cost:
        write_meters(folder / "meters.csv", years * days)
        return command("assess", "--json", folder / "meters.csv")

    def run(last_day: str, minutes: float) -> Cost:
        period = [f"--set=period.end={last_day}", f"--set=period.step_minutes={minutes}"]
        return command("run", "--engine=fast", *period, "--out", folder / "result", "--overwrite")

    yield from compared("`assess` on ten years of one-minute readings, against one year", assess(1), assess(10))
    run(end, 5)  # records the house and compiles the plant
    yield from compared("`run --engine fast` at steps of 6 s, against one minute", run(end, 1), run(end, 0.1))
