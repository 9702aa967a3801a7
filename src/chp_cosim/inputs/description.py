"""How a user's file is understood, and the options that would read it."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Final

import numpy as np
import pandas as pd

from chp_cosim.base.errors import InputError
from chp_cosim.inputs.cells import plain_name
from chp_cosim.inputs.csv_format import MeterFormat
from chp_cosim.inputs.flow_names import Pick, Vocabulary, likely_flow, pick_columns, registers_of
from chp_cosim.inputs.formats import format_of, read_tables
from chp_cosim.inputs.numbers import read_numbers
from chp_cosim.inputs.profiles import stated_scale
from chp_cosim.inputs.registers import RISES_OF_A_TOTAL, is_running_total
from chp_cosim.inputs.series import TimeSeries, address, to_series
from chp_cosim.inputs.stamps import HOUR
from chp_cosim.inputs.table import Table
from chp_cosim.inputs.time_columns import Undated
from chp_cosim.inputs.timeline import describe_step
from chp_cosim.inputs.units import Unit, first_unit
from chp_cosim.inputs.weather import COLUMNS, read_weather

MOST_COLUMNS: Final = 30
_ANY_GAP_H: Final = 744
_SOME_YEAR: Final = 2017
"""The calendar that EnergyPlus takes when a model names none."""
_PRICE: Final = re.compile(r"price|preis|pris|prix|prijs|precio|hinta|tariff|spot|rate")
_CO2: Final = re.compile(r"co2|co₂|carbon_intensity|emission")


@dataclass
class Description:
    """What ``inspect`` prints. Its fields are the keys of the JSON."""

    file: str
    format: str
    columns: list[dict[str, Any]] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    """Those that were given, and those that the file seems to need."""
    guesses: list[str] = field(default_factory=list)
    """Which options the file cannot confirm."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def describe_series(path: Path, form: MeterFormat, words: Vocabulary) -> Description:
    found = Description(str(path), format_of(path), options=form.model_dump(exclude_none=True))
    tables = _tables(path, form, found)
    form = MeterFormat.model_validate(found.options)
    picks = pick_columns(tables, form, words, strict=True)[0]
    known, registers = {(id(pick.table), pick.name): pick for pick in picks}, registers_of(form, picks, words)
    columns = [(table, name) for table in tables for name in table.numeric()]
    columns.sort(key=lambda column: (id(column[0]), column[1]) not in known)
    if columns[MOST_COLUMNS:]:
        found.notes.append(f"Only {MOST_COLUMNS} of its {len(columns)} columns are shown. Name others with --column.")
    if not columns:
        raise InputError(f"{path} has no column of numbers beside its times.")
    taken = {pick.flow for pick in picks}
    for table, name in columns[:MOST_COLUMNS]:
        column = _Column(table, name, known.get((id(table), name)), found)
        try:
            found.columns.append(column.described(form, registers, taken, words.flows))
        except InputError as error:
            found.columns.append({"heading": address(table, name), "problem": str(error)})
    if all("problem" in column for column in found.columns):
        raise InputError(found.columns[0]["problem"])
    found.notes = list(dict.fromkeys(found.notes))
    found.guesses = list(dict.fromkeys(found.guesses))
    return found


def _tables(path: Path, form: MeterFormat, found: Description) -> list[Table]:
    try:
        return read_tables(path, form, what="series")
    except Undated as undated:
        if undated.rows:
            per_day = [n for n in (24, 48, 96, 144, 288, 1440) if undated.rows in (365 * n, 366 * n)]
            leap = bool(per_day) and undated.rows % 366 == 0
            guess = {"start": f"{_SOME_YEAR - leap}-01-01", "step_minutes": 1440 / (per_day or [24])[0]}
            found.guesses.append("The file has no dates. Enter its real start, and check the step.")
        else:
            guess = {"year": _SOME_YEAR}
            found.guesses.append("The file's dates have no year. Enter the year of the run.")
    found.options = guess | found.options
    return read_tables(path, MeterFormat.model_validate(found.options), what="series")


@dataclass
class _Column:
    table: Table
    name: str
    pick: Pick | None
    found: Description

    def described(
        self, form: MeterFormat, registers: set[str], taken: set[str], flows: Collection[str]
    ) -> dict[str, Any]:
        table, name, texts = self.table, self.name, self.table.unit_texts[self.name]
        unit = self.pick.unit if self.pick else first_unit(texts)
        rate = None if unit else self._rate()
        numbers = read_numbers(table, [name], form.decimal)[name]
        register = bool(self.pick and self.pick.flow in registers)
        if not rate and (unit is None or unit.kind != "power"):
            register = register or is_running_total(numbers[np.isfinite(numbers)], RISES_OF_A_TOTAL)
        read, needs = self._read(form, unit, register=register)
        flow = self.pick.flow if self.pick else None
        if not self.pick and not rate and not form.columns:
            flow = likely_flow(plain_name(f"{table.label} {name}"), flows)
            flow = flow or ("grid_import" if len(table.numeric()) == 1 and not table.label and unit else None)
            flow = None if flow in taken or table.flows else flow
        if flow or rate:
            self.found.options |= needs
            self.found.notes += read.notes
        if flow:
            self._suggest(flow, unit, register=register, taken=taken)
        if read.line.in_utc and "time_zone" not in self.found.options:
            self.found.guesses.append("The times are UTC. Add the building's zone, as in --time-zone Europe/Oslo.")
        about = {"heading": address(table, name), "flow": flow, "cumulative": register}
        return about | _timing(read) | _figures(read, name, unit, rate)

    def _rate(self) -> tuple[str, float | None] | None:
        """Whether it is a ``price`` or ``co2``, and what turns it into our unit."""
        texts = self.table.unit_texts[self.name]
        factor, price = (stated_scale(texts, kind) for kind in ("co2", "price"))
        if (factor and not math.isnan(factor[0])) or _CO2.search(self.name):
            return "co2", factor[0] if factor and not math.isnan(factor[0]) else None
        if price or _PRICE.search(self.name):
            return "price", price[0] if price and not math.isnan(price[0]) else None
        return None

    def _read(self, form: MeterFormat, unit: Unit | None, *, register: bool) -> tuple[TimeSeries, dict[str, Any]]:
        """The series with every gap filled, and the options that this takes."""
        lenient = form.model_copy(update={"fill_gaps_hours": _ANY_GAP_H, "step_minutes": form.step_minutes or 60})
        read = to_series(self.table, {self.name: unit}, lenient, site=True, registers=register)
        needs: dict[str, Any] = {"step_minutes": lenient.step_minutes} if read.line.uneven else {}
        if (hours := math.ceil(read.longest_gap / HOUR * 100) / 100) > self.found.options.get("fill_gaps_hours", 0):
            needs["fill_gaps_hours"] = hours
        return read, needs

    def _suggest(self, flow: str, unit: Unit | None, *, register: bool, taken: set[str]) -> None:
        options = self.found.options
        if not self.pick:
            taken.add(flow)
            options.setdefault("columns", {})[flow if unit else f"{flow}_kwh"] = (address(self.table, self.name),)
            self.found.guesses.append("The flows are guessed from the headings. Check them.")
            if not unit:
                self.found.guesses.append(f"'{address(self.table, self.name)}' states no unit. Check that it is kWh.")
        if register and not {flow, "all"} & set(options.get("cumulative", ())):
            options["cumulative"] = (*options.get("cumulative", ()), flow)
        if unit and unit.kind == "volume" and "gas_kwh_per_m3" not in options:
            options["gas_kwh_per_m3"] = 11.0
            self.found.guesses.append("Enter the heating value from the gas bill. 11 kWh/m³ is only a typical value.")


def _timing(read: TimeSeries) -> dict[str, Any]:
    line, index = read.line, read.frame.index
    return {
        "time_column": read.table.times.heading or None,
        "stamps": "end" if line.ends else "start",
        "file_time_zone": line.own_zone,
        "time_zone": line.zone or line.own_zone,
        "daylight_saving": line.changes,
        "step": describe_step(pd.Timedelta(line.step)),
        "start": str(index[0]),
        "end": str(index[-1] + pd.Timedelta(line.step)),
    }


def _figures(read: TimeSeries, name: str, unit: Unit | None, rate: tuple[str, float | None] | None) -> dict[str, Any]:
    """Energy is shown as kW and kWh, gas as m³/h and m³, prices per kWh and CO2 in g/kWh."""
    values, hours, total = read.frame[name], read.line.step / HOUR, None
    kind, stated, shown = "other", None, ""
    if rate:
        kind, scale = rate
        stated = (stated_scale(read.table.unit_texts[name], kind) or (None, None))[1] if scale else None
        stated = stated and next((part for part in re.findall(r"[(\[](.*?)[)\]]", stated) if "/" in part), stated)
        values, shown = values * (scale or 1), {"price": "per kWh", "co2": "g/kWh"}[kind] if scale else ""
    elif unit and unit.kind != "count":
        kind, stated, shown = unit.kind, unit.name, "m³/h" if unit.kind == "volume" else "kW"
        values = values * unit.size / (1 if kind == "volume" else 1000) / (1 if kind == "power" else hours)
        total = float(values.sum() * hours)
    return {
        "kind": kind,
        "unit": stated,
        "shown_in": shown,
        "total": total,
        "total_unit": None if total is None else "m³" if kind == "volume" else "kWh",
    } | _spread(values, whole_days=hours >= 24)


def _spread(values: "pd.Series[float]", *, whole_days: bool = False) -> dict[str, Any]:
    by_hour = values.groupby(pd.DatetimeIndex(values.index).hour).mean().dropna()
    day = {} if whole_days else {f"{hour:02}:00": float(mean) for hour, mean in by_hour.items()}
    return {"least": float(values.min()), "mean": float(values.mean()), "most": float(values.max()), "mean_day": day}


def describe_weather(path: Path) -> Description:
    weather = read_weather(path)
    days = [date(2016 if weather.leap_day else 2017, *day) for day in weather.days]
    step = pd.Timedelta(hours=1) / weather.records_per_hour
    index = pd.date_range(days[0], periods=len(weather.rows), freq=step)
    latitude, longitude, _, elevation = weather.site
    site = f"{weather.place}: latitude {latitude:g}°, longitude {longitude:g}°, {elevation:g} m above sea level."
    found = Description(str(path), "epw", notes=[site, *weather.notes], warnings=list(weather.warnings))
    try:
        weather.check(days)
    except InputError as error:
        found.warnings.append(str(error))
    timing = {"time_column": "month, day, hour", "stamps": "end", "daylight_saving": False, "step": describe_step(step)}
    timing |= {"file_time_zone": weather.zone, "time_zone": weather.zone, "start": f"{days[0]:%m-%d} 00:00"}
    timing["end"] = f"{days[-1]:%m-%d} 24:00"
    units = {"c": "°C", "percent": "%", "pa": "Pa", "m2": "W/m²", "s": "m/s"}
    for name, (position, what, lowest, highest) in COLUMNS.items():
        values, unit = pd.Series(weather.column(position, days), index), units[name.rpartition("_")[2]]
        if (values := values[values.between(lowest, highest)]).empty:
            continue
        total = float(values.sum() / weather.records_per_hour / 1000) if unit == "W/m²" else None
        about = {"heading": what, "kind": "weather", "unit": unit, "shown_in": unit, "total": total}
        found.columns.append(about | {"total_unit": None if total is None else "kWh/m²"} | timing | _spread(values))
    return found
