"""``chp-cosim inspect`` on a series or on weather."""

import json
import os
import shlex
import subprocess
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from chp_cosim.assessment.meters import METERS
from chp_cosim.base.section import validate
from chp_cosim.cli.display import show_warnings
from chp_cosim.cli.terminal_table import Column, lines_of
from chp_cosim.inputs.catalogue import weathers
from chp_cosim.inputs.csv_format import CsvFormat, MeterFormat
from chp_cosim.inputs.description import Description, describe_series, describe_weather
from chp_cosim.plant.demand_file import DEMAND

_FORMATS = {"csv": "CSV", "xlsx": "an xlsx workbook", "xml": "Green Button XML", "epw": "EPW weather"}
_TIMING = ("time_column", "stamps", "file_time_zone", "time_zone", "daylight_saving", "step", "start", "end")
_DAY_COLUMNS = 8


def show_file(name: str, options: dict[str, Any], *, as_json: bool) -> None:
    path = Path(name).expanduser()
    if path.suffix.lower() == ".epw" or not path.suffix:
        found = describe_weather(path if path.suffix else weathers()[name.lower()])
        paste = {"command": _command("run", "--weather", name), "toml": f"[building]\nweather = {_toml(name)}"}
    else:
        found = describe_series(path, validate(MeterFormat, options, source="inspect", folder=Path()), METERS)
        paste = _to_paste(name, found)
    if as_json:
        print(json.dumps(asdict(found) | paste, indent=1))
    else:
        text = "\n".join(_described(found, paste))
        print("".join(c if c.isprintable() or c == "\n" else " " for c in text))
    show_warnings(found.warnings)


def _command(*words: str) -> str:
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["chp-cosim", *words])


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, tuple):
        return _toml(value[0]) if len(value) == 1 else f"[{', '.join(map(_toml, value))}]"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _flags(options: dict[str, Any]) -> Iterator[str]:
    for key, value in options.items():
        if key == "columns":
            values = [f"{flow}={heading}" for flow, headings in value.items() for heading in headings]
        else:
            values = (
                [*value] if isinstance(value, tuple) else [f"{value:g}" if isinstance(value, float) else str(value)]
            )
        flag = {"columns": "column", "fill_gaps_hours": "fill-gaps"}.get(key, key.replace("_", "-"))
        yield from (word for one in values for word in (f"--{flag}", one))


def _to_paste(name: str, found: Description) -> dict[str, str]:
    paste, tables = {}, []
    if flows := {column["flow"] for column in found.columns if column.get("flow")}:
        paste["command"] = _command("assess", name, *_flags(found.options))
        tables += _demand_table(name, found, flows)
    shared = {key: value for key, value in found.options.items() if key in CsvFormat.model_fields}
    for kind, table, key in (("price", "tariff", "import_per_kwh"), ("co2", "co2", "grid")):
        for column in [column for column in found.columns if column.get("kind") == kind][:1]:
            scale = {} if column["unit"] else {"scale": 0.001 if kind == "price" and column["mean"] > 10 else 1}
            tables.append(f"[{table}]\n{key} = {_toml({'file': name, 'column': column['heading'], **scale, **shared})}")
            if scale:
                found.guesses.append(f"'{column['heading']}' states no unit. Check the scale.")
    if not paste and not tables:
        heading = next(column["heading"] for column in found.columns if "problem" not in column)
        paste["command"] = _command("assess", name, "--column", f"FLOW={heading}", *_flags(found.options))
        tables.append(f"[tariff]\nimport_per_kwh = {_toml({'file': name, 'column': heading, 'scale': 1, **shared})}")
        found.guesses.append(
            "The headings do not say what the file holds. Fill in the flow and its unit, or the scale."
        )
    return paste | {"toml": "\n\n".join(tables)}


def _demand_table(name: str, found: Description, flows: set[str]) -> list[str]:
    """Import is the demand only in a building that generates nothing."""
    uses = {flow: flow for flow in flows if flow in DEMAND.flows}
    if "grid_import" in flows and not any(flow.endswith(("_electricity", "_export", "_demand")) for flow in flows):
        uses["grid_import"] = "electricity_demand"
    columns = {
        uses[flow] + ("" if column["unit"] else "_kwh"): column["heading"]
        for column in found.columns
        if (flow := column.get("flow")) in uses
    }
    registers = tuple(uses[c["flow"]] for c in found.columns if c.get("flow") in uses and c["cumulative"])
    shared = {key: value for key, value in found.options.items() if key in CsvFormat.model_fields}
    keys = {"file": name, "columns": columns, **({"cumulative": registers} if registers else {}), **shared}
    return ["\n".join(["[demand]", *(f"{key} = {_toml(value)}" for key, value in keys.items())])] if columns else []


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _timing(column: dict[str, Any]) -> Iterator[str]:
    own, zone = column["file_time_zone"], column["time_zone"]
    source = f"'{column['time_column']}'" if column["time_column"] else "the row's position"
    yield f"\nTime   {source}, " + (
        "the moment of a reading" if column.get("cumulative") else f"the {column['stamps']} of each interval"
    )
    clock = own or "not stated, so the building's local time is assumed"
    yield f"Zone   {clock}{', with daylight saving' * column['daylight_saving']}"
    shown = "UTC" if zone == "UTC" else f"standard time{f' of {zone}' if zone else ''}"
    yield f"Step   {column['step']}"
    yield f"Span   {column['start']} to {column['end']}, in {shown}"


def _described(found: Description, paste: dict[str, str]) -> Iterator[str]:
    yield f"{found.file}: {_FORMATS[found.format]}"
    last = None
    for number, column in enumerate(found.columns, 1):
        if "problem" in column:
            yield f"  {number}. '{column['heading']}' cannot be read. {column['problem']}"
            continue
        if (timing := [column[key] for key in _TIMING]) != last:
            last = timing
            yield from _timing(column)
        kind = {"co2": "CO2 factor", "other": "numbers", "weather": "given"}.get(column["kind"], column["kind"])
        what = f"{kind} in {column['unit']}" if column["unit"] else f"{kind} with no unit"
        yield (
            f"  {number}. '{column['heading']}': {what}{', a running total' * column.get('cumulative', False)}"
            + (f"; read as {column['flow']}" if column.get("flow") else "")
        )
        total = "" if column["total"] is None else f"total {_number(column['total'])} {column['total_unit']}; "
        least, mean, most = (_number(column[key]) for key in ("least", "mean", "most"))
        yield f"     {total}minimum {least}, mean {mean}, maximum {most} {column['shown_in']}".rstrip()
    days = [(n, column) for n, column in enumerate(found.columns, 1) if column.get("mean_day")][:_DAY_COLUMNS]
    if days:
        hours = sorted({hour for _, column in days for hour in column["mean_day"]})
        table = [Column("Mean day", [f"  {hour}" for hour in hours])]
        for n, column in days:
            means = ["" if (mean := column["mean_day"].get(hour)) is None else _number(mean) for hour in hours]
            table.append(Column(f"{n}. {column['shown_in']}", means, right=True))
        yield from ("", *lines_of(table))
    if found.notes:
        yield from ("", *(f"Note: {note}" for note in found.notes))
    yield "\nTo use it:"
    yield from (f"\n{text}" for text in paste.values() if text)
    if found.guesses:
        yield from ("", *found.guesses)
