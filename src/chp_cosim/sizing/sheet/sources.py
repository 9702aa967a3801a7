"""The PV array, the wind, and the controller that takes both (Sølberg, Vaagen and Jurca 2021)."""

import calendar
import math
from bisect import bisect_left
from typing import Final

import numpy as np

from chp_cosim.equipment import pv as physics
from chp_cosim.equipment.wind import BETZ_LIMIT, Turbine, power_in_wind_w
from chp_cosim.sizing.sheet import cables
from chp_cosim.sizing.sheet.record import Pen, figure, round_up
from chp_cosim.sizing.sheet.tables import Controller, Pv, Site, Wind
from chp_cosim.sizing.sheet.weather import monthly_irradiation

_EXTRA_LOW_V: Final = 120
_CLASS_TOPS_M_S: Final = {10: (4.4, 5.1, 5.6, 6.0, 6.4, 7.0), 30: (5.1, 6.0, 6.5, 7.0, 7.5, 8.2)}


def array(pen: Pen, table: Pv, site: Site, controller: Controller | None, *, with_turbine: bool) -> None:
    pen.begin("pv", "PV array")
    months = monthly_irradiation(site, table)
    label = f"Irradiation on the array in the worst month, {calendar.month_name[int(months.argmin()) + 1]}"
    worst = pen.given("irradiation_kwh_m2_day", label, "H", float(months.min()), "kWh/(m² day)")
    pen.step("peak_sun_hours", "Peak sun hours, at 1 kW/m²", "PSH = H / 1", worst, "h")
    pen.check("sun", "The site has sun enough", "PSH ≥ 3", "PV alone will need a very large array. Add another source.")
    factor = pen.step("capacity_factor", "Capacity factor", "CF = H / 24", worst / 24)
    losses = pen.given("losses", "Shade, wiring and ageing", "k_loss", table.losses)
    heat = pen.given("heat_loss", "Loss to warm cells", "k_temp", table.heat_loss)
    rain = pen.given("rain_loss", "Loss to the rainy season", "k_rain", table.rain_loss)
    if rain:
        pen.note("The worst month's irradiation holds its rain already, so rain_loss counts it a second time.")
    ideal_w = pen["E_d"] / (24 * factor * pen["η_inv"])
    pen.step("ideal_w", "Power without losses", "P0 = E_d / (24 × CF × η_inv)", ideal_w, "W")
    pen.step("with_losses_w", "With shade, wiring and ageing", "P1 = P0 / (1 − k_loss)", ideal_w / (1 - losses), "W")
    pen.step("with_heat_w", "With warm cells", "P2 = P1 / (1 − k_temp)", pen["P1"] / (1 - heat), "W")
    needed_w = pen.step("needed_w", "With the rain", "P3 = P2 / (1 − k_rain)", pen["P2"] / (1 - rain), "W")
    pen.step("derating", "All losses, the inverter's too", "f = η_inv × P0 / P3", pen["η_inv"] * ideal_w / needed_w)
    module_w = pen.given("module_power_w", "One module's rating", "P_stc", table.module_power_w, "W")
    pen.step("modules_needed", "Modules needed", "n = ceil(P3 / P_stc)", round_up(needed_w / module_w))
    _strings(pen, table, site, controller)
    if with_turbine:
        pen.note("There is no hand rule for sharing the load with a turbine. The hourly check tells if both suffice.")
    else:
        pen.check("power", "The array has the power needed", "P_pv ≥ P3", "Add a string.")
    _operating_points(pen, table)
    _tilts(pen, table)


def _strings(pen: Pen, table: Pv, site: Site, controller: Controller | None) -> None:
    open_v = pen.given("open_circuit_v", "One module's open-circuit voltage", "U_oc", table.open_circuit_v, "V")
    short_a = pen.given("short_circuit_a", "Its short-circuit current", "I_sc", table.short_circuit_a, "A")
    slope = pen.given("voltage_coefficient_per_k", "Its voltage's slope", "α_U", table.voltage_coefficient_per_k, "1/K")
    cold_c = pen.given("lowest_c", "Coldest air", "T_min", site.lowest_c, "°C")
    cold_v = open_v * (1 + slope * (cold_c - 25))
    pen.step("cold_module_v", "One module in the cold", "U_cold = U_oc × (1 + α_U × (T_min − 25))", cold_v, "V")
    if table.modules_in_series:
        series = pen.given("in_series", "Modules in series", "n_s", table.modules_in_series)
    else:
        top_v = min(_EXTRA_LOW_V - 1e-6, (controller and controller.max_voltage_v) or math.inf)
        formula = "n_s = as many as the voltage limits allow"
        series = pen.step("in_series", "Modules in series", formula, max(min(top_v // cold_v, pen["n"]), 1), numbers="")
    if table.strings:
        strings = pen.given("strings", "Strings", "n_p", table.strings)
    else:
        strings = pen.step("strings", "Strings", "n_p = ceil(n / n_s)", round_up(pen["n"] / series))
    pen.step("rated_power_w", "The array's rating", "P_pv = n_s × n_p × P_stc", series * strings * pen["P_stc"], "W")
    pen.step("max_voltage_v", "Highest voltage", "U_max = n_s × U_cold", series * cold_v, "V")
    pen.step("max_current_a", "Short-circuit current", "I_array = n_p × I_sc", strings * short_a, "A")
    if table.max_power_v:
        working_v = pen.given("max_power_v", "One module's working voltage", "U_mp", table.max_power_v, "V")
        pen.step("working_v", "A string's working voltage", "U_work = n_s × U_mp", series * working_v, "V")
    shorter = "Put fewer modules in series"
    pen.rating("max_system_v", "The modules stand the voltage", "U_max ≤ U_sys", table.max_system_v, f"{shorter}.")
    mend = f"{shorter}, or protect the array as a low-voltage installation."
    pen.check("extra_low_voltage", "The string is extra-low voltage", f"U_max < {_EXTRA_LOW_V}", mend)
    pen.note("Each string needs a fuse of its own." if strings > 2 else "Up to two strings need no string fuses.")
    if table.cable_run_m:
        loop_m, limit_m = 2 * table.cable_run_m, cables.SURGE_LENGTHS_M[table.setting]
        verdict = "Fit a type 2 DC surge arrester, earthed with 6 mm²" if loop_m >= limit_m else "No surge arrester"
        pen.note(f"{verdict}: twice the cable run is {loop_m:g} m, and one is needed from {limit_m} m.")


def _operating_points(pen: Pen, table: Pv) -> None:
    if table.points:
        pen.given("noct_c", "Nominal operating cell temperature", "NOCT", table.noct_c, "°C")
        pen.given(
            "temperature_coefficient_per_k", "The power's slope", "α_P", table.temperature_coefficient_per_k, "1/K"
        )
    for name, point in table.points.items():
        light = pen.given(f"points.{name}.irradiance_w_m2", f"{name}: irradiance", "G", point.irradiance_w_m2, "W/m²")
        air_c = pen.given(f"points.{name}.air_c", f"{name}: air", "T_a", point.air_c, "°C")
        cell_c = float(physics.cell_temperature_c(light, air_c, table.noct_c))
        pen.step(f"points.{name}.cell_c", f"{name}: cells", "T_c = T_a + (NOCT − 20) × G / 800", cell_c, "°C")
        power_w = float(physics.dc_power_w(light, cell_c, table.module_power_w, table.temperature_coefficient_per_k))
        formula = "P = P_stc × G / 1000 × (1 + α_P × (T_c − 25))"
        pen.step(f"points.{name}.power_w", f"{name}: one module's output", formula, power_w, "W")


def _tilts(pen: Pen, table: Pv) -> None:
    if table.best_tilts_deg is None:
        return
    tilts, year = np.broadcast_to(table.best_tilts_deg, 12), frozenset(range(1, 13))
    spans = [("mean_tilt_deg", "the year", year)]
    if low := table.lowered_months:
        spans += [("raised_tilt_deg", "the raised months", year - low), ("lowered_tilt_deg", "the lowered months", low)]
    for key, span, months in spans:
        chosen = [float(tilts[month - 1]) for month in sorted(months)]
        numbers = f"({' + '.join(map(figure, chosen))}) / {len(chosen)}"
        pen.step(key, f"Best tilt for {span}", "β = mean of the months", sum(chosen) / len(chosen), "°", numbers)


def wind(pen: Pen, table: Wind, site: Site | None) -> None:
    pen.begin("wind", "Wind")
    speed = pen.given("mean_speed_m_s", f"Mean speed at {table.height_m} m", "v", table.mean_speed_m_s, "m/s")
    if table.air_density_kg_m3:
        density = pen.given("air_density_kg_m3", "Air density", "ρ", table.air_density_kg_m3, "kg/m³")
    else:
        altitude = pen.given("altitude_m", "Altitude", "z", site.altitude_m if site else 0.0, "m")
        formula, density = (
            "ρ = 1.225 × (1 − 0.0065 × z / 288.15)^4.256",
            1.225 * (1 - 0.0065 * altitude / 288.15) ** 4.256,
        )
        pen.step("air_density_kg_m3", "Air density", formula, density, "kg/m³")
    flux = float(power_in_wind_w(speed, 2 / math.sqrt(math.pi), density))
    pen.step("power_density_w_m2", "Power density at the mean speed", "WPD = ρ × v³ / 2", flux, "W/m²")
    pen.note("The cube of a mean speed understates the energy: for Rayleigh-distributed speeds, by a factor of 1.9.")
    rank = bisect_left(_CLASS_TOPS_M_S[table.height_m], speed) + 1
    pen.step("class", "Wind class, of 7", "class = from the table of mean speeds", rank, numbers="")
    mend = "The site is marginal: try another height." if rank == 3 else "The site is unsuitable for a turbine."
    pen.check("resource", "The site has wind enough", "class ≥ 4", mend)
    share = pen.given("power_coefficient", "The rotor's power coefficient", "K_p", table.power_coefficient)
    if table.target_power_w:
        target_w = pen.given("target_power_w", "Power wanted", "P_m", table.target_power_w, "W")
        area = pen.step("rotor_area_m2", "Rotor area for it", "A = P_m / (K_p × WPD)", target_w / (share * flux), "m²")
        pen.step("rotor_radius_m", "Rotor radius", "r = √(A / π)", math.sqrt(area / math.pi), "m")
    if table.turbine:
        _turbine(pen, table, Turbine.load(table.turbine))


def _turbine(pen: Pen, table: Wind, turbine: Turbine) -> None:
    cut_in = turbine.speeds_m_s[0] if turbine.cut_in_m_s is None else turbine.cut_in_m_s
    pen.rating("cut_in", "The mean speed turns the turbine", "v ≥ v_in", cut_in, "Raise the hub, or choose another.")
    if turbine.rotor_diameter_m:
        diameter = pen.given("rotor_diameter_m", "The turbine's diameter", "D", turbine.rotor_diameter_m, "m")
        area = pen.step("swept_area_m2", "Its swept area", "A = π × D² / 4", math.pi * diameter**2 / 4, "m²")
        pen.step("power_w", "Its power at the mean speed", "P = K_p × A × WPD", pen["K_p"] * area * pen["WPD"], "W")
        claimed = float(turbine.power_coefficients().max())
        pen.given("claimed_coefficient", "The highest coefficient that its curve claims", "K_max", claimed)
        pen.rating("betz", "The curve keeps to the Betz limit", "K_max ≤ K_Betz", BETZ_LIMIT, "Use a measured curve.")
    speeds = pen["v"] * np.sqrt(-4 / math.pi * np.log1p(-(np.arange(2000) + 0.5) / 2000))
    mean_w = float(turbine.output_w(speeds, pen["ρ"]).mean())
    pen.step("mean_power_w", "Its mean output", "P_mean = its curve over Rayleigh speeds", mean_w, "W", numbers="")
    rated_w = pen.given("rated_power_w", "Its rating", "P_rated", turbine.rated_power_w, "W")
    pen.step("capacity_factor", "Capacity factor", "CF = P_mean / P_rated", mean_w / rated_w)
    pen.given("peak_power_w", "Peak of all turbines", "P_wind", table.count * (table.peak_power_w or rated_w), "W")


def controller(pen: Pen, table: Controller, pv: Pv, *, with_turbine: bool) -> None:
    pen.begin("controller", "Charge controller")
    larger = "Choose a larger controller."
    pen.rating("battery_voltage_v", "It suits the battery", "V_dc = V_ctl", table.battery_voltage_v, "Choose another.")
    pen.rating("max_pv_power_w", "It takes the array's power", "P_pv ≤ P_ctl", table.max_pv_power_w, larger)
    pen.rating("max_voltage_v", "It takes the highest voltage", "U_max ≤ U_ctl", table.max_voltage_v, larger)
    pen.rating("max_short_circuit_a", "It takes the current", "I_array ≤ I_ctl", table.max_short_circuit_a, larger)
    mend = "Limit the controller's current, or add a battery string."
    pen.rating("charge_current_a", "The battery takes its current", "I_max ≥ I_charge", table.charge_current_a, mend)
    if pv.max_power_v:
        margin = pen.given("start_margin_v", "It starts this far above the battery", "ΔU", table.start_margin_v, "V")
        pen.step("start_v", "Voltage to start", "U_start = V_dc + ΔU", pen["V_dc"] + margin, "V")
        pen.check("starts", "The string starts it", "U_work ≥ U_start", "Put more modules in series.")
    if with_turbine:
        hybrid = "Choose a hybrid controller that has it."
        pen.rating("max_wind_power_w", "It takes the turbine's peak", "P_wind ≤ P_ctl", table.max_wind_power_w, hybrid)
        pen.given("dump_loads", "Dump loads", "n_dump", table.dump_load)
        pen.check("dump_load", "It has a dump load", "n_dump ≥ 1", hybrid)
