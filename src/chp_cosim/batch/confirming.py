"""Picks the best runs of the fast engine, to be run again in EnergyPlus."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Final, NamedTuple, Self

from chp_cosim.base.errors import InputError, suggest
from chp_cosim.batch.plan import Plan, Run, naming
from chp_cosim.batch.table import PREFIX
from chp_cosim.engines.energyplus.model.timing import STEPS_MINUTES
from chp_cosim.scenario.scenario import Scenario

_SHOWN: Final = (
    "step_minutes",
    "primary_energy_kwh",
    "primary_energy_saving",
    "co2_kg",
    "co2_saving",
    "operating_cost",
    "chp_electricity_kwh",
    "chp_starts",
    "grid_import_kwh",
    "grid_export_kwh",
    "heat_unmet_kwh",
)


def twin(scenario: Scenario) -> Scenario:
    """The same run in EnergyPlus, at the nearest step that this takes."""
    if scenario.demand is not None:
        raise InputError(
            "--confirm needs a building model to run in EnergyPlus, but this scenario has a [demand] table instead. "
            "Remove --confirm or [demand]."
        )
    minutes = scenario.period.step_minutes
    step = minutes and min(STEPS_MINUTES, key=lambda each: abs(each - minutes))
    return scenario.with_values({"engine": "energyplus", "period.step_minutes": step})


def check_twins(plan: Plan) -> None:
    """Refuse, before the fast runs, a study that cannot be confirmed."""
    examples = {work.building: work.runs[0] for work in plan.requests.values() if work.is_fast and work.runs}
    if not examples:
        raise InputError('--confirm repeats fast runs in EnergyPlus, and this study has none. Set engine = "fast".')
    for run in examples.values():
        with naming(run.variant):
            twin(run.load())


class Ranking(NamedTuple):
    indicator: str
    highest: bool

    @classmethod
    def parse(cls, by: str) -> Self:
        """``KEY``, ``min:KEY`` or ``max:KEY``. Left open, a saving is best high and anything else low."""
        way, _, indicator = (part.strip().lower() for part in by.rpartition(":"))
        if way not in ("", "min", "max") or not indicator:
            raise InputError(f"--by {by}: write a key of the summary, as in co2_kg, min:co2_kg or max:chp_run_hours.")
        return cls(indicator, way == "max" if way else "saving" in indicator)

    def check(self, summary: Mapping[str, Any]) -> None:
        figures = [key for key, value in summary.items() if not isinstance(value, str | bool)]
        if self.indicator not in figures:
            raise InputError(f"--by: the summary has no figure '{self.indicator}'. {suggest(self.indicator, figures)}")

    def best(self, runs: Iterable[Run], count: int) -> Sequence[Run]:
        finished = [run for run in runs if run.row["status"] == "ok" and run.row["engine"] == "fast"]
        known = [run for run in finished if isinstance(run.row.get(self.indicator), int | float)]
        if finished and not known:
            self.check(finished[0].row)
            raise InputError(
                f"--by: no run has a value of {self.indicator}. Add the price, weighting factor or baseline that this "
                "figure needs, or rank by another figure."
            )
        return sorted(known, key=lambda run: run.row[self.indicator], reverse=self.highest)[:count]

    def columns(self, rank: int, row: Mapping[str, Any]) -> dict[str, Any]:
        """What a run's row gains from its twin in EnergyPlus."""
        names = ("status", self.indicator, *_SHOWN, "reason", "warnings", "folder")
        return {"rank": rank} | {PREFIX + name: row.get(name) for name in names}
