"""The Danish off-grid house and the wind pathways beside their published figures, and PV beside pvlib's ModelChain.

Writes its tables into docs/methods/validation.md. Takes about half a minute. Needs the Copenhagen IWEC file.
"""

import tomllib
import warnings

import numpy as np
import pandas as pd
import pvlib
from common import ROOT, publish, table, weather

from chp_cosim import Result, ResultWarning, Scenario, simulate
from chp_cosim.inputs.catalogue import weather_file
from chp_cosim.plant.site import build_site


def house(**keys: object) -> Result:
    values = {key.replace("__", "."): value for key, value in keys.items()}
    return simulate(
        Scenario.load("offgrid-house", {"building.weather": weather("Copenhagen"), **values}), baseline=False
    )


def total(key: str, **keys: object) -> float:
    return house(**keys).summary[key]


def least_battery_kwh() -> float:
    """The deepest discharge of a battery that is too large to empty."""
    return 1000 * (1 - total("battery_lowest_soc", battery__capacity_kwh=1000))


def by_the_study(series: pd.DataFrame, battery_kwh: float) -> tuple[float, float]:
    """The electricity unmet and the deepest discharge by the study's own equations, on a run's hourly series."""
    made = series["pv_electricity_w"] + series["wind_electricity_w"]
    charge, unmet, deepest = battery_kwh, 0.0, 0.0
    for net_kwh in (made - series["electricity_demand_w"] - series["electricity_unmet_w"]) / 1000:
        unmet += max(-charge - net_kwh, 0)
        charge = min(max(charge + net_kwh, 0), battery_kwh)
        deepest = max(deepest, battery_kwh - charge)
    return unmet, deepest


def stove_water_kwh(**keys: object) -> float:
    summary = house(**keys).summary
    return summary["wood_heat_kwh"] - summary["space_heating_kwh"]


def listed(values: object, form: str = ".0f") -> str:
    return ", ".join(format(value, form) for value in values)


def danish() -> str:
    design, small = house(), house(battery__capacity_kwh=2)
    own, sizes_kwh = design.summary, (0, 2, 6)
    winds = [total("wind_electricity_kwh", wind__mean_speed_m_s=mean) for mean in (4.85, 6.5)]
    unmet = listed(total("electricity_unmet_kwh", battery__capacity_kwh=size) for size in sizes_kwh)
    least = f"{least_battery_kwh():.1f}"
    assert unmet == listed(by_the_study(design.series, size)[0] for size in sizes_kwh)
    assert least == f"{by_the_study(design.series, 1000)[1]:.1f}"
    sunny_m2 = 5 * 768 / own["pv_electricity_kwh"]
    lives = listed((run.summary["battery_life_years"] for run in (design, small)), ".1f")
    rows = [
        ("PV, kWh", "768", f"{own['pv_electricity_kwh']:.0f}"),
        ("Wind at means of 4.85 and 6.5 m/s, kWh", "1287, 2628", listed(winds)),
        ("Generation used, %", "92.5", f"{own['generation_used_fraction'] * 100:.1f}"),
        ("Unmet with batteries of 0, 2 and 6 kWh, kWh", "166, 25, 6.2", unmet),
        ("Smallest sufficient battery, kWh", "10.1", least),
        ("Hot water from the stove, kWh", "158", f"{stove_water_kwh():.0f}"),
        ("The same with the published PV yield", "158", f"{stove_water_kwh(pv__area_m2=sunny_m2):.0f}"),
        ("Life of 10.1 and 2 kWh batteries, years", "11.5, 4", lives),
    ]
    return table(["", "Published", "chp-cosim"], rows)


def highest_demand() -> str:
    """All jobs in industry, and one turbine, whose wind is then nearly all used at once."""
    tables = tomllib.loads((ROOT / "examples" / "wind-pathways.toml").read_text("utf-8"))
    cases, _ = tables.pop("cases"), tables.pop("sweep")
    shared = Scenario().with_values(tables).with_values({"demand.community.industrial_share": 1, "tank.volume_m3": 400})
    rows = []
    for heating, size, published in (
        ("electric", "immersion_heater.power_w", "0.054"),
        ("gas", "boiler.capacity_w", "≤0.379"),
        ("district", "heat_pump.capacity_w", "0.100"),
    ):
        case = cases[f"{heating}-battery"]
        lines = {f"distribution.{key}": value for key, value in case.pop("distribution", {}).items()}
        summary = simulate(shared.with_values(case | lines | {size: 12e6}), baseline=False).summary
        wind_mwh, supplied = summary["wind_electricity_kwh"] / 1000, summary["supplied_fraction"]
        rows.append((heating, published, f"{supplied:.3f}", f"{supplied * 3687 / wind_mwh:.3f}"))
    return table(["Heating", "Published", "chp-cosim", "Scaled"], rows)


def modelchain() -> str:
    differences = []
    for name, file in (
        ("Copenhagen", weather("Copenhagen")),
        *((n, weather_file(n)) for n in ("chicago", "sand-point")),
    ):
        data, meta = pvlib.iotools.read_epw(file, coerce_year=2017)
        data.index += pd.Timedelta(minutes=30)
        system = pvlib.pvsystem.PVSystem(
            surface_tilt=30,
            surface_azimuth=180,
            albedo=0.2,
            module_parameters={"pdc0": 1000, "gamma_pdc": -0.0037},
            inverter_parameters={"pdc0": 1000 / 0.96, "eta_inv_nom": 0.96},
            temperature_model_parameters={"noct": 45},
        )
        chain = pvlib.modelchain.ModelChain(
            system,
            pvlib.location.Location.from_epw(meta),
            transposition_model="perez",
            aoi_model="physical",
            spectral_model="no_loss",
            temperature_model=by_noct,
            losses_model="pvwatts",
        )
        theirs = np.nansum(chain.run_model(data[["ghi", "dni", "dhi", "temp_air", "wind_speed"]]).results.ac) / 1000
        scenario = Scenario().with_values({"building.weather": file, "pv.rated_power_w": 1000})
        ours = build_site(scenario, scenario.period.days(2017), 3600).drivers["made_w"].sum() / 1000
        differences.append(f"{ours / theirs - 1:+.2%} in {name.title().replace('-', ' ')}")
    return f"The yearly yield differs by {', '.join(differences)}."


def by_noct(chain: pvlib.modelchain.ModelChain) -> None:
    plane, air_c = chain.results.total_irrad["poa_global"], chain.results.weather["temp_air"]
    chain.results.cell_temperature = pvlib.temperature.ross(plane, air_c, noct=45)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ResultWarning)
    publish("methods/validation.md", "pv-modelchain", modelchain())
    publish("methods/validation.md", "offgrid-house", danish())
    publish("methods/validation.md", "wind-highest-demand", highest_demand())
