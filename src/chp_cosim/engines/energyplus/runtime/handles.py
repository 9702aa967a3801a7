"""Turns names into the engine's handles, in the child process."""

from collections.abc import Iterable
from ctypes import c_char_p
from difflib import get_close_matches

from chp_cosim.base.errors import InputError
from chp_cosim.engines.energyplus.runtime.api import Api
from chp_cosim.engines.energyplus.runtime.gather import Gather, gatherer
from chp_cosim.engines.energyplus.runtime.wiring import Actuator, Term

_HOW_TO_LIST = "`chp-cosim inspect MODEL --search WORD` lists those that the model has."


class Handles:
    """Collects every name that the engine does not know, so that one message can report them all."""

    def __init__(self, api: Api, steps: int) -> None:
        self.api, self._steps = api, steps
        self._unknown: list[tuple[str, ...]] = []

    def variable(self, term: Term) -> int:
        handle: int = self.api.call("getVariableHandle", term.variable, term.key)
        return handle if term.optional else self._known(handle, "OutputVariable", *term[:2])

    def gatherer(self, channels: Iterable[Iterable[Term]]) -> Gather:
        """A function that reads these channels, each the sum of its terms."""
        found = ([(term.factor, self.variable(term)) for term in terms] for terms in channels)
        return gatherer(self.api, [[term for term in terms if term[1] >= 0] for terms in found], self._steps)

    def actuator(self, actuator: Actuator) -> int:
        return self._known(self.api.call("getActuatorHandle", *actuator), "Actuator", *actuator)

    def _known(self, handle: int, *name: str) -> int:
        if handle < 0:
            self._unknown.append(name)
        return handle

    def check(self) -> None:
        if not self._unknown:
            return
        listing = self.api.call("listAllAPIDataCSV", returns=c_char_p).decode(errors="replace").splitlines()
        lines = []
        for kind, *name in dict.fromkeys(self._unknown):
            known = {
                ", ".join(fields[1 : len(name) + 1]).lower(): tuple(fields[1 : len(name) + 1])
                for line in listing
                if (fields := line.rstrip(";").split(","))[0] == kind
            }
            near = get_close_matches(", ".join(name).lower(), known, n=2, cutoff=0.75)
            hint = f" Did you mean {' or '.join(str(known[n]) for n in near)}?" if near else ""
            lines.append(f"  {'actuator' if kind == 'Actuator' else 'sensor'} {tuple(name)}.{hint}")
        raise InputError("\n".join(["The model lacks these sensors or actuators:", *lines[:20], _HOW_TO_LIST]))
