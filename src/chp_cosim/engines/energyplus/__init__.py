"""The EnergyPlus engine. Its object and variable names stay inside this package."""
