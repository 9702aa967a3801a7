"""Measure speed and memory as ratios, for docs/methods/benchmarks.md. It needs Linux and an idle machine."""

import argparse
import importlib
import pkgutil
import tempfile
from pathlib import Path

import benchmarks
from benchmarks.measuring import Options
from common import hardware, publish, table

PARTS = [module.name for module in pkgutil.iter_modules(benchmarks.__path__) if module.name != "measuring"]
HEADER = ["Measure", "Result", "Reference", "Ratio", "Aim"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"any of {', '.join(PARTS)}; all if none is given")
    parser.add_argument("--quick", action="store_true", help="shorten the work, and leave the docs as they are")
    parser.add_argument("--release", type=Path, help="a checkout of release 0.1.0 (commit 0a6b22e)")
    parser.add_argument("--office", type=Path, help="Sinergym's 5ZoneAutoDXVAV.epJSON")
    parser.add_argument("--sinergym", type=Path, help="the Python of an environment that has Sinergym")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}; choose from {', '.join(PARTS)}")
    paths = [path and path.absolute() for path in (given.release, given.office, given.sinergym)]
    print(hardware())
    for part in given.parts:
        with tempfile.TemporaryDirectory() as folder:
            rows = importlib.import_module(f"benchmarks.{part}").measure(Options(Path(folder), given.quick, *paths))
            text = table(HEADER, [row.cells() for row in rows])
        print(text) if given.quick else publish("methods/benchmarks.md", part, text)


if __name__ == "__main__":
    main()
