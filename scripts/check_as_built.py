"""Run EnergyPlus's own test files through `chp-cosim run`, and check their as-built totals against plain runs.

FOLDER has a folder of epJSON files for each version of EnergyPlus, as in the public repository
building-physics/energyplus-version. Small files of every kind of heating are run for two January days.
The script writes the totals into docs/methods/couplings.md. It takes about ten minutes of one core.
"""

import argparse
import json
import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from common import publish, table
from plain_run import as_built_kwh, metered_kwh, with_period
from typer.testing import CliRunner

from chp_cosim import InputError, SimulationError
from chp_cosim.cli.main import app
from chp_cosim.engines.energyplus.install import bundled_engine
from chp_cosim.engines.energyplus.model.source import for_engine, read_source
from chp_cosim.inputs.catalogue import weathers

KINDS = {
    "Own CHP": "Generator:MicroCHP",
    "Hot-water boiler": "Boiler:HotWater",
    "Steam boiler": "Boiler:Steam",
    "Fuel coil": "Coil:Heating:(Fuel|Gas:MultiStage)",
    "Electric coil": "Coil:Heating:Electric(:MultiStage)?",
    "Electric baseboard": "ZoneHVAC:Baseboard:(Radiant)?Convective:Electric",
    "Radiant heater": "ZoneHVAC:(LowTemperatureRadiant:Electric|HighTemperatureRadiant)",
    "Water heater": "WaterHeater:(Mixed|Stratified)",
    "District heat": "DistrictHeating(:Water|:Steam)?",
    "Ideal loads": "ZoneHVAC:IdealLoadsAirSystem",
    "Air-source heat pump": r"Coil:Heating:DX:\w+Speed",
    "Variable refrigerant flow": r"AirConditioner:VariableRefrigerantFlow[\w:]*",
    "Water-source heat pump": r"(Coil:Heating:WaterToAirHeatPump:\w+|HeatPump:WaterToWater:\w+:Heating)",
    "Plant heat pump": "HeatPump:PlantLoop:EIR:Heating",
    "Heat-pump water heater": r"WaterHeater:HeatPump:\w+",
    "Solar collector": r"SolarCollector:[\w:]+",
    "Own engines or fuel cells": r"Generator:(InternalCombustionEngine|\w+(?<!Wind)Turbine|FuelCell)",
    "Other load centres": "ElectricLoadCenter:Distribution",
}
WITHOUT_ROOMS = "Plant heat pump"
"""Its only small files are plants that serve a load profile."""
NOT_ALONE = r"Schedule:File|PythonPlugin|ExternalInterface|GroundHeatTransfer|Parametric:|HVACTemplate|WindowDataFile"
"""These need files or programs that the repository does not have."""
SLOW = r"Foundation:Kiva|Site:GroundDomain|PipingSystem:Underground|GroundHeatExchanger:(Sl|Hor|Vertical:Ar)"
FIRST, LAST = date(2017, 1, 9), date(2017, 1, 10)
EACH_KIND, MAX_BYTES = 6, 320_000
TOLERANCE, FLOOR_KWH = 0.005, 0.01


def candidates(version: Path) -> Iterator[tuple[str, Path]]:
    """The files of one version that run alone, smallest first, each with every kind of heating that it has."""
    for path in sorted(version.glob("*.epJSON"), key=lambda path: (path.stat().st_size, path.name)):
        if path.stat().st_size < MAX_BYTES:
            types = "\n".join(json.loads(path.read_bytes()))
            kinds = KINDS if re.search("^Zone$", types, re.M) else [WITHOUT_ROOMS]
            if not re.search(f"{NOT_ALONE}|{SLOW}", types):
                yield from ((kind, path) for kind in kinds if re.search(f"^{KINDS[kind]}$", types, re.M))


def choose(folder: Path) -> list[tuple[str, Path]]:
    """A file for each kind first, and then up to `EACH_KIND` by size. The versions take turns, and no name recurs."""
    versions = [list(candidates(path)) for path in sorted(folder.iterdir()) if path.is_dir()]
    taken: dict[str, tuple[int, str, Path]] = {}
    for turn in range(EACH_KIND):
        for number, kind in enumerate(KINDS):
            listed = versions[(number + turn) % len(versions)]
            if path := next((path for has, path in listed if has == kind and path.stem not in taken), None):
                taken[path.stem] = (path.stat().st_size if turn else 0, kind, path)
    return [(kind, path) for _, kind, path in sorted(taken.values(), key=lambda entry: entry[0])]


def measure(model: Path, out: Path) -> dict:
    """The plain run's totals and the command's summary and warnings, or why either failed."""
    try:
        current = json.loads(for_engine(read_source(model), bundled_engine()).text)
        plain = metered_kwh(with_period(current, FIRST, LAST), weathers()["chicago"])
    except (InputError, SimulationError, RuntimeError) as error:
        return {"no plain run": str(error)}
    command = ["run", "--model", str(model), "--out", str(out), "--overwrite", "--no-report"]
    command += ["--set", f"period.start={FIRST:%m-%d}", "--set", f"period.end={LAST:%m-%d}"]
    done = CliRunner().invoke(app, command + ["--no-baseline"] * ("Generator:MicroCHP" not in current))
    if done.exit_code:
        return {"failed": f"{done.output[-1500:]}{done.exception}"}
    warnings = json.loads((out / "provenance.json").read_bytes())["warnings"]
    return {"plain": plain, "summary": json.loads((out / "summary.json").read_bytes()), "warnings": warnings}


def difference(found: dict) -> float:
    """The largest relative difference among the carriers."""
    ours = as_built_kwh(found["summary"])
    gaps = ((abs(ours[key] - kwh), max(kwh, ours[key])) for key, kwh in found["plain"].items())
    return max((gap / kwh for gap, kwh in gaps if gap > FLOOR_KWH), default=0.0)


def counts(title: str, every: list[dict]) -> list[object]:
    ran = [found for found in every if "summary" in found]
    gaps = [difference(found) for found in ran]
    return [
        title,
        sum("no plain run" not in found for found in every),
        len(ran),
        sum(gap <= TOLERANCE for gap in gaps),
        f"{100 * max(gaps, default=0):.2f}",
        sum(not any("DOES NOT CLOSE" in text for text in found["warnings"]) for found in ran),
        sum(any("of the untouched model" in text for text in found["warnings"]) for found in ran),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--files", type=int, default=64, help="how many to run")
    parser.add_argument("--keep", type=Path, default=Path("results/as-built"), help="folder of finished models")
    arguments = parser.parse_args()
    arguments.keep.mkdir(parents=True, exist_ok=True)
    every, missed = [], []
    for kind, model in choose(arguments.folder)[: arguments.files]:
        name = f"{model.parent.name}-{model.stem}"
        if not (kept := arguments.keep / f"{name}.json").exists():
            kept.write_text(json.dumps(measure(model, arguments.keep / name)))
        found = json.loads(kept.read_text()) | {"kind": kind, "version": model.parent.name, "name": model.stem}
        every.append(found)
        print(kind, *(row := counts(name, [found])), flush=True)
        if row[1] > min(row[3], row[5]):
            missed.append(name)
    versions = sorted({found["version"] for found in every}, key=lambda text: [*map(int, text.split("."))])
    rows = [counts(kind, [found for found in every if found["kind"] == kind]) for kind in KINDS]
    rows += [counts(f"*Version {v}*", [found for found in every if found["version"] == v]) for v in versions]
    header = ["Chosen for", "Files", "Ran", "As built within 0.5 %", "Largest difference, %", "Balances close"]
    text = table([*header, "Warned that the run moved the demand"], [*rows, counts("**All**", every)])
    if left := [f"`{found['name']}` ({found['version']})" for found in every if "no plain run" in found]:
        text += f"\n\nLeft out, because they have no plain run on the bundled engine: {', '.join(left)}."
    print(text)
    totals = (
        "Of {} files, {} ran, and {} agreed within 0.5 %. The largest difference was {} %. The balances closed in {} "
        "runs, and {} warned of a changed demand."
    )
    publish("methods/couplings.md", "as-built", totals.format(*counts("", every)[1:]))
    if missed:
        raise SystemExit(f"Out of bounds: {', '.join(missed)}")


if __name__ == "__main__":
    main()
