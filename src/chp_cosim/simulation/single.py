"""One simulation by itself, with no baseline."""

import hashlib
import json
import platform
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from typing import Any, Final, cast

import pandas as pd

from chp_cosim._version import __version__
from chp_cosim.assessment.headline import check, headline
from chp_cosim.control import loading
from chp_cosim.control.interface import Controller
from chp_cosim.control.strategies import STRATEGIES
from chp_cosim.engines.accounts import time_index
from chp_cosim.engines.base import Engine, Monitor
from chp_cosim.engines.plant import build_plant
from chp_cosim.equipment.fluids import heating_values
from chp_cosim.files import package_sha256, sha256
from chp_cosim.inputs.catalogue import model_file, weather_file
from chp_cosim.results.result import Result
from chp_cosim.results.summary import balances_close, cautions, totals
from chp_cosim.scenario.scenario import Scenario, input_files, to_tables

JUDGING: Final = ("tariff", "assessment", "baseline")
"""The tables that do not change what a run's own simulation does."""


def engine_of(scenario: Scenario) -> Engine:
    return cast(Engine, import_module(f"chp_cosim.engines.{scenario.engine}.engine"))


def resolve(scenario: Scenario, monitor: Monitor) -> Scenario:
    """The scenario with nothing left open. Every file that it names has been read and found good."""
    check(scenario.assessment, scenario.tariff)
    strategy = scenario.control.strategy
    if strategy in STRATEGIES:
        parameters = loading.defaults(strategy) | scenario.control.parameters
        scenario = scenario.with_values({f"control.{key}": value for key, value in parameters.items()})
    scenario = engine_of(scenario).resolve(scenario, monitor)
    assert scenario.period.year is not None
    check(scenario.assessment, scenario.tariff, time_index(scenario.period.days(scenario.period.year), 3600))
    return scenario


def step_s(scenario: Scenario) -> float:
    assert scenario.period.step_minutes is not None
    return scenario.period.step_minutes * 60


def _hashes(scenario: Scenario, tables: list[str]) -> dict[str, str]:
    files = [model_file(scenario.building.model), weather_file(scenario.building.weather)]
    files += input_files([getattr(scenario, table) for table in tables])
    return {str(file): sha256(file) for file in files}


def fingerprint(scenario: Scenario) -> str:
    """A hash of everything that the series of a resolved scenario depends on: files by content, code, and engine."""
    tables = {key: value for key, value in to_tables(scenario).items() if key not in JUDGING}
    hashes = _hashes(scenario, list(tables))
    text = json.dumps([tables, list(hashes.values()), engine_of(scenario).identity(scenario)], sort_keys=True)
    for name in sorted(hashes, key=len, reverse=True):
        text = text.replace(json.dumps(name)[1:-1], hashes[name])
    return hashlib.sha256(f"{package_sha256()} {text}".encode()).hexdigest()


def run_alone(scenario: Scenario, controller: Controller | None, monitor: Monitor) -> Result:
    """Simulate and judge a resolved scenario. Its savings are unknown until it is compared with a baseline."""
    engine, plant = engine_of(scenario), build_plant(scenario)
    provenance: dict[str, Any] = {
        "package_version": __version__,
        "package_sha256": package_sha256(),
        "python_version": platform.python_version(),
        "engine": scenario.engine,
        **engine.identity(scenario),
        "input_sha256": _hashes(scenario, list(type(scenario).model_fields)),
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
    }
    source = loading.source_file(scenario.control.strategy)
    files = {"controller.py": source.read_bytes()} if source else {}
    outcome = engine.run(scenario, controller, monitor)
    summary: dict[str, Any] = {
        "strategy": Path(scenario.control.strategy).name if source else scenario.control.strategy,
        "engine": scenario.engine,
        "weather": Path(scenario.building.weather).name,
        "step_minutes": scenario.period.step_minutes,
        "chp_rated_power_w": plant.chp.rated_power_w if plant.chp else 0.0,
        "tank_volume_m3": plant.tank_volume_m3,
        "boiler_capacity_w": plant.boiler_capacity_w,
        "chp_fuel": scenario.chp.fuel,
        "boiler_fuel": scenario.boiler.fuel,
        **totals(outcome.series, step_s(scenario)),
        **outcome.facts,
    }
    summary["chp_fuel_m3"] = summary["chp_fuel_hhv_kwh"] * 3.6e6 / heating_values(plant.chp_fuel).hhv_j_m3
    summary["balances_close"] = balances_close(summary)
    summary |= judge(outcome.series, scenario) | {"primary_energy_saving": None, "co2_saving": None}
    provenance["warnings"] = [*cautions(summary), *outcome.warnings]
    provenance["notes"] = outcome.notes
    return Result(summary, outcome.series, to_tables(scenario), provenance, outcome.files | files)


def judge(series: pd.DataFrame, scenario: Scenario) -> dict[str, Any]:
    return headline(
        series,
        chp_fuel=scenario.chp.fuel,
        boiler_fuel=scenario.boiler.fuel,
        settings=scenario.assessment,
        tariff=scenario.tariff,
    )
