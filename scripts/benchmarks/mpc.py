"""The `mpc` strategy on the fast engine at one-minute steps, beside release 0.1.0.

The time is that of an Oslo year of the reference house. The house has been recalibrated since that release, so the
savings are compared on one demand file, which holds that year.
"""

import json
from collections.abc import Iterator
from pathlib import Path

from common import weather

from benchmarks.measuring import Job, Options, Row, side_by_side

START = """
import json, sys, time
from chp_cosim import Scenario, simulate

def run(strategy):
    return simulate(Scenario().with_values(json.loads(sys.argv[1]) | {"control.strategy": strategy}), baseline=False)
"""
TIME = """
series = run("boiler-only").series  # records the demand, and compiles the plant
if path := sys.argv[2]:
    series[["space_heating_w", "hot_water_w", "electricity_demand_w"]].to_csv(path, index_label="time")
start = time.process_time()
run("mpc")
print(time.process_time() - start)
"""
SAVING = """
boiler, mpc = run("boiler-only").summary, run("mpc").summary
# Heat that a run leaves in the tank is credited with the boiler's fuel, at the factor of EN 15603.
per_kwh = 1.36 * boiler["boiler_fuel_hhv_kwh"] / boiler["boiler_heat_kwh"]
boiler_kwh, mpc_kwh = (each["primary_energy_kwh"] - per_kwh * each["tank_stored_kwh"] for each in (boiler, mpc))
print(100 * (1 - mpc_kwh / boiler_kwh))
"""
PLANT = {"chp.rated_power_w": 5500, "tank.volume_m3": 0.5, "boiler.capacity_w": 25000}


def measure(options: Options) -> Iterator[Row]:
    release, demand = options.needed("release"), options.folder / "demand.csv"

    def both(program: str, values: dict, path: Path | str = "") -> list[float]:
        arguments = ["-c", START + program, json.dumps(values | {"engine": "fast", "period.step_minutes": 1})]
        now = Job([*arguments, path], options.folder / "now")
        then = Job([*arguments, ""], options.folder / "then", release)
        return [float(cost.output) for cost in side_by_side(now, then)]

    house = {"building.weather": str(weather("Oslo")), "period.end": "01-07" if options.quick else "12-31"}
    yield Row("An `mpc` year of the house, against release 0.1.0", "CPU s", *both(TIME, house, demand), at_most=0.25)
    saving, released = both(SAVING, PLANT | {"demand.file": str(demand)})
    yield Row("Its primary energy saving on a year of the same demand", "%", saving, released)
    yield Row("The difference between those savings", "points", abs(saving - released), at_most=0.1)
