"""Run a year on both engines, case by case, and write how far they differ into docs/methods/fast-engine.md.

    python scripts/agreement.py [--keep DIR] [--only WORD] [--site]

The EnergyPlus runs take about half an hour of one core. They are kept as DIR/PLACE/CASE, and those that are there are
used again: delete them after a change to that engine. The exit code is 1 if a case misses a limit.
"""

import argparse
import json
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

from common import publish, table, weather

from chp_cosim import ResultWarning, Scenario, simulate
from chp_cosim.inputs.catalogue import engine_package

LIMITS = {
    "Primary energy": 1.0,
    "Fuel": 2.0,
    "CHP electricity": 2.0,
    "Import": 3.0,
    "Export": 3.0,
    "Starts": 15.0,
}
BUILDINGS = {"small-office": ("SmallOffice", 10), "restaurant": ("QuickServiceRestaurant", 15)}
WIND = {"wind": {"turbine": "windspot-3500", "hub_height_m": 18}}
OFF_GRID = {"grid.connected": False, "immersion_heater.power_w": 3000, "generator.rated_power_w": 5000}
SITES = {
    "CHP, PV, wind and battery": WIND,
    "The same off the grid, with an immersion heater and a generator": WIND | OFF_GRID,
    "Heat pump, PV, battery": {"control.strategy": "boiler-only", "boiler.capacity_w": 0, "heat_pump.capacity_w": 2e4},
}


def cases() -> Iterator[tuple[str, str, Scenario]]:
    """The row of the table, the folder and the scenario of each case."""
    for name in (f"folstad-{number}" for number in range(1, 10)):
        scenario = Scenario.load(name, {"building.weather": weather("Oslo"), "period.step_minutes": 1})
        yield "`folstad-1` to `folstad-9`, Oslo", f"oslo/{name}", scenario
    yield "`folstad-7`", "chicago/folstad-7", Scenario.load("folstad-7", {"period.step_minutes": 5})
    passive = {"building.model": "passive-multifamily", "period.step_minutes": 5}
    yield "`realistic-house`, passive envelope", "chicago/passive", Scenario.load("realistic-house", passive)
    for name, (stem, minutes) in BUILDINGS.items():
        model = next(engine_package().rglob(f"RefBldg{stem}New2004_Chicago.idf"))
        scenario = Scenario().with_values({"building.model": model, "period.step_minutes": minutes})
        yield f"DOE {name.replace('-', ' ')}", f"chicago/{name}", scenario


def in_energyplus(scenario: Scenario, folder: Path) -> dict:
    if not folder.exists():
        simulate(scenario, baseline=False).save(folder)
    return json.loads((folder / "summary.json").read_text())


def differences(fast: dict, slow: dict) -> dict[str, float]:
    """In per cent of EnergyPlus's figure; for import and export, of its electricity demand."""

    def percent(*keys: str, of: str | None = None) -> float:
        ours, theirs = (sum(summary[key] for key in keys) for summary in (fast, slow))
        return 0.0 if ours == theirs else 100 * (ours - theirs) / (slow[of] if of else theirs or ours)

    figures = (
        percent("primary_energy_kwh"),
        percent("chp_fuel_hhv_kwh", "boiler_fuel_hhv_kwh"),
        percent("chp_electricity_kwh"),
        percent("grid_import_kwh", of="electricity_demand_kwh"),
        percent("grid_export_kwh", of="electricity_demand_kwh"),
        percent("chp_starts"),
    )
    return dict(zip(LIMITS, figures, strict=True))


def row(label: str, pairs: list[tuple[dict, dict]]) -> list[str]:
    """The largest difference of each kind among these cases."""
    worst = {key: max((differences(*pair)[key] for pair in pairs), key=abs) for key in LIMITS}
    unmet = max(([summary["heat_unmet_kwh"] for summary in pair] for pair in pairs), key=lambda u: abs(u[0] - u[1]))
    cells = [f"**{value:+.1f}**" if abs(value) > LIMITS[key] else f"{value:+z.1f}" for key, value in worst.items()]
    return [f"{label}, {pairs[0][1]['step_minutes']:g} min", *cells, "{:,.0f}/{:,.0f}".format(*unmet)]


def site() -> None:
    """Four spring weeks with site equipment, for docs/methods/site-equipment.md. It takes about a minute."""
    rows, period = [], {"period.start": "03-15", "period.end": "04-11", "period.step_minutes": 5}
    flows = ("grid_import_kwh", "grid_export_kwh", "battery_discharge_kwh", "electricity_dumped_kwh")
    for name, keys in SITES.items():
        slow, fast = (
            simulate(Scenario.load("chp-pv-battery", keys | period | {"engine": engine}), baseline=False).summary
            for engine in ("energyplus", "fast")
        )
        own = [(fast.get(k, 0) / slow[k] - 1) if slow.get(k) else 0 for k in ("chp_fuel_hhv_kwh", "heat_pump_heat_kwh")]
        shares = [(fast.get(key, 0) - slow.get(key, 0)) / slow["electricity_demand_kwh"] for key in flows]
        rows.append([name, *(f"{100 * share:+z.1f}" for share in (*own, *shares))])
    print(table(["Fast less EnergyPlus, %", "CHP fuel", "Heat pump", "Import", "Export", "Battery", "Dumped"], rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--keep", type=Path, default=Path("results/agreement"), metavar="DIR")
    parser.add_argument("--only", metavar="WORD", help="Only cases with this in PLACE/CASE. The docs are left alone.")
    parser.add_argument("--site", action="store_true", help="Compare four weeks with site equipment instead.")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ResultWarning)
    if options.site:
        return site()
    found: dict[str, list[tuple[dict, dict]]] = {}
    for label, folder, scenario in cases():
        if (options.only or "") not in folder:
            continue
        slow = in_energyplus(scenario, options.keep / folder)
        fast = simulate(scenario.with_values({"engine": "fast"}), baseline=False).summary
        if any(fast[key] != slow[key] for key in ("strategy", "weather", "step_minutes", "period_hours")):
            sys.exit(f"{options.keep / folder} is the result of another scenario. Delete it.")
        found.setdefault(label, []).append((fast, slow))
        print(*row(folder, [(fast, slow)]), sep="  ", file=sys.stderr)
    rows = [["Limit", *(f"±{limit:g}" for limit in LIMITS.values()), ""], *(row(*each) for each in found.items())]
    text = table(["Case", *LIMITS, "Unmet heat"], rows)
    if not options.only:
        publish("methods/fast-engine.md", "agreement", text)
    sys.exit("**" in text)


if __name__ == "__main__":
    main()
