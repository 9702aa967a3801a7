"""The parts of scripts/benchmark.py. Each module has ``measure(options)``, which yields rows."""
