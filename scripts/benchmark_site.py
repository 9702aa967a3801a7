"""The two engines with the site's equipment: how far they agree, and how fast they are. For docs/site-equipment.md.

`agreement` takes about a minute. `speed` takes about five and wants an idle machine; it needs the Oslo IWEC file.
"""

import argparse
import os
import time
import warnings

from common import hardware, publish, table, weather

from chp_cosim import ResultWarning, Scenario, simulate

WIND = {"wind": {"turbine": "windspot-3500", "hub_height_m": 18}}
CASES = {
    "CHP, PV, wind and battery": WIND,
    "The same off the grid, with an immersion heater and a generator": WIND
    | {"grid.connected": False, "immersion_heater.power_w": 3000, "generator.rated_power_w": 5000},
    "Heat pump, PV and battery": {
        "control.strategy": "boiler-only",
        "boiler.capacity_w": 0,
        "heat_pump.capacity_w": 2e4,
    },
}
OF_DEMAND = ("grid_import_kwh", "grid_export_kwh", "battery_discharge_kwh", "electricity_dumped_kwh")


def cpu_s() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def agreement() -> None:
    rows, period = [], {"period.start": "03-15", "period.end": "04-11", "period.step_minutes": 5}
    for name, keys in CASES.items():
        slow, fast = (
            simulate(Scenario.load("chp-pv-battery", keys | period | {"engine": engine}), baseline=False).summary
            for engine in ("energyplus", "fast")
        )
        own = [(fast.get(k, 0) / slow[k] - 1) if slow.get(k) else 0 for k in ("chp_fuel_hhv_kwh", "heat_pump_heat_kwh")]
        shares = [(fast.get(key, 0) - slow.get(key, 0)) / slow["electricity_demand_kwh"] for key in OF_DEMAND]
        rows.append(
            [name, *(f"{100 * x:+z.1f}" for x in (*own, *shares)), f"{100 * slow['heat_balance_residual']:z.2f}"]
        )
    header = ["Fast less EnergyPlus, %", "CHP fuel", "Heat pump", "Import", "Export", "From battery", "Dumped"]
    publish("site-equipment.md", "site-agreement", table([*header, "EnergyPlus's heat residual"], rows))


def timed_s(scenario: Scenario, repeats: int) -> float:
    """The least of several runs, after one that records the demand and compiles."""
    spent = []
    for _ in range(repeats + (scenario.engine == "fast")):
        before = cpu_s()
        simulate(scenario, baseline=False)
        spent.append(cpu_s() - before)
    return min(spent)


def speed(end: str) -> None:
    year = {"building.weather": weather("Oslo"), "period.end": end}
    site = Scenario.load("chp-pv-battery", year | WIND)
    slow_s, fast_s = timed_s(site, 1), timed_s(site.with_values({"engine": "fast"}), 7)
    plain_s = timed_s(Scenario().with_values(year | {"engine": "fast"}), 7)
    rows = [
        ("EnergyPlus, with PV, wind and battery", f"{slow_s:.1f}", ""),
        ("Fast, the same", f"{fast_s:.3f}", f"{slow_s / fast_s:.0f}"),
        ("Fast, without them", f"{plain_s:.3f}", ""),
    ]
    text = table([f"Oslo, 01-01 to {end}, one-minute steps, summary included", "CPU s", "Times faster"], rows)
    publish("site-equipment.md", "site-speed", f"{text}\n\nMeasured on {hardware()}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["agreement", "speed"])
    parser.add_argument("--end", default="12-31", help="the last day that is timed")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ResultWarning)
    agreement() if options.table == "agreement" else speed(options.end)
