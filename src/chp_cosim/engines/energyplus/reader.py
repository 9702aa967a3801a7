"""Reads one row of channels for each zone step, however many system steps the engine cuts it into."""

from ctypes import c_double
from itertools import repeat
from operator import mul

from chp_cosim.engines.energyplus.handles import Handles
from chp_cosim.engines.energyplus.wiring import AT_END, SUMMED, ZERO, Term, schedule_value

_SUMS, _MEANS = len(AT_END), len(AT_END) + len(SUMMED)


class Reader:
    def __init__(self, handles: Handles, channels: list[list[Term]], step_s: float) -> None:
        api = handles.api
        self.state, self.get, self.step_s = api.state, api.get, step_s
        self.system_step_h = api.function("systemTimeStep", c_double)
        zero = handles.variable(schedule_value(ZERO))
        self.handles: list[int] = []
        self.sums: list[tuple[int, list[float], list[int]]] = []
        for place, terms in enumerate(channels):
            found = [(term.factor, handle) for term in terms if (handle := handles.variable(term)) >= 0]
            plain = len(found) == 1 and found[0][0] == 1
            self.handles.append(found[0][1] if plain else zero)
            if found and not plain:
                self.sums.append((place, [factor for factor, _ in found], [handle for _, handle in found]))
        self.states = repeat(api.state)
        self.partial: list[float] = []
        self.done_s = 0.0

    def now(self) -> list[float]:
        """The channels as they stand."""
        row: list[float] = list(map(self.get, self.states, self.handles))
        for place, factors, handles in self.sums:
            row[place] = sum(map(mul, factors, map(self.get, self.states, handles)))
        return row

    def after_system_step(self) -> list[float] | None:
        """The row of the zone step, if this system step completes one."""
        dt_s = self.system_step_h(self.state) * 3600.0
        row = self.now()
        if dt_s > self.step_s - 0.5:
            return row
        share, earlier = dt_s / self.step_s, self.partial or [0.0] * len(row)
        row[_SUMS:_MEANS] = [a + b for a, b in zip(earlier[_SUMS:_MEANS], row[_SUMS:_MEANS], strict=True)]
        row[_MEANS:] = [a + b * share for a, b in zip(earlier[_MEANS:], row[_MEANS:], strict=True)]
        self.done_s += dt_s
        if self.done_s < self.step_s - 0.5:
            self.partial = row
            return None
        self.partial, self.done_s = [], 0.0
        return row
