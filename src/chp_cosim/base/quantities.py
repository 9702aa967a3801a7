"""Kinds of number that the tables of the site's equipment share."""

import math
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from chp_cosim.base.section import Number

Watts = Annotated[Number, Field(ge=0, le=1e9)]
Limit = Annotated[Number, Field(gt=0, le=1e9)]
Positive = Annotated[Number, Field(gt=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Efficiency = Annotated[Number, Field(ge=0.01, le=1)]
Loss = Annotated[Number, Field(ge=0, lt=1)]
Several = float | tuple[float, ...]


def one_or(count: int, each: str, lowest: float, highest: float) -> BeforeValidator:
    """One number, or a list with one for ``each`` of ``count`` things."""

    def check(value: object) -> Several:
        listed = isinstance(value, list | tuple)
        values: list[Any] = list(value) if isinstance(value, list | tuple) else [value]
        if listed and len(values) != count:
            raise ValueError(
                f"give one number, or a list of {count} with one for each {each}. This list has {len(values)}"
            )
        for number in values:
            if isinstance(number, bool) or not isinstance(number, int | float) or not math.isfinite(number):
                raise ValueError(f"it must be a number, or a list of {count} numbers")
            if not lowest <= number <= highest:
                raise ValueError(f"it must be from {lowest:g} to {highest:g}, but {number:g} is outside that range")
        return tuple(map(float, values)) if listed else float(values[0])

    return BeforeValidator(check)


Compass = Annotated[Number, Field(ge=0, le=360)]


HeatPower = Annotated[Number, Field(ge=0, le=1e8)]
