"""The building by itself, with an ideal heat source: what it asks for in every step. Cached by content."""

import hashlib
import io
import os
from array import array
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final
from zipfile import BadZipFile

import numpy as np
from filelock import FileLock, Timeout

from chp_cosim.engines.accounts import Columns
from chp_cosim.engines.base import Cancelled, Monitor
from chp_cosim.engines.energyplus import child, loads, meters, series
from chp_cosim.engines.energyplus.api import RUN_PERIOD, Api
from chp_cosim.engines.energyplus.direct import Direct
from chp_cosim.engines.energyplus.handles import Handles
from chp_cosim.engines.energyplus.logs import Echo
from chp_cosim.engines.energyplus.model import PREFIX
from chp_cosim.engines.energyplus.prepare import Building, couple, open_building
from chp_cosim.engines.energyplus.process import run_child, work_folder
from chp_cosim.engines.energyplus.reader import Reader
from chp_cosim.engines.energyplus.wiring import ROWS, WEATHER, ZERO, Term, Wiring, schedule_value
from chp_cosim.files import cache_folder, package_sha256, prune, sha256, write_file
from chp_cosim.results.columns import OPTIONAL_POWERS
from chp_cosim.scenario.scenario import Scenario

_CACHE_MB: Final = 2000
_KEPT: Final = (
    *("heat_w", "hot_water_w", "return_c", "room_c", "electricity_demand_w", "pv_electricity_w", "wind_electricity_w"),
    *WEATHER,
    *OPTIONAL_POWERS,
)


@dataclass(frozen=True)
class Survey:
    columns: Columns
    """One value a step, under the names of `_KEPT` that the building has, and ``group N`` for each group of loads.

    ``heat_w`` includes ``hot_water_w``. Electricity and fuels are without those of the replaced generators.
    """
    floor_area_m2: float
    floors: list[float]
    """The share of its power that each group keeps when it is limited."""
    coupling: str
    notes: list[str]
    warnings: list[str]


def survey(scenario: Scenario, monitor: Monitor, gain_w: float = 0.0) -> Survey:
    """Record the building's demand, or fetch it. ``gain_w`` is a steady heat gain where a plant would stand."""
    building = open_building(scenario)
    wiring, coupling = couple(building, scenario)
    wiring.channels |= {name: [term] for name, term in WEATHER.items()}
    for number, (_, group) in enumerate(wiring.groups):
        wiring.channels[f"group {number}"] = [loads.power(load) for load in group]
    if gain_w and isinstance(coupling, Direct):
        building.model.add(
            "OtherEquipment",
            f"{PREFIX} GAIN",
            fuel_type="None",
            zone_or_zonelist_or_space_or_spacelist_name=coupling.plant_zone,
            schedule_name=building.model.constant(f"{PREFIX} GAIN", 1.0),
            design_level=gain_w,
            fraction_radiant=0.5,
        )
    inputs = [package_sha256(), building.loaded.engine.version, repr(wiring.channels), sha256(building.weather.path)]
    inputs += map(sha256, building.side_files.values())
    kept = cache_folder("demand") / f"{hashlib.sha256(repr(inputs).encode() + building.model.dumps()).hexdigest()}.npz"
    with _only_one(kept, monitor):
        columns = _fetch(kept)
        if columns is None:
            with work_folder() as folder:
                columns = _simulate(building, wiring, folder, monitor)
                coupling.finish(columns, echo := Echo(folder))
                building.warnings.extend(meters.account_fuels(columns, folder, building.step_s))
            meters.account_own_electricity(columns, has_pv=wiring.has_pv)
            columns["electricity_demand_w"] = columns["facility_w"] - columns["replaced_w"]
            columns = {name: values for name, values in columns.items() if name in _KEPT or name.startswith("group ")}
            columns["floor_area_m2"] = np.array(echo.floor_area_m2())
            _keep(kept, columns)
    area_m2, floors = float(columns.pop("floor_area_m2")), [floor for floor, _ in wiring.groups]
    return Survey(columns, area_m2, floors, coupling.name, building.notes, building.warnings)


def _only_one(kept: Path, monitor: Monitor) -> Any:
    """A lock, so that workers that want the same demand wait for one recording. Without a cache, each makes its own."""
    try:
        kept.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(kept.with_name(f".{kept.stem}.lock"))
        while not monitor.cancel.is_set():
            with suppress(Timeout):
                return lock.acquire(timeout=0.2)
    except OSError:
        return nullcontext()
    raise Cancelled


def _fetch(kept: Path) -> Columns | None:
    with suppress(OSError, ValueError, EOFError, BadZipFile), np.load(kept) as file:
        os.utime(kept)
        return dict(file)
    return None


def _keep(kept: Path, columns: Columns) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **columns)
    with suppress(OSError):
        write_file(kept, buffer.getvalue(), overwrite=True)
        prune(kept.parent, _CACHE_MB)


def _simulate(building: Building, wiring: Wiring, folder: Path, monitor: Monitor) -> Columns:
    building.write(folder)
    task = (building.loaded.engine.library, building.arguments(folder), list(wiring.channels.values()))
    code, steps = run_child(_record, *task, building.step_s, building.steps, folder, folder=folder, monitor=monitor)
    building.check_finished(code, steps, folder)
    columns = series.read_rows(folder / ROWS, list(wiring.channels), steps)
    columns["supply_c"] = np.full(steps, np.inf)
    return columns


def _record(
    library: Path, arguments: list[str | Path], channels: list[list[Term]], step_s: float, steps: int, folder: Path
) -> tuple[int, int]:
    """In the child process: write a row of the channels for each step, and return the exit code and their number."""
    api, done = Api(library), 0
    reader: Reader | None = None
    api.request([schedule_value(ZERO), *(term for terms in channels for term in terms)])

    def begin_environment() -> None:
        nonlocal reader
        reader = None

    def end_warm_up() -> None:
        nonlocal reader
        if api.call("kindOfSim") == RUN_PERIOD:
            reader = Reader(handles := Handles(api), channels, step_s)
            handles.check()

    def record() -> None:
        nonlocal done
        if reader and (row := reader.after_system_step()):
            array("d", row).tofile(file)
            done += 1
            if done * step_s % 86400 == 0:
                child.send("progress", done / steps)

    with (folder / ROWS).open("wb") as file:
        api.on("BeginNewEnvironment", child.guarded(begin_environment))
        api.on("AfterNewEnvironmentWarmupComplete", child.guarded(end_warm_up))
        api.on("EndOfSystemTimeStepAfterHVACReporting", child.guarded(record))
        return api.run(arguments), done
