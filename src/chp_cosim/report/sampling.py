"""From a series of any length to as few points as a figure can show. Always by means, so that energy is kept."""

from typing import Any, Final, TypeVar

import pandas as pd

from chp_cosim.report import style

HOUR: Final = pd.Timedelta(hours=1)
DAY: Final = pd.Timedelta(days=1)
_STEPS: Final = tuple(map(pd.Timedelta, ("1min", "2min", "5min", "10min", "15min", "30min", "1h", "3h", "1D", "7D")))
_MAX_POINTS: Final = 1100
Data = TypeVar("Data", "pd.Series[float]", pd.DataFrame)


def fitting_step(step: pd.Timedelta, span: pd.Timedelta) -> pd.Timedelta:
    """The series' own step, or the shortest round multiple of it that leaves about a point for each pixel."""
    choices = [step, *(longer for longer in _STEPS if longer % step == pd.Timedelta(0))]
    return next((choice for choice in choices if span / choice <= _MAX_POINTS), choices[-1])


def describe(step: pd.Timedelta) -> str:
    units = (("day", DAY), ("h", HOUR), ("min", HOUR / 60), ("s", HOUR / 3600))
    name, unit = next(((name, unit) for name, unit in units if step >= unit), units[-1])
    return f"{step / unit:g}-{name}"


def means(data: Data, step: pd.Timedelta) -> Data:
    return data.resample(step).mean()


def power_kw(series: pd.DataFrame, *names: str) -> "pd.Series[float] | None":
    """The sum of some flows, or ``None`` if the series has nothing of them."""
    parts = [series[column] for name in names if (column := f"{name}_w") in series and series[column].any()]
    return sum(parts[1:], parts[0]) / 1000 if parts else None


def placed(first: pd.Timestamp, step: pd.Timedelta) -> dict[str, Any]:
    """The times of an evenly stepped trace."""
    return {"x0": first.isoformat(), "dx": step.total_seconds() * 1000}


def time_axis(start: pd.Timestamp, end: pd.Timestamp, **more: Any) -> dict[str, Any]:
    """Years are shown only where there are several, as that of a simulation is arbitrary."""
    year = " %Y" if end - start > 366 * DAY else ""
    forms = [
        {"dtickrange": [None, 86_399_999], "value": "%H:%M<br>%-d %b"},
        {"dtickrange": [86_400_000, 28 * 86_400_000], "value": f"%-d %b{year}"},
        {"dtickrange": [28 * 86_400_000, None], "value": f"%b{year}"},
    ]
    limits = [start.isoformat(), end.isoformat()]
    axis = style.axis("Local standard time", type="date", range=limits, tickformatstops=forms)
    return axis | {"hoverformat": f"%-d %b{year} %H:%M"} | more
