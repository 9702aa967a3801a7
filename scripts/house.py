"""Measure the reference house, and write the tables of docs/methods/house.md and docs/methods/plant.md.

python scripts/house.py loads      peak loads and the effect of averaging; a few seconds
python scripts/house.py steps      four weeks of `realistic-house` at three time steps; about half a minute
python scripts/house.py engines    a year of `realistic-house` in Oslo on both engines; about five minutes
"""

import argparse
import warnings

import numpy as np
from common import publish, table, weather

from chp_cosim import ResultWarning, Scenario, simulate
from chp_cosim.engines.energyplus.coupling import electric_loads, household, schedules
from chp_cosim.engines.energyplus.coupling.prepare import open_building
from chp_cosim.scenario.occupants import Occupants

SEEDS = range(1, 6)
MINUTES = (1, 15, 60)
FLAT_M2 = 150.0
FIGURES = {
    "Space heating, kWh": "space_heating_kwh",
    "CHP electricity, kWh": "chp_electricity_kwh",
    "Grid import, kWh": "grid_import_kwh",
    "Primary energy, kWh": "primary_energy_kwh",
    "CHP starts": "chp_starts",
}
BY_STEP = {
    "Primary energy": "primary_energy_kwh",
    "CHP electricity": "chp_electricity_kwh",
    "Import": "grid_import_kwh",
    "Export": "grid_export_kwh",
    "Starts": "chp_starts",
}


def flats_w(seed: int) -> np.ndarray:
    """Each flat's lights and appliances by the minute."""
    building = open_building(Scenario())
    model, days = building.model, building.days
    found = household.household(model, Occupants(seed=seed), days)
    power_w = {flat.upper(): 0.0 for flat in household.flats(model)}
    for name, loads in electric_loads.instances(model):
        for load in loads:
            fields = model.get(load.kind, name)
            level_w = fields.get("design_level") or fields["watts_per_floor_area"] * FLAT_M2
            hourly = np.repeat(schedules.hourly(model, load.schedule, days), 60)
            power_w[household.zone_of(load)] += level_w * found.uses.get(load, hourly)
    return np.array(list(power_w.values()))


def averaged(values: np.ndarray, minutes: int) -> np.ndarray:
    return values.reshape(-1, minutes).mean(axis=1)


def loads() -> None:
    years, rows = [flats_w(seed) for seed in SEEDS], []
    flats, houses = [flat for year in years for flat in year], [year.sum(axis=0) for year in years]
    for name, series, rating_w in (("One flat", flats, 1000), ("Three flats", houses, 5500)):
        peak_kw = np.mean([w.max() for w in series]) / 1000
        covers = [np.mean([np.minimum(averaged(w, m), rating_w).mean() / w.mean() for w in series]) for m in MINUTES]
        powers_kw = (f"{series[0].mean() / 1000:.2f}", f"{peak_kw:.1f}", f"{rating_w / 1000:g}")
        rows.append([name, *powers_kw, *(f"{cover:.1%}" for cover in covers)])
    header = ["Demand", "Mean, kW", "Peak, kW", "Generator, kW", *(f"{minutes} min" for minutes in MINUTES)]
    publish("methods/house.md", "cover", table(header, rows))


def steps() -> None:
    scenario = Scenario.load("realistic-house", {"period.start": "03-15", "period.end": "04-11"})
    runs = {m: simulate(scenario.with_values({"period.step_minutes": m}), baseline=False).summary for m in (1, 5, 15)}
    rows = [[f"{m} min", *(f"{runs[m][key] / runs[1][key] - 1:+z.1%}" for key in BY_STEP.values())] for m in (5, 15)]
    publish("methods/plant.md", "steps", table(["Step", *BY_STEP], rows))


def engines() -> None:
    scenario = Scenario.load("realistic-house", {"building.weather": weather("Oslo")})
    slow, fast = (simulate(scenario.with_values({"engine": name}), baseline=False) for name in ("energyplus", "fast"))
    rows = [[label, *(f"{run.summary[key]:,.0f}" for run in (slow, fast))] for label, key in FIGURES.items()]
    publish("methods/house.md", "engines", table(["", "EnergyPlus", "Fast"], rows))


if __name__ == "__main__":
    tables = {"loads": loads, "steps": steps, "engines": engines}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=tables)
    warnings.simplefilter("ignore", ResultWarning)
    tables[parser.parse_args().table]()
