"""The building as it stands travels in a result's series, in columns whose names start with `PREFIX`."""

from collections.abc import Mapping
from typing import Any, Final

import pandas as pd

PREFIX: Final = "as_built_"
SAVINGS: Final = {
    "primary_energy_kwh": "primary_energy_saving",
    "co2_kg": "co2_saving",
    "operating_cost": "cost_saving",
}
"""The figures that runs are compared by, and the name of the saving on each."""
BOUGHT: Final = ("electricity_demand_kwh", "fuel_hhv_kwh", "generation_kwh", "grid_import_kwh", "grid_export_kwh")
"""The other totals that an assessment gives for the building as it stands."""
_CARRIERS: Final = {
    "district_heat_kwh": "district heat (which includes the heat of ideal loads)",
    "other_oil_hhv_kwh": "oil",
    "other_propane_hhv_kwh": "propane",
    "other_fuel_hhv_kwh": "other fuels",
}


def as_built_series(series: pd.DataFrame) -> pd.DataFrame | None:
    """Those columns as a series of their own, under the usual names, if there are any."""
    columns = {name.removeprefix(PREFIX): series[name].to_numpy() for name in series.columns if name.startswith(PREFIX)}
    return pd.DataFrame(columns, index=series.index, copy=False) if columns else None


def as_built_summary(summary: Mapping[str, Any]) -> dict[str, Any]:
    """A summary's entries on the building as it stands, under the usual names."""
    return {key.removeprefix(PREFIX): value for key, value in summary.items() if key.startswith(PREFIX)}


def why_unknown(summary: Mapping[str, Any]) -> list[str]:
    """A note, where the definition weighs the run and lacks a factor for what only the untouched building buys."""
    if "as_built_grid_import_kwh" not in summary or not any(
        summary[key] is not None and summary[PREFIX + key] is None for key in ("primary_energy_kwh", "co2_kg")
    ):
        return []
    bought = [words for key, words in _CARRIERS.items() if PREFIX + key in summary and not summary.get(key)]
    return [
        f"A figure for the building as built is unknown, because {summary['definition']} has no factor for "
        f"{' or '.join(bought) or 'one of its fuels'}. Set assessment.definition to a definition that has this "
        "factor, or to a file of your own."
    ]
