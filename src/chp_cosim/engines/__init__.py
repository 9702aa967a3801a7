"""Simulators that turn a scenario and a controller into a series."""
