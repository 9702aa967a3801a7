"""The engine's three functions: resolve, identify and run a scenario."""

from pathlib import Path
from typing import Final

import numpy as np

from chp_cosim.control import transport
from chp_cosim.control.governor import Governor
from chp_cosim.control.interface import Controller
from chp_cosim.control.shedding import Shedder
from chp_cosim.engines import accounts
from chp_cosim.engines.base import Monitor, Outcome
from chp_cosim.engines.energyplus import logs, series
from chp_cosim.engines.energyplus.draw import Draw
from chp_cosim.engines.energyplus.exchange import ROWS, Finished, Job, run_job
from chp_cosim.engines.energyplus.install import bundled_engine
from chp_cosim.engines.energyplus.prepare import Assembly, Building, assemble, open_building
from chp_cosim.engines.energyplus.process import run_child, work_folder
from chp_cosim.equipment.fluids import FUELS, heating_values
from chp_cosim.errors import SimulationError
from chp_cosim.scenario.scenario import Scenario

MODEL: Final = "model.epJSON"
_HOUSE_SIZES: Final = {"chp.rated_power_w": 5500.0, "tank.volume_m3": 0.5, "boiler.capacity_w": 25000.0}
"""The plant of Folstad (2014)."""


def resolve(scenario: Scenario, monitor: Monitor) -> Scenario:
    building = open_building(scenario)
    sizes = {key: size for key, size in _HOUSE_SIZES.items() if _value(scenario, key) is None}
    resolved = scenario.with_values(
        sizes | {"period.step_minutes": building.step_minutes, "period.year": building.days[0].year}
    )
    baseline = {
        "baseline.tank_volume_m3": resolved.tank.volume_m3,
        "baseline.boiler_capacity_w": max(resolved.boiler.capacity_w or 0, _HOUSE_SIZES["boiler.capacity_w"]),
    }
    resolved = resolved.with_values({key: size for key, size in baseline.items() if _value(scenario, key) is None})
    assemble(building, resolved)
    return resolved


def _value(scenario: Scenario, key: str) -> object:
    table, name = key.split(".")
    return getattr(getattr(scenario, table), name)


def identity(scenario: Scenario) -> dict[str, str]:
    return {"engine_version": bundled_engine().version}


def run(scenario: Scenario, controller: Controller | None, monitor: Monitor) -> Outcome:
    building = open_building(scenario)
    assembly = assemble(building, scenario)
    with work_folder() as folder:
        (folder / MODEL).write_bytes(building.model.dumps())
        (folder / "weather.epw").write_bytes(building.weather.clean_epw())
        job = _job(scenario, building, assembly, controller, folder)
        finished: Finished = run_child(run_job, job, folder=folder, monitor=monitor)
        errors = logs.severe_errors(folder)
        steps = round(len(building.days) * 86400 / job.step_s)
        if finished.exit_code or finished.steps != steps:
            raise SimulationError(
                f"EnergyPlus stopped after {finished.steps:,} of {steps:,} steps.\n{logs.digest(errors)}".strip()
            )
        outcome = _outcome(scenario, building, assembly, finished, folder)
    if errors:
        outcome.warnings.append(f"EnergyPlus finished with severe errors (see {logs.ERRORS}):\n{logs.digest(errors)}")
    if controller is not None and finished.controller:
        transport.restore(controller, finished.controller)
    return outcome


def _job(
    scenario: Scenario, building: Building, assembly: Assembly, controller: Controller | None, folder: Path
) -> Job:
    step_s, management = building.step_minutes * 60.0, scenario.load_management
    shedder = None
    if assembly.wiring.groups:
        assert management.limit_w is not None
        window, hold = (max(1, round(m * 60 / step_s)) for m in (management.window_minutes, management.hold_minutes))
        shedder = Shedder(management.limit_w, [share for share, _ in assembly.wiring.groups], window, hold)
    return Job(
        library=building.engine.library,
        folder=folder,
        arguments=["-w", folder / "weather.epw", "-d", folder, folder / MODEL],
        days=building.days,
        step_s=step_s,
        plant=assembly.plant,
        wiring=assembly.wiring,
        governor=Governor(assembly.plant, step_s, scenario.boiler.on_below_c, scenario.boiler.off_above_c),
        draw=Draw(assembly.plant, step_s, scenario.building.supply_c, 35.0),
        shedder=shedder,
        taken={},
        controller=(scenario.control.strategy, scenario.control.parameters)
        if controller is None
        else transport.pack(controller),
    )


def _outcome(scenario: Scenario, building: Building, assembly: Assembly, finished: Finished, folder: Path) -> Outcome:
    step_s, echo = building.step_minutes * 60.0, logs.Echo(folder)
    columns = series.read_rows(folder / ROWS, finished.columns, finished.steps)
    if assembly.direct:
        columns["heat_unmet_w"] = assembly.direct.unmet_w(columns, echo)
        columns["room_c"] = assembly.direct.room_c(columns)
    series.account_heat(columns, assembly.plant, step_s)
    electricity_residual = series.account_electricity(columns)
    gas = heating_values(FUELS[scenario.boiler.fuel])
    columns["boiler_fuel_lhv_w"] = (
        columns.get("boiler_fuel_hhv_w", np.zeros(finished.steps)) * gas.lhv_j_m3 / gas.hhv_j_m3
    )
    accounts.add_modes(columns, step_s, has_chp=assembly.plant.chp is not None)
    facts = {
        "floor_area_m2": echo.floor_area_m2(),
        "heat_balance_residual": accounts.heat_residual(columns),
        "electricity_balance_residual": electricity_residual,
    }
    files = {name: (folder / name).read_bytes() for name in (MODEL, logs.ERRORS)}
    return Outcome(accounts.frame(columns, accounts.time_index(building.days, step_s)), facts, files, [])
