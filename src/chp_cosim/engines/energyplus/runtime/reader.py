"""Reads one row of channels for each zone step, however many system steps the engine cuts it into."""

from collections.abc import Mapping
from ctypes import c_double
from itertools import repeat
from operator import add, mul

from chp_cosim.engines.energyplus.runtime.handles import Handles
from chp_cosim.engines.energyplus.runtime.wiring import AT_END, SUMMED, Term


class Reader:
    def __init__(self, handles: Handles, channels: Mapping[str, list[Term]], step_s: float) -> None:
        self.state, self.step_s = handles.api.state, step_s
        self.at_end = [place for place, name in enumerate(channels) if name in AT_END]
        self.summed = [place for place, name in enumerate(channels) if name in SUMMED]
        self.system_step_h = handles.api.function("systemTimeStep", c_double)
        self.now = handles.gatherer(channels.values())
        """Returns the channels as they stand."""
        self.partial: list[float] = []
        self.done_s = 0.0

    def after_system_step(self) -> list[float] | None:
        """The row of the zone step, if this system step completes one."""
        dt_s = self.system_step_h(self.state) * 3600.0
        row = self.now()
        if dt_s > self.step_s - 0.5:
            return row
        parts = list(map(mul, row, repeat(dt_s / self.step_s)))
        for place in self.summed:
            parts[place] = row[place]
        total = list(map(add, self.partial, parts)) if self.partial else parts
        self.done_s += dt_s
        if self.done_s < self.step_s - 0.5:
            self.partial = total
            return None
        for place in self.at_end:
            total[place] = row[place]
        self.partial, self.done_s = [], 0.0
        return total
