"""An ultracapacitor's energy (Lill 2021). On the bus it is a `Store`."""


def energy_j(capacitance_f: float, voltage_v: float) -> float:
    return capacitance_f * voltage_v**2 / 2
