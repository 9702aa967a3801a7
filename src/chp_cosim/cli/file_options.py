"""The options that say how to read and assess a user's series, which several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from chp_cosim.base.errors import InputError


def _option(name: str, metavar: str, about: str) -> Any:
    return typer.Option(name, metavar=metavar, help=about, rich_help_panel="Reading files")


Columns = Annotated[
    list[str] | None,
    _option("--column", "FLOW=HEADING", "Name the column that holds a flow. Repeat it for more flows."),
]
Cumulative = Annotated[
    list[str] | None,
    _option(
        "--cumulative",
        "FLOW|all",
        "Name a flow whose column holds cumulative meter readings. Repeat it for more flows.",
    ),
]
GasValue = Annotated[float | None, _option("--gas-kwh-per-m3", "KWH", "The heating value of gas that is given in m³.")]
FillGaps = Annotated[float | None, _option("--fill-gaps", "HOURS", "Interpolate over gaps of up to this length.")]
TimeZone = Annotated[str | None, _option("--time-zone", "ZONE", "The time zone of the building, as in Europe/Oslo.")]
FileTimeZone = Annotated[
    str | None, _option("--file-time-zone", "ZONE", "The time zone of the file's timestamps, as in UTC.")
]
DateOrder = Annotated[
    str | None, _option("--date-order", "day-first|month-first", "How to read a date such as 01/02/2024.")
]
Stamps = Annotated[
    str | None, _option("--stamps", "start|end", "Whether a timestamp marks the start or the end of its interval.")
]
Decimal = Annotated[
    str | None, _option("--decimal", "point|comma", "The decimal separator in numbers such as 1.234 and 1,234.")
]
Year = Annotated[
    int | None, _option("--year", "YEAR", "The year of an EnergyPlus output file, whose dates have no year.")
]
Start = Annotated[str | None, _option("--start", "DATE", "The time of the first row, for a file without dates.")]
Step = Annotated[
    float | None,
    _option("--step-minutes", "N", "The time step, for a file without dates or with readings at irregular times."),
]

Definitions = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME|FILE", help="Use this definition. Repeat it for more. The default is all bundled ones."),
]
Baseline = Annotated[
    Path | None, typer.Option(metavar="DIR|FILE", help="The result folder or meter file that savings are relative to.")
]
Tariff = Annotated[Path | None, typer.Option(metavar="FILE", help="A TOML file with the prices in a [tariff] table.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Set a key of [assessment], as in year=2030.")
]
FloorArea = Annotated[float | None, typer.Option(metavar="M2", help="The floor area, for the figures per m².")]
ChpFuel = Annotated[str | None, typer.Option(metavar="natural-gas|biogas|hydrogen", help="The fuel of the CHP.")]
BoilerFuel = Annotated[str | None, typer.Option(metavar="natural-gas|biogas|hydrogen", help="The fuel of the boiler.")]

_KEYS = {"column": "columns", "fill_gaps": "fill_gaps_hours"}
_NAMES = (
    *("column", "cumulative", "gas_kwh_per_m3", "fill_gaps", "time_zone", "file_time_zone"),
    *("date_order", "stamps", "decimal", "year", "start", "step_minutes"),
)


def form_of(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of a command's arguments that were given, under the names that Python and TOML have for them."""
    form = {_KEYS.get(name, name): arguments[name] for name in _NAMES if arguments[name] not in (None, [], ())}
    columns: dict[str, list[str]] = {}
    for pair in form.get("columns", ()):
        flow, _, heading = (part.strip() for part in pair.partition("="))
        if not flow or not heading:
            raise InputError(f'--column {pair}: write FLOW=HEADING, as in --column "grid_import=Consumption (kWh)".')
        columns.setdefault(flow, []).append(heading)
    return form | ({"columns": columns} if columns else {})
