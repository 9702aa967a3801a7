"""Run every strategy with five units on the house with minute loads, and write the tables of docs/methods/control.md.

The league takes about 10 minutes on one core. Rows are kept and reused: delete their folder after a change to a
strategy or the physics.
"""

import argparse
import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from common import publish, table, weather

from chp_cosim import ResultWarning, Scenario, simulate
from chp_cosim.assessment import assess
from chp_cosim.base.files import write_file
from chp_cosim.control.strategies import STRATEGIES
from chp_cosim.results.summary import unmet_share

PAGE = "methods/control.md"
REAL = ("honda-ecowill", "neotower-2", "dachs-on-off", "cleanergy-c9g")
UNITS = (*REAL, "senertec-dachs")
SEEDS = (1, 2, 3, 4, 5)
OBJECTIVES = {"primary-energy": "primary_energy_saving", "cost": "cost_saving"}
RULES = {f"`{name}`": {"control": {"strategy": name}} for name in STRATEGIES if name not in ("mpc", "boiler-only")}
SHIFTED = {"`heat-led`, loads shifted": {"control.strategy": "heat-led", "load_management.mode": "shift"}}
MPC = {f"`mpc`, {name}": {"control": {"strategy": "mpc", "objective": name}} for name in OBJECTIVES}
BOUND = "The bound"
KEYS = (*OBJECTIVES.values(), "chp_starts", "controller_fallbacks", "too_cold_kh", "taps_lukewarm_hours")


def entries(seed: int) -> dict[str, dict]:
    return RULES | SHIFTED | (MPC | {BOUND: {"control.strategy": "heat-led"}} if seed == SEEDS[0] else {})


def measure(keep: Path, seed: int, unit: str, name: str, settings: dict) -> dict:
    path = keep / f"{seed}-{unit}-{''.join(c if c.isalnum() else '-' for c in name).strip('-')}.json"
    if not path.exists():
        house = {"engine": "fast", "building.weather": weather("Oslo"), "occupants.seed": seed, "chp.unit": unit}
        result = simulate(Scenario.load("realistic-house", house | settings))
        row = {key: result.summary.get(key) for key in KEYS} | {"unmet": unmet_share(result.summary)}
        if name == BOUND:
            best = assess(result, definitions="en-15603").bound["best_saving"]
            row = {key: best[objective.replace("-", "_")] for objective, key in OBJECTIVES.items()}
        write_file(path, json.dumps(row), overwrite=True)
    return {"seed": seed, "unit": unit, "name": name} | json.loads(path.read_text())


def savings_table(runs: pd.DataFrame, key: str) -> str:
    """The mean over the seeds, with each unit's best rule in bold."""
    mean = 100 * runs.pivot_table(key, "name", "unit")

    def cell(name: str, unit: str) -> str:
        best = name in RULES and round(mean.at[name, unit], 1) == round(mean.loc[list(RULES), unit].max(), 1)
        return f"**{mean.at[name, unit]:z.1f}**" if best else f"{mean.at[name, unit]:z.1f}"

    ranked = mean[list(REAL)].mean(axis=1).sort_values(ascending=False).index
    header = ["Strategy", *(f"`{unit}`" for unit in REAL), "Idealised"]
    return table(header, ([name, *(cell(name, unit) for unit in UNITS)] for name in ranked))


def spread(runs: pd.DataFrame) -> str:
    """How much the seed matters, and the ranges of starts and comfort."""
    savings = 100 * runs.set_index(["unit", "name"])[list(OBJECTIVES.values())].groupby(["unit", "name"]).agg(np.ptp)
    starts = runs[runs["unit"].isin(REAL)].pivot_table("chp_starts", "name", "unit")
    heat, electric = (
        f"{starts.loc[name].min():,.0f} to {starts.loc[name].max():,.0f}" for name in ("`heat-led`", "`electric-led`")
    )
    return (
        f"Seeds differ by at most {savings.max(axis=None):.2f} points. The real units start {heat} times under "
        f"`heat-led`, and {electric} times under `electric-led`. No run exceeds {100 * runs['unmet'].max():.2f} % of "
        f"unmet heat, {runs['too_cold_kh'].max():.0f} K h of cold rooms or {runs['taps_lukewarm_hours'].max():.1f} "
        f"hours of lukewarm water, and {runs['controller_fallbacks'].sum():.0f} solves failed."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, default=Path("results/league"), help="the folder for the rows")
    keep = parser.parse_args().keep
    keep.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore", ResultWarning)  # the page has the figures of comfort
    runs = pd.DataFrame(
        measure(keep, seed, unit, *entry) for seed in SEEDS for unit in UNITS for entry in entries(seed).items()
    )
    for objective, key in OBJECTIVES.items():
        publish(PAGE, objective, savings_table(runs, key))
    publish(PAGE, "spread", spread(runs))


if __name__ == "__main__":
    main()
