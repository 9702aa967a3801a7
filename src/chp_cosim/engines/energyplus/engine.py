"""The engine's functions: check, resolve, identify and run a scenario."""

import hashlib
from pathlib import Path

import numpy as np

from chp_cosim.control import transport
from chp_cosim.control.interface import Controller
from chp_cosim.engines import accounts, sizes
from chp_cosim.engines.base import Foresight, Monitor, Outcome
from chp_cosim.engines.controls import build_draw, build_governor, build_shedder, build_shifter
from chp_cosim.engines.energyplus import loads, logs, meters, series
from chp_cosim.engines.energyplus.adopted import OwnPlant, has_own_chp
from chp_cosim.engines.energyplus.direct import is_direct
from chp_cosim.engines.energyplus.exchange import Finished, Job, run_job
from chp_cosim.engines.energyplus.load import load_model
from chp_cosim.engines.energyplus.prepare import Assembly, Building, assemble, couple, open_building
from chp_cosim.engines.energyplus.process import run_child, work_folder
from chp_cosim.engines.energyplus.side_files import find
from chp_cosim.engines.energyplus.site_link import SiteLink
from chp_cosim.engines.energyplus.survey import survey
from chp_cosim.engines.energyplus.wiring import ROWS
from chp_cosim.engines.plant import chp_unit
from chp_cosim.engines.site import Setup, build_site
from chp_cosim.engines.site_accounts import add_site
from chp_cosim.equipment.fluids import FUELS, heating_values
from chp_cosim.equipment.site import READINGS
from chp_cosim.errors import InputError
from chp_cosim.files import sha256
from chp_cosim.scenario.scenario import Scenario


def check(scenario: Scenario) -> None:
    """Refuse whatever can be refused without a simulation."""
    building = open_building(scenario)
    if is_direct(building.model) or has_own_chp(building.model):
        resolve(scenario, Monitor())
    else:
        chp_unit(scenario)
        couple(building, scenario)


def resolve(scenario: Scenario, monitor: Monitor) -> Scenario:
    building = open_building(scenario)
    scenario = scenario.with_values(
        {"period.step_minutes": building.step_minutes, "period.year": building.days[0].year}
    )
    scenario = sizes.with_thermostat(scenario, direct=is_direct(building.model))

    def needed() -> dict[str, float]:
        if is_direct(building.model):
            return sizes.HOUSE
        return sizes.from_demand(scenario, survey(scenario, monitor).columns["heat_w"], building.step_s)

    resolved = _own_sizes(scenario, building) if has_own_chp(building.model) else sizes.fill(scenario, needed)
    assemble(building, resolved)
    return resolved


def _own_sizes(scenario: Scenario, building: Building) -> Scenario:
    """The sizes of a model's own plant. Its baseline's burner gives about twice the CHP's heat, or 25 kW."""
    own = OwnPlant(building.model, scenario.building)
    given = {sizes.CHP: scenario.chp.rated_power_w, sizes.TANK: scenario.tank.volume_m3}
    values = {sizes.CHP: own.rated_power_w, sizes.TANK: own.volume_m3}
    for key, size in given.items():
        if size and size != values[key]:
            raise InputError(
                f"{key} = {size:g}, but the model's own plant is used, and has {values[key]:g}. Leave the key out, and "
                "change the model or use [building.edit]."
            )
    burner_w = scenario.baseline.boiler_capacity_w or max(5 * own.rated_power_w, sizes.HOUSE[sizes.BOILER])
    values[sizes.BOILER] = (scenario.boiler.capacity_w or burner_w) if scenario.control.strategy == "boiler-only" else 0
    return scenario.with_values(
        values | {"baseline.boiler_capacity_w": burner_w, "baseline.tank_volume_m3": own.volume_m3}
    )


def side_files(scenario: Scenario) -> dict[str, Path]:
    """The files that the model reads, by its own names for them."""
    loaded = load_model(scenario.building)
    return find(loaded.model(), loaded.source.path)


def identity(scenario: Scenario) -> dict[str, str]:
    loaded = load_model(scenario.building)
    hashes = {f"side_file_sha256 {name}": sha256(path) for name, path in side_files(scenario).items()}
    return {
        "engine_version": loaded.engine.version,
        "model_sha256": hashlib.sha256(loaded.epjson).hexdigest(),
        **hashes,
    }


def run(scenario: Scenario, controller: Controller | None, foresight: Foresight, monitor: Monitor) -> Outcome:
    building = open_building(scenario)
    assembly = assemble(building, scenario)
    setup = None
    if scenario.has_site:
        setup = build_site(scenario, building.days, building.step_s, assembly.plant.tank_j_per_k)
    with work_folder() as folder:
        files = building.write(folder)
        job = _job(scenario, building, assembly, setup, controller, foresight, folder)
        finished: Finished = run_child(run_job, job, folder=folder, monitor=monitor)
        building.check_finished(finished.exit_code, finished.steps, folder)
        outcome = _outcome(scenario, building, assembly, setup, finished, folder)
    outcome.files.update(files)
    if controller is not None and finished.controller:
        transport.restore(controller, finished.controller)
    return outcome


def _job(
    scenario: Scenario,
    building: Building,
    assembly: Assembly,
    setup: Setup | None,
    controller: Controller | None,
    foresight: Foresight,
    folder: Path,
) -> Job:
    step_s, floors = building.step_s, [share for share, _ in assembly.wiring.groups]
    ours = (tuple(map(str.upper, actuator)) for actuator in assembly.wiring.actuators.values())
    shifter = build_shifter(scenario, len(floors), building.steps, step_s, foresight.price)
    manager = shifter if shifter.served_w else build_shedder(scenario, floors, step_s)
    return Job(
        library=building.loaded.engine.library,
        folder=folder,
        arguments=building.arguments(folder),
        days=building.days,
        step_s=step_s,
        plant=assembly.plant,
        wiring=assembly.wiring,
        governor=build_governor(scenario, assembly.plant, step_s),
        draw=build_draw(scenario, assembly.plant, step_s),
        manager=manager if floors else None,
        briefing=foresight.briefing,
        link=SiteLink(setup.site, [d.tobytes() for d in setup.drivers], setup.recorded, assembly.wiring)
        if setup
        else None,
        taken=loads.ems_actuators(building.model) | dict.fromkeys(ours, "chp-cosim's plant"),
        controller=(scenario.control.strategy, scenario.control.parameters)
        if controller is None
        else transport.pack(controller),
    )


def _outcome(
    scenario: Scenario, building: Building, assembly: Assembly, setup: Setup | None, finished: Finished, folder: Path
) -> Outcome:
    step_s, echo, warnings = building.step_s, logs.Echo(folder), building.warnings
    columns = series.read_rows(folder / ROWS, finished.columns, finished.steps)
    assembly.coupling.finish(columns, echo)
    warnings += meters.account_fuels(columns, folder, step_s)
    meters.account_own_electricity(columns, has_pv=assembly.wiring.has_pv)
    series.account_heat(columns, assembly.plant, step_s)
    electricity_residual = series.account_electricity(columns)
    of_site = {}
    if setup:
        of_site = add_site(columns, [columns.pop(READINGS[place]) for place in setup.recorded], setup, scenario)
        electricity_residual = max(electricity_residual, of_site.pop("electricity_balance_residual"), key=abs)
        warnings += setup.warnings
    gas = heating_values(FUELS[scenario.boiler.fuel])
    boiler_w = columns.get("boiler_fuel_hhv_w", np.zeros(finished.steps))
    columns["boiler_fuel_lhv_w"] = boiler_w * gas.lhv_j_m3 / gas.hhv_j_m3
    accounts.add_modes(columns, step_s, has_chp=assembly.plant.chp is not None)
    facts = {
        "coupling": assembly.coupling.name,
        "floor_area_m2": echo.floor_area_m2(),
        "heat_balance_residual": accounts.heat_residual(columns),
        "electricity_balance_residual": electricity_residual,
        **of_site,
        **finished.summary,
    }
    if errors := logs.severe_errors(folder):
        warnings.append(f"EnergyPlus finished with severe errors (see {logs.ERRORS}):\n{logs.digest(errors)}")
    frame = accounts.frame(columns, accounts.time_index(building.days, step_s))
    return Outcome(frame, facts, {logs.ERRORS: (folder / logs.ERRORS).read_bytes()}, warnings, building.notes)
