"""Run every strategy on the reference house over an Oslo year in EnergyPlus, and write the table of docs/strategies.md.

About 12 minutes on one core. Rows are kept and reused: delete their folder after a change to a strategy or the physics.
"""

import argparse
import json
import time
from pathlib import Path

from common import publish, table, weather

from chp_cosim import Scenario, simulate
from chp_cosim.assessment import assess
from chp_cosim.control.strategies import STRATEGIES
from chp_cosim.results.summary import unmet_share

TARIFF = {"import_per_kwh": 0.30, "export_per_kwh": 0.08, "fuel_per_kwh": 0.08, "cost_per_start": 0.10}
RULES = {f"`{name}`": {"control.strategy": name} for name in STRATEGIES if name != "mpc"}
MPC = {
    f"`mpc`, {objective}, {kind}": {"control.strategy": "mpc", "control.objective": objective, "forecast.kind": kind}
    for objective in ("cost", "primary-energy")
    for kind in ("perfect", "persistence")
}
SHIFTED = {"`heat-led`, loads shifted": {"load_management.mode": "shift"}}
KEYS = ("primary_energy_saving", "co2_saving", "chp_starts", "controller_fallbacks")


def measure(keep: Path, name: str, settings: dict) -> dict:
    path = keep / f"{''.join(c if c.isalnum() else '-' for c in name).strip('-')}.json"
    if not path.exists():
        base = {"building.weather": weather("Oslo"), "period.step_minutes": 5, "tariff": TARIFF}
        result = simulate(Scenario().with_values(base | settings))
        bound = assess(result, definitions="en-15603").bound
        row = {key: result.summary.get(key) for key in KEYS} | {"unmet": unmet_share(result.summary)}
        row |= {objective: bound.loc[objective].to_dict() for objective in ("primary_energy", "cost")}
        path.write_text(json.dumps(row))
    return json.loads(path.read_text())


def line(name: str, row: dict) -> list[str]:
    energy, cost = row["primary_energy"], row["cost"]
    savings = (f"{100 * row[key]:.1f}" for key in ("primary_energy_saving", "co2_saving"))
    counts = f"{cost['value']:,.0f}", f"{row['chp_starts']:,}", f"{100 * row['unmet']:.2f}"
    return [name, *savings, *counts, f"{energy['gap']:,.0f}", f"{cost['gap']:,.0f}"]


def findings(rows: dict[str, dict]) -> str:
    best = max(RULES | MPC, key=lambda name: rows[name]["primary_energy_saving"])
    rule = min(RULES, key=lambda name: rows[name]["cost"]["value"])
    energy, cost = rows[best]["primary_energy"], rows[rule]["cost"]
    perfect, persistence = (rows[f"`mpc`, cost, {kind}"]["cost"]["value"] for kind in ("perfect", "persistence"))
    return (
        f"- The bound allows a primary-energy saving of {100 * energy['best_saving']:.1f} %. The best strategy "
        f"({best}) reaches {100 * energy['share_of_best_saving']:.1f} % of that.\n"
        f"- The cheapest rule is {rule}, {cost['gap']:,.0f} above its bound of {cost['bound']:,.0f}. `mpc` closes "
        f"{100 * (cost['value'] - perfect) / cost['gap']:.0f} % of that gap with perfect forecasts, and "
        f"{100 * (cost['value'] - persistence) / cost['gap']:.0f} % with persistence.\n"
        f"- Of the four `mpc` runs' solves, {sum(rows[name]['controller_fallbacks'] for name in MPC)} fell back."
    )


def speed() -> None:
    """An `mpc` year on the fast engine beside a heat-led year in EnergyPlus, both at one-minute steps."""
    oslo = Scenario().with_values({"building.weather": weather("Oslo")})
    simulate(oslo.with_values({"engine": "fast"}), baseline=False)  # records the demand
    seconds = []
    for settings in ({"engine": "fast", "control.strategy": "mpc"}, {}):
        began = time.perf_counter()
        simulate(oslo.with_values(settings), baseline=False)
        seconds.append(time.perf_counter() - began)
    text = "An `mpc` year on the fast engine takes {:.0f} s, and a heat-led year in EnergyPlus {:.0f} s."
    publish("strategies.md", "speed", text.format(*seconds) + " Both have one-minute steps.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", nargs="?", choices=("league", "speed"), default="league")
    parser.add_argument("--keep", type=Path, default=Path("results/league"))
    arguments = parser.parse_args()
    if arguments.what == "speed":
        return speed()
    arguments.keep.mkdir(parents=True, exist_ok=True)
    rows = {name: measure(arguments.keep, name, settings) for name, settings in (MPC | RULES | SHIFTED).items()}
    header = ["Strategy", "Primary energy saved, %", "CO2 saved, %", "Cost", "Starts", "Heat unmet, %"]
    ranked = sorted(rows.items(), key=lambda item: -item[1]["primary_energy_saving"])
    league = table([*header, "Gap in primary energy, kWh", "Gap in cost"], (line(*item) for item in ranked))
    return publish("strategies.md", "league", f"{league}\n\n{findings(rows)}")


if __name__ == "__main__":
    main()
