"""Run a year on both engines, case by case, and write how far they differ into docs/fast-engine.md.

    python scripts/agreement.py [--keep DIR] [--only WORD]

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
BUILDINGS = {"small-office": "SmallOffice", "restaurant": "QuickServiceRestaurant"}


def cases() -> Iterator[tuple[str, str, Scenario]]:
    for place, file, minutes in (("oslo", weather("Oslo"), 1), ("chicago", "chicago", 5)):
        site = {"building.weather": file, "period.step_minutes": minutes}
        for number in range(1, 10):
            yield place, f"folstad-{number}", Scenario.load(f"folstad-{number}", site)
        yield place, "tank-thermostat", Scenario().with_values(site | {"control.strategy": "tank-thermostat"})
    for name, stem in BUILDINGS.items():
        model = next(engine_package().rglob(f"RefBldg{stem}New2004_Chicago.idf"))
        yield "chicago", name, Scenario().with_values({"building.model": model})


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--keep", type=Path, default=Path("results/agreement"), metavar="DIR")
    parser.add_argument("--only", metavar="WORD", help="Only cases with this in PLACE/CASE. The docs are left alone.")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ResultWarning)
    rows, missed = [], False
    for place, name, scenario in cases():
        if (options.only or "") not in f"{place}/{name}":
            continue
        slow = in_energyplus(scenario, options.keep / place / name)
        fast = simulate(scenario.with_values({"engine": "fast"}), baseline=False).summary
        if any(fast[key] != slow[key] for key in ("strategy", "weather", "step_minutes", "period_hours")):
            sys.exit(f"{options.keep / place / name} is the result of another scenario. Delete it.")
        found = differences(fast, slow)
        over = [key for key, limit in LIMITS.items() if abs(found[key]) > limit]
        missed |= bool(over)
        cells = [f"**{value:+.2f}**" if key in over else f"{value:+.2f}" for key, value in found.items()]
        unmet = f"{fast['heat_unmet_kwh']:,.0f} / {slow['heat_unmet_kwh']:,.0f}"
        starts = f"{fast['chp_starts']:,} / {slow['chp_starts']:,}"
        rows.append([f"{place.title()}, {slow['step_minutes']:g} min", name, *cells, starts, unmet])
        print(*rows[-1], sep="  ", file=sys.stderr)
    header = ["Weather, step", "Case", *(f"{key}, %" for key in LIMITS), "Starts", "Unmet heat, kWh"]
    text = table(header, [["Limit", "", *(f"±{limit:g}" for limit in LIMITS.values()), "", ""], *rows])
    if not options.only:
        publish("fast-engine.md", "agreement", text)
    sys.exit(missed)


if __name__ == "__main__":
    main()
