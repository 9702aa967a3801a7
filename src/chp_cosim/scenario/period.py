"""The ``[period]`` table, and the calendar that follows from it."""

import re
from calendar import isleap
from datetime import date, timedelta
from typing import Annotated

from pydantic import BeforeValidator, Field

from chp_cosim.base.errors import InputError
from chp_cosim.base.section import Number, Section, Whole


def _month_day(value: object) -> str:
    found = re.fullmatch(r"\s*(\d{1,2})-(\d{1,2})\s*", value) if isinstance(value, str) else None
    try:
        return date(2000, int(found[1]), int(found[2])).strftime("%m-%d")  # type: ignore[index]
    except (TypeError, ValueError):
        raise ValueError(
            'write a day as "MM-DD", month first, as in "01-31". To set the year, use period.year'
        ) from None


MonthDay = Annotated[str, BeforeValidator(_month_day)]


class Period(Section):
    """The simulated days, with the first and the last day included."""

    start: MonthDay = "01-01"
    """The first day, written as `MM-DD`."""
    end: MonthDay = "12-31"
    """The last day, written as `MM-DD`. If it is before `start`, the period continues over New Year."""
    step_minutes: Annotated[Number, Field(gt=0, le=60)] | None = None
    """The time step. With a building model it is 1, 2, 3, 4, 5, 6, 10, 12 or 15, and the default is the model's own
    step, but at most 15. The reference house has a step of 1. With `[demand]`, it is a whole number of minutes that
    divides the hour, or of milliseconds that divides the minute, and the default is the step of the file, or 60 for
    round figures."""
    year: Annotated[Whole, Field(ge=1950, le=2100)] | None = None
    """The year of the first day. It sets the weekdays and the time stamps, and does not change the weather. The default
    is a year that has the model's weekdays."""

    def days(self, year: int) -> list[date]:
        """Every day of the period, were it to start in ``year``."""
        try:
            first = date.fromisoformat(f"{year}-{self.start}")
            last = date.fromisoformat(f"{year + (self.end < self.start)}-{self.end}")
        except ValueError:
            raise InputError(
                "The period starts or ends on 02-29, which needs a weather file with that day and a leap year in "
                "period.year. Use 02-28 or 03-01."
            ) from None
        return [first + timedelta(days) for days in range((last - first).days + 1)]

    def suits(self, year: int, *, leap_day: bool) -> bool:
        """Whether starting in ``year`` gives the period a 29 February exactly where the weather has one."""
        wraps = self.end < self.start
        if self.start <= "02-29" and (wraps or self.end >= "02-29"):
            return isleap(year) == leap_day
        return not (wraps and self.end >= "02-29") or isleap(year + 1) == leap_day
