"""Python controllers driving a micro-CHP plant inside EnergyPlus."""
