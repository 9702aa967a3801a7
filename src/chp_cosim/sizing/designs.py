"""A search file: a study whose lists may be written as ranges, and a ``[search]`` table."""

import itertools
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import model_validator

from chp_cosim.base.errors import InputError
from chp_cosim.base.section import Number, Section, validate
from chp_cosim.batch.study import MAX_RUNS, Study, flatten
from chp_cosim.control.user.arguments import texts_in
from chp_cosim.scenario.scenario import Scenario, apply_overrides, from_working_folder, split_key, to_tables
from chp_cosim.sizing.constraints import Goal
from chp_cosim.sizing.examples import read_tables

_OWN_TABLES = ("search", "sweep", "cases", "sample")


class _Range(Section):
    """Evenly spaced values of a key in `[sweep]`, as in `{ low = 0, high = 20, step = 5 }`."""

    low: Number
    """The first value."""
    high: Number
    """The upper end. It is included if a whole number of steps reaches it."""
    step: Number
    """The distance between two values."""

    @model_validator(mode="after")
    def _can_be_listed(self) -> Self:
        if self.high < self.low or self.step <= 0:
            raise ValueError("high must not be below low, and step must be above zero")
        if (self.high - self.low) / self.step >= MAX_RUNS:
            raise ValueError(f"the range has over {MAX_RUNS:,} values. Use a larger step")
        return self

    def listed(self) -> list[float]:
        count = math.floor((self.high - self.low) / self.step + 1e-9) + 1
        values = [float(f"{self.low + place * self.step:.12g}") for place in range(count)]
        return [int(value) for value in values] if all(value.is_integer() for value in values) else values


class _Searched(Section):
    """The table that a search file has in addition to those of a study."""

    search: Goal = Goal()
    """What the search optimises, and its constraints."""


class Designs(Study):
    """The candidates of a search, all on the fast engine, and its ``goal``."""

    def __init__(
        self,
        source: Scenario | str | os.PathLike[str],
        overrides: Mapping[str, Any],
        sweep: Mapping[str, Any] | None,
        goal: Mapping[str, Any] | None,
    ) -> None:
        if isinstance(source, Scenario):
            tables, name, folder = to_tables(source), "study", Path.cwd()
        elif isinstance(source, str | os.PathLike):
            tables, name, folder = read_tables(source, "search", ["house-search"], or_preset=True)
        else:
            raise InputError(
                f"search() takes a Scenario, a file or a preset as its first argument, not {source!r:.100}."
            )
        own = {key: value for key, value in overrides.items() if split_key(key)[0] in _OWN_TABLES}
        shared = {key: value for key, value in overrides.items() if key not in own}
        swept = {key.partition(".")[2].replace('"', ""): own.pop(key) for key in list(own) if key.startswith("sweep.")}
        own |= {f"search.{key}": value for key, value in (goal or {}).items()}
        tables = apply_overrides(tables, {key: from_working_folder(value) for key, value in own.items()})
        self.goal = validate(_Searched, {"search": tables.pop("search", {})}, source=name, folder=folder).search
        self._source, self._typed = name, frozenset(texts_in([swept, sweep, own]))
        lists: dict[str, Any] = {}
        for table in (tables.get("sweep"), swept, sweep):
            lists |= flatten(self._table(table, "sweep"), ends=tuple(_Range.model_fields))
        tables["sweep"] = {key: self._values(key, values) for key, values in lists.items() if values is not None}
        tables["engine"] = shared["engine"] = "fast"
        if self.goal.net_zero:
            shared["assessment.definition"] = self.goal.net_zero
        self._read(tables, shared, name, folder)
        self._controller = None

    def _values(self, key: str, values: Any) -> Any:
        if isinstance(values, Mapping):
            return validate(_Range, values, source=f"{self._source}, [sweep] {key}", folder=Path()).listed()
        return values

    def scenario(self, place: int) -> Scenario:
        """That of one row of the batch's table."""
        return self._scenario(next(itertools.islice(self._variants(), place, None)), {})
