"""From appliances to the load, the inverter and the transformer (Sølberg, Vaagen and Jurca 2021)."""

import math
from collections.abc import Sequence

from chp_cosim.scenario.demand_table import Appliance
from chp_cosim.sizing.sheet.design import Design
from chp_cosim.sizing.sheet.record import Pen, figure
from chp_cosim.sizing.sheet.tables import House


def houses_of(design: Design) -> dict[str, House]:
    """Without houses, the appliances are those of one."""
    return design.houses or {"house": House(appliances=tuple(design.appliances))}


def _total(pen: Pen, key: str, label: str, formula: str, terms: Sequence[Sequence[float]], unit: str) -> float:
    """A sum of products."""
    total = sum(map(math.prod, terms))
    return pen.step(key, label, formula, total, unit, " + ".join(" × ".join(map(figure, term)) for term in terms))


def _of_appliances(pen: Pen, key: str, label: str, appliances: Sequence[Appliance]) -> tuple[float, float]:
    powers = [(one.count, one.power_w) for one in appliances]
    uses = [(one.count, one.power_w, one.hours_per_day) for one in appliances]
    return (
        _total(pen, f"{key}.connected_w", f"{label}: connected load", "P = Σ count × power", powers, "W"),
        _total(pen, f"{key}.daily_wh", f"{label}: daily energy", "E = Σ count × power × hours", uses, "Wh/day"),
    )


def load(pen: Pen, design: Design) -> dict[str, float]:
    """Returns the peak of each kind of house."""
    pen.begin("load", "Load")
    _of_appliances(pen, "appliances", "All appliances", list(design.appliances.values()))
    connected, daily, peaks = [], [], {}
    for name, house in design.houses.items():
        key, appliances = f"houses.{name}", [design.appliances[one] for one in house.appliances]
        power_w, energy_wh = _of_appliances(pen, key, name, appliances)
        if house.daily_wh:
            energy_wh = pen.given(f"{key}.measured_wh", f"{name}: measured energy", "E", house.daily_wh, "Wh/day")
        peaks[name] = pen.given(f"{key}.peak_w", f"{name}: peak load", "P_house", house.peak_w or power_w, "W")
        if house.peak_w:
            pen.check(f"{key}.peak", "P_house ≤ P", about=f" of {name}")
        connected.append((house.count, power_w))
        daily.append((house.count, energy_wh))
    at_peak = [(house.count, peaks[name]) for name, house in design.houses.items()]
    if not design.houses:
        connected = at_peak = [(1, pen["P"])]
        daily = [(1, pen["E"])]
    _total(pen, "connected_w", "Connected load", "P_con = Σ houses × connected load", connected, "W")
    _total(pen, "peak_w", "Peak load", "P_peak = Σ houses × peak", at_peak, "W")
    _total(pen, "daily_wh", "Daily energy", "E_d = Σ houses × daily energy", daily, "Wh/day")
    if design.load.daily_wh:
        pen.given("design_daily_wh", "Daily energy to design for", "E_d", design.load.daily_wh, "Wh/day")
    pen.step("coincidence", "Coincidence factor", "α = P_peak / P_con", pen["P_peak"] / pen["P_con"])
    return peaks


def inverter(pen: Pen, design: Design) -> None:
    table, site = design.inverter, design.site
    pen.begin("inverter", "Inverter")
    margin = pen.given("margin", "Margin", "m_inv", table.margin)
    efficiency = pen.given("efficiency", "Efficiency", "η_inv", table.efficiency)
    volts = pen.given("dc_voltage_v", "DC voltage", "V_dc", table.dc_voltage_v, "V")
    factor = pen.given("power_factor", "Power factor of the load", "cosφ", table.power_factor)
    power_w = pen.step("power_w", "Power needed", "P_inv = P_peak × (1 + m_inv)", pen["P_peak"] * (1 + margin), "W")
    pen.step("apparent_va", "Apparent power needed", "S_inv = P_inv / cosφ", power_w / factor, "VA")
    pen.step("dc_current_a", "DC current", "I_dc = P_inv / (V_dc × η_inv)", power_w / (volts * efficiency), "A")
    pen.rating("rated_power_w", "P_inv ≤ P_rated", table.rated_power_w)
    if table.rated_power_w is None:
        return
    pen.rating("rated_va", "S_inv ≤ S_rated", table.rated_va)
    pen.rating("min_input_v", "V_dc ≥ V_min", table.min_input_v)
    pen.rating("max_input_v", "V_dc ≤ V_max", table.max_input_v)
    if table.harmonic_distortion is not None:
        pen.given("harmonic_distortion", "Harmonic distortion", "THD", table.harmonic_distortion)
        pen.check("distortion", "THD < 0.05")
    if site is None:
        return
    pen.given("highest_c", "Highest air temperature", "T_max", site.highest_c, "°C")
    pen.rating("max_ambient_c", "T_max ≤ T_rated", table.max_ambient_c)
    pen.given("altitude_m", "Altitude", "z", site.altitude_m, "m")
    pen.rating("max_altitude_m", "z ≤ z_rated", table.max_altitude_m)
    if table.altitude_derating:
        share = pen.given("altitude_derating", "Derating factor for this altitude", "f_z", table.altitude_derating)
        pen.step("derated_w", "Rating at this altitude", "P_z = P_rated × f_z", table.rated_power_w * share, "W")
        pen.check("derated", "P_inv ≤ P_z")
    else:
        pen.rating("derated_above_m", "z ≤ z_full", table.derated_above_m)


def transformer(pen: Pen, design: Design) -> None:
    pen.begin("transformer", "Transformer")
    pen.step("load_w", "Load", "P_tr = α × P_con", pen["α"] * pen["P_con"], "W")
    rated_w = design.transformer.rated_power_w if design.transformer else None
    pen.rating("rated_power_w", "P_tr ≤ P_rated", rated_w)
