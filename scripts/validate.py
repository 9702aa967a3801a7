"""Run the nine cases of Folstad (2014) on Oslo weather, and write the results into docs/methods/validation.md.

About 15 minutes on one core. Finished runs are kept and reused: delete their folder after a change to the physics.
"""

import argparse
import warnings
from bisect import bisect_left
from functools import cache
from pathlib import Path
from typing import NamedTuple

from common import publish, table, weather

from chp_cosim import Result, Scenario, simulate


class Published(NamedTuple):
    """Savings in per cent, energies in kWh/m²."""

    primary_saving: float
    co2_saving: float | None
    chp_electricity: float
    fuel_hhv: float
    warm_up_hours: float
    skin_loss: float


PUBLISHED = {
    2: Published(17.18, 13.64, 34.86, 154.28, 280.21, 11.44),
    3: Published(31.29, 26.58, 37.28, 163.79, 268.17, 11.68),
    4: Published(9.03, 7.54, 15.26, 121.07, 37.35, 10.99),
    5: Published(7.86, None, 17.14, 127.73, 58.15, 14.4),
    6: Published(6.98, 3.85, 28.19, 156.19, 0, 17.91),
    7: Published(17.69, 15.2, 18.09, 132.29, 40.12, 14.24),
    8: Published(15.54, 12.03, 34.31, 155.87, 298.58, 11.46),
    9: Published(34.29, 71.91, 34.86, 154.31, 280.21, 11.44),
}
CASES = {
    2: "heat-led",
    3: "heat-led, {shed:.0%} shed",
    4: "heat-led, no export",
    5: "electric-led",
    6: "electric-led, heat vented",
    7: "electric-led, {shed:.0%} shed",
    8: "heat-led, larger tank",
    9: "heat-led, biogas",
}
BASELINE_PRIMARY = 241.7
TRIALS = {
    4: ("no-charging", "with the tank's charging spread over a week", {"control.recharge_minutes": 10080}),
    5: ("hot-tank", "with the boiler at 65 to 68 °C", {"boiler.on_below_c": 65, "boiler.off_above_c": 68}),
}


def summary(keep: Path, case: int, name: str = "", settings: dict | None = None) -> dict:
    folder = keep / f"folstad-{case}{name}"
    if not folder.exists():
        scenario = Scenario.load(f"folstad-{case}", {"building.weather": weather("Oslo"), **(settings or {})})
        simulate(scenario, baseline=False).save(folder)
    result = Result.load(folder)
    return result.summary | {"severe": b"** Severe" in result.files["eplusout.err"]}


def saving(run: dict, baseline: dict, key: str) -> float:
    return 100 * (1 - run[key] / baseline[key])


def beside(published: float | None, ours: float, limit: float) -> str:
    if published is None:
        return f"none/{ours:.1f}"
    return f"{published:.1f}/" + (f"**{ours:.1f}**" if abs(ours - published) > limit else f"{ours:.1f}")


def faults(case: int, run: dict) -> list[str]:
    """What every preset must show, whatever the study printed."""
    checks = {
        "balances": run["balances_close"],
        "severe errors": not run["severe"],
        "unmet heat": run["heat_unmet_kwh"] < 0.005 * (run["space_heating_kwh"] + run["hot_water_kwh"]),
        "export": case not in (4, 5, 6, 7) or run["grid_export_kwh"] < 0.005 * run["chp_electricity_kwh"],
        "starts": run["chp_starts"] < 2000,
    }
    return [f"case {case}: {name}" for name, passed in checks.items() if not passed]


def calibration(base: dict) -> str:
    published = {
        "space heating": ("space_heating_kwh", 58.75),
        "hot water": ("hot_water_kwh", 29.95),
        "electricity": ("electricity_demand_kwh", 31.93),
        "primary energy": ("primary_energy_kwh", BASELINE_PRIMARY),
    }
    figures = (f"{name} {base[key] / base['floor_area_m2']:.4g} ({p:.4g})" for name, (key, p) in published.items())
    return f"In kWh/m² a year, with the published figures in brackets: {', '.join(figures)}."


def evidence(keep: Path, runs: dict[int, dict]) -> str:
    area, lines = runs[1]["floor_area_m2"], []
    for case, (label, change, settings) in TRIALS.items():
        trial, p = summary(keep, case, f"-{label}", settings | {"period.step_minutes": 10}), PUBLISHED[case]
        figures = [
            f"{name} {runs[case][key] / area:.1f} → {trial[key] / area:.1f} (published {published:.1f})"
            for name, key, published in (
                ("CHP electricity", "chp_electricity_kwh", p.chp_electricity),
                ("skin loss", "chp_skin_loss_kwh", p.skin_loss),
            )
        ]
        lines.append(f"- Case {case} {change}: {', '.join(figures)}.")
    return "\n".join(lines)


def on_fast_engine(case: int, control: dict) -> dict:
    settings = {"building.weather": weather("Oslo"), "engine": "fast"} | {f"control.{k}": v for k, v in control.items()}
    return simulate(Scenario.load(f"folstad-{case}", settings), baseline=False).summary


def with_matching_starts(case: int, control: dict) -> dict:
    """The run with no dead band whose minimum run and rest times bring its starts nearest to the study's."""
    wanted = PUBLISHED[case].warm_up_hours * 60

    @cache
    def trial(minutes: int) -> dict:
        rest = max(minutes // 3, 1)  # a third of the cycle, as in the presets
        times = {"min_run_minutes": minutes - rest, "min_rest_minutes": rest}
        return on_fast_engine(case, control | times | {"on_below_c": 98})

    cycles = range(2, 24)
    found = bisect_left(cycles, True, key=lambda minutes: trial(minutes)["chp_starts"] < wanted)
    return min(map(trial, cycles[max(found - 1, 0) : found + 1]), key=lambda each: abs(each["chp_starts"] - wanted))


def starts_table() -> str:
    baseline, rows = on_fast_engine(1, {}), []
    for case in (2, 3, 8, 9):
        matched = (with_matching_starts(case, control) for control in ({}, {"min_load": 1.0}))
        savings = (saving(run, baseline, "primary_energy_kwh") for run in (on_fast_engine(case, {}), *matched))
        rows.append([case, *(f"{figure:.1f}" for figure in (PUBLISHED[case].primary_saving, *savings))])
    return table(["Case", "Published", "Preset", "Starts matched", "Also at full load"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, default=Path("results/annual/oslo"), help="folder of finished runs")
    parser.add_argument("--starts", action="store_true", help="make the table of matched starts instead")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    if options.starts:
        publish("methods/validation.md", "folstad-starts", starts_table())
        return
    keep = options.keep
    runs = {case: summary(keep, case) for case in range(1, 10)}
    rows = []
    for case, p in PUBLISHED.items():
        run = runs[case]
        rows.append(
            [
                f"{case}: {CASES[case]}".format(shed=run["electricity_shed_kwh"] / runs[1]["electricity_demand_kwh"]),
                beside(p.primary_saving, saving(run, runs[1], "primary_energy_kwh"), 3),
                beside(p.co2_saving, saving(run, runs[1], "co2_kg"), 4),
                beside(p.chp_electricity, run["chp_electricity_kwh"] / run["floor_area_m2"], 0.1 * p.chp_electricity),
                f"{round(p.warm_up_hours * 60, -2):,.0f}/{run['chp_starts']:,}",
            ]
        )
    header = ["Case", "Primary energy saving, %", "CO2 saving, %", "CHP electricity, kWh/m²", "Starts"]
    publish("methods/house.md", "calibration", calibration(runs[1]))
    publish("methods/validation.md", "folstad", table(header, rows))
    publish("methods/validation.md", "folstad-evidence", evidence(keep, runs))
    if failed := [fault for case, run in runs.items() for fault in faults(case, run)]:
        raise SystemExit(f"Out of bounds: {', '.join(failed)}")


if __name__ == "__main__":
    main()
