"""The ``[sample]`` table: seeded points that fill a box of ranges."""

import math
import warnings
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from chp_cosim.base.fields import one_of
from chp_cosim.base.section import Number, Section, Whole

Method = Literal["latin-hypercube", "sobol", "morris", "saltelli"]
LEAST_BLOCKS = 2


def block_size(method: str, keys: int) -> int:
    """How many runs in a row belong together: a trajectory of Morris (1991), or a row of Saltelli's (2010) matrices."""
    return {"morris": keys + 1, "saltelli": keys + 2}.get(method, 1)


def unit_problem(keys: int) -> dict[str, Any]:
    """The unit cube, as SALib describes it."""
    return {"num_vars": keys, "names": [f"x{n}" for n in range(keys)], "bounds": [[0.0, 1.0]] * keys}


class Range(Section):
    """The range of one key, written as `[low, high]` or as a table, such as `{ low = 1, high = 6, whole = true }`."""

    low: Number
    """The lowest value, in the unit of the key."""
    high: Number
    """The highest value, which must be above `low`."""
    whole: bool = False
    """Whether only whole numbers are drawn. Both ends are included, and must then be whole numbers."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_pair(cls, value: Any) -> Any:
        if isinstance(value, dict):
            return value
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError("write a range as [low, high]. A list of values to try belongs in [sweep]")
        return {"low": value[0], "high": value[1]}

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if not 0 < self.high - self.low < math.inf:
            raise ValueError(f"the low end ({self.low:g}) must be below the high end ({self.high:g})")
        if self.whole and not (self.low.is_integer() and self.high.is_integer()):
            raise ValueError("with whole = true, both ends must be whole numbers")
        return self

    def at(self, share: float) -> float:
        """The value at a share of the way. It is rounded to about a ten-millionth of the range, to be readable."""
        span = self.high - self.low
        if self.whole:
            return int(self.low + min(math.floor(share * (span + 1)), span))
        return min(max(round(self.low + share * span, 7 - math.floor(math.log10(span))), self.low), self.high)


class Sample(Section):
    """Points that are drawn from ranges of values. Each key is uniform over its range and independent of the others."""

    method: Annotated[Method, one_of(*get_args(Method))] = "latin-hypercube"
    """How the points are drawn. `"latin-hypercube"` and `"sobol"` (a Sobol sequence) fill the ranges evenly, and the
    keys are then ranked by regression. `"morris"` gives elementary effects, and `"saltelli"` gives Sobol indices."""
    runs: Annotated[Whole, Field(ge=1)]
    """The number of points. For k keys, `"morris"` uses blocks of k + 1 runs and `"saltelli"` blocks of k + 2. The
    number is rounded down to whole blocks, and at least two blocks are needed. Use a power of two for the number of
    runs with `"sobol"`, and for the number of blocks with `"saltelli"`."""
    seed: Annotated[Whole, Field(ge=0)] = 0
    """The seed of the random numbers. The same seed gives the same points, in whatever order the ranges are written."""
    ranges: Annotated[dict[str, Range], Field(min_length=1)]
    """The range of each sampled scenario key, as in `"chp.rated_power_w" = [3000, 8000]`."""

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        block = block_size(self.method, len(self.ranges))
        if block > 1 and self.runs < LEAST_BLOCKS * block:
            useful = (10 if self.method == "morris" else 256) * block
            raise ValueError(
                f"the method '{self.method}' needs at least {LEAST_BLOCKS} blocks of {block} runs for these ranges. "
                f"Set runs to {LEAST_BLOCKS * block} or more; {useful} is a usual number to start with"
            )
        return self

    @property
    def size(self) -> int:
        return self.runs - self.runs % block_size(self.method, len(self.ranges))

    def points(self) -> list[dict[str, float]]:
        """The same points for the same seed, in whatever order the ranges are written."""
        keys = sorted(self.ranges)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")  # a power of two is best, and not needed
            rows = self._shares(len(keys)).tolist()
        return [{key: limits.at(row[keys.index(key)]) for key, limits in self.ranges.items()} for row in rows]

    def _shares(self, keys: int) -> Any:
        from numpy.random import default_rng
        from scipy.stats import qmc

        rng, blocks = default_rng(self.seed), self.runs // block_size(self.method, keys)
        if self.method == "morris":
            from SALib.sample import morris

            return morris.sample(unit_problem(keys), blocks, seed=rng).round(12)  # so that equal levels are equal
        if self.method == "saltelli":
            from SALib.sample import sobol

            return sobol.sample(unit_problem(keys), blocks, calc_second_order=False, seed=rng)
        return (qmc.Sobol if self.method == "sobol" else qmc.LatinHypercube)(keys, rng=rng).random(self.runs)
