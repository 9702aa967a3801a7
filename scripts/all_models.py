"""Run every model in the engine's wheel with no settings, and write a summary into docs/methods/couplings.md.

The heat that the plant served or left unmet is compared with what the generators make in a plain run of the untouched
IDF, to which only a run period and output requests are added. A week of all takes half an hour on one core.
"""

import argparse
import json
import re
import time
import warnings
from calendar import day_name
from datetime import date
from pathlib import Path

from common import publish, table

from chp_cosim import Scenario, simulate
from chp_cosim.engines.energyplus import engine
from chp_cosim.engines.energyplus.install import bundled_engine
from chp_cosim.engines.energyplus.runtime import exchange
from chp_cosim.engines.energyplus.runtime.api import Api, run_plain
from chp_cosim.engines.energyplus.runtime.process import run_child, work_folder
from chp_cosim.inputs.catalogue import engine_package

DATA = engine_package() / "data"
GENERATORS = {
    "Boiler:HotWater": "Boiler Heating Energy",
    "Boiler:Steam": "Boiler Heating Energy",
    "Coil:Heating:Fuel": "Heating Coil Heating Energy",
    "Coil:Heating:Electric": "Heating Coil Heating Energy",
    "WaterHeater:Mixed": "Water Heater Heating Energy",
    "WaterHeater:Stratified": "Water Heater Heating Energy",
    "ZoneHVAC:Baseboard:Convective:Electric": "Baseboard Total Heating Energy",
    "ZoneHVAC:HighTemperatureRadiant": "Zone Radiant HVAC Heating Energy",
    "ZoneHVAC:IdealLoadsAirSystem": "Zone Ideal Loads Supply Air Total Heating Energy",
    "DistrictHeating:Water": "District Heating Water Energy",
}


def untouched_kwh(model: Path, weather: Path, days: int, meters: tuple[str, ...] = ()) -> dict[str, float]:
    """The generators' ``heat``, and some meters, over the first days of January, found apart from the coupling."""
    text = re.sub(r"!.*", "", model.read_text("latin-1"))
    objects = [[field.strip() for field in each.split(",")] for each in text.split(";") if each.strip()]
    period = next(each for each in objects if each[0].lower() == "runperiod")
    days_in = (date(2017, int(period[2]), int(period[3])) - date(2017, 1, 1)).days  # not all start on 1 January
    weekday = day_name[(list(day_name).index(period[8].title()) - days_in) % 7]
    period[1:9] = ["WEEK", "1", "1", "", "1", str(days), "", weekday]
    kept = [each for each in objects if each[0].lower() != "runperiod" and not each[0].lower().startswith("output")]
    next(each for each in kept if each[0].lower() == "simulationcontrol")[4:6] = ["No", "Yes"]
    variables = {kind.lower(): variable for kind, variable in GENERATORS.items()}
    added = [
        ["Output:Variable", each[1], variables[each[0].lower()], "RunPeriod"]
        for each in kept
        if each[0].lower() in variables
    ]
    added += [
        ["Output:Variable", "*", f"Water Heater {cycle} Cycle Parasitic Tank Heat Transfer Energy", "RunPeriod"]
        for cycle in ("On", "Off")
    ]
    added += [["Output:Meter", meter, "RunPeriod"] for meter in meters]
    with work_folder() as folder:
        (folder / "in.idf").write_text("".join(",".join(each) + ";\n" for each in (*kept, period, *added)))
        arguments = ["-w", weather, "-d", folder, folder / "in.idf"]
        if run_child(run_plain, bundled_engine().library, arguments, folder=folder):
            raise RuntimeError((folder / "eplusout.err").read_text())
        head, body = (folder / "eplusout.eso").read_text().split("End of Data Dictionary")
    week = re.search(r"^1,WEEK,.*?(?=^1,|^End of Data)", body, re.M | re.S)[0]
    totals = dict.fromkeys(("heat", *meters), 0.0)
    for number, name in re.findall(r"^(\d+),\d+,(.*) \[J\]", head, re.M):
        totals[name if name in meters else "heat"] += float(re.search(rf"^{number},([^,\n]+)", week, re.M)[1]) / 3.6e6
    return totals


def timed_job(job: exchange.Job) -> exchange.Finished:
    """The exchange's own task, with a stopwatch on every callback. It returns their share as the controller."""
    spent_s, register = 0.0, Api.on

    def on(api: Api, point: str, callback) -> None:
        def timed(state) -> None:
            nonlocal spent_s
            start = time.thread_time()
            callback(state)
            spent_s += time.thread_time() - start

        register(api, point, timed)

    Api.on = on
    start = time.thread_time()
    finished = exchange.run_job(job)
    return finished._replace(controller=str(spent_s / (time.thread_time() - start)).encode())


def measure(model: Path, days: int) -> dict:
    weather = next((DATA / "weather").glob("*Denver*" if "Denver" in model.name else "*Chicago*"))
    shares = []

    def run_timed(_task, job, **options):
        finished = run_child(timed_job, job, **options)
        shares.append(float(finished.controller))
        return finished

    engine.run_child = run_timed
    settings = {"building.model": model, "building.weather": weather, "period.end": f"01-{days:02}"}
    result = simulate(Scenario().with_values(settings), baseline=False)
    reference = untouched_kwh(model, weather, days)["heat"]
    return result.summary | {"reference_kwh": reference, "python_share": shares[0], "warnings": result.warnings}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, default=Path("results/all-models"), help="folder of finished models")
    parser.add_argument("--days", type=int, default=7, choices=range(1, 32), metavar="N", help="from 1 January")
    parser.add_argument("--models", type=int, metavar="N", help="run only the N smallest")
    arguments = parser.parse_args()
    keep, days = arguments.keep / f"{arguments.days}-days", arguments.days
    every = sorted((DATA / "model").glob("*.idf"), key=lambda path: path.stat().st_size)
    keep.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore")
    rows, missed, differences, residuals = [], [], [], []
    for model in every[: arguments.models]:
        kept = keep / f"{model.stem}.json"
        if not kept.exists():
            kept.write_text(json.dumps(measure(model, days)))
        s = json.loads(kept.read_text())
        asked_kwh = s["space_heating_kwh"] + s["hot_water_kwh"] + s["heat_unmet_kwh"]
        difference = asked_kwh / s["reference_kwh"] - 1
        name = re.sub(r"New2004_Chicago|_STD2019_Denver", "", model.stem).replace("RefBldg", "DOE ")
        name = name.replace("ASHRAE901_", "90.1 ")
        sizes = f"{s['chp_rated_power_w'] / 1000:g} / {s['tank_volume_m3']:g} / {s['boiler_capacity_w'] / 1000:g}"
        percents = (difference, s["heat_unmet_kwh"] / asked_kwh, s["heat_balance_residual"])
        percents += (abs(s["electricity_balance_residual"]), s["python_share"])
        rows.append([name, sizes, f"{s['reference_kwh']:,.0f}", *(f"{100 * value:z.2f}" for value in percents)])
        print(rows[-1], flush=True)
        differences.append(abs(difference))
        residuals.append(abs(s["heat_balance_residual"]))
        if abs(difference) > 0.02 or not s["balances_close"] or s["python_share"] > 0.2:
            missed.append(name)
    header = ["Model", "CHP kW / tank m³ / boiler kW", "Untouched heat, kWh", "Served + unmet against it, %"]
    header += ["Unmet, %", "Heat residual, %", "Electricity residual, %", "Python's share, %"]
    print(table(header, sorted(rows)))
    publish(
        "methods/couplings.md",
        "all-models",
        f"For {len(rows)} of the {len(every)} models and the first {days} days of January (`--days {days}`), the "
        f"largest difference was {100 * max(differences):.2f} %, and the largest residual of the heat balance was "
        f"{100 * max(residuals):.2f} %.",
    )
    if missed:
        raise SystemExit(f"Out of bounds: {', '.join(missed)}")


if __name__ == "__main__":
    main()
