"""Puts the parts in order: resolve a scenario, run it and its baselines, and judge the outcome."""
