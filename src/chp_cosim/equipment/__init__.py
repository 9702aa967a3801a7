"""The data and physics of each device."""
