"""The plant and the house, step by step: plain Python classes that are written to be compiled."""
