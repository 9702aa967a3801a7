"""A batch of 10,000 runs against one of 1,000. Each run is one day of the house on the fast engine."""

from collections.abc import Iterator

from benchmarks.batch import batch
from benchmarks.measuring import Options, Row

DAY = ["--summaries-only", "--jobs=2", "--set=engine=fast", "--set=period.end=01-01"]


def measure(options: Options) -> Iterator[Row]:
    few = 4 if options.quick else 1000
    batch(options, 1, *DAY)  # records the demand, and compiles
    for what in ("Checking, simulating, table and report", "Resuming with nothing left to simulate"):
        small, large = (batch(options, runs, *DAY, out=str(runs)) for runs in (few, 10 * few))
        sizes = f"{10 * few:,} runs against {few:,}"
        yield Row(f"{what}: {sizes}", "CPU s", large.cpu_s, small.cpu_s, at_most=10)
        yield Row(f"{what}: {sizes}", "MB", large.peak_mb, small.peak_mb, at_most=10)
