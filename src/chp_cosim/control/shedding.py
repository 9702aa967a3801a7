"""Load shedding by priority (Folstad 2014, after EnergyPlus's demand manager)."""

from collections import deque
from collections.abc import Sequence
from operator import mul


class Shedder:
    """Limits one group of loads after another while the mean demand is over the limit.

    The mean covers ``window_steps``, this step included. ``floors`` gives, in order of shedding, the share of its power
    that each group keeps when limited. A limited group stays so for ``hold_steps``. One that asks for nothing is passed
    over, as switching it off would gain nothing.
    """

    def __init__(self, limit_w: float, floors: Sequence[float], window_steps: int, hold_steps: int) -> None:
        self.limit_w, self.floors, self.hold_steps = limit_w, floors, hold_steps
        self.shares = [1.0] * len(floors)
        """The share of its power that each group gets in this step."""
        self.limited = False
        self._release_at = [0] * len(floors)
        self._earlier_w: deque[float] = deque(maxlen=window_steps - 1)
        self._step = 0

    def step(self, other_w: float, asked_w: Sequence[float]) -> float:
        """Decide ``shares`` from what each group asks for and the demand outside the groups. Return the power shed."""
        self._step += 1
        shares, earlier_w = self.shares, self._earlier_w
        total_w = served_w = sum(asked_w)
        if self.limited:
            shares[:] = [
                1.0 if self._step >= end else share for share, end in zip(shares, self._release_at, strict=True)
            ]
            served_w = sum(map(mul, shares, asked_w))
            self.limited = min(shares) < 1.0
        allowed_w = self.limit_w * (len(earlier_w) + 1) - sum(earlier_w) - other_w
        for group in range(len(shares)) if served_w > allowed_w else ():
            if shares[group] == 1.0 and asked_w[group] > 0.0 and served_w > allowed_w:
                shares[group], self._release_at[group] = self.floors[group], self._step + self.hold_steps
                served_w -= asked_w[group] * (1.0 - shares[group])
                self.limited = True
        earlier_w.append(other_w + served_w)
        return total_w - served_w
