"""The Danish off-grid house and the wind pathways beside their published figures, and PV beside pvlib's ModelChain.

Writes its tables into docs/validation.md. Takes about half a minute. Needs the Copenhagen IWEC file.
"""

import warnings

import numpy as np
import pandas as pd
import pvlib
from common import publish, table, weather

from chp_cosim import Result, ResultWarning, Scenario, simulate
from chp_cosim.engines.site import build_site
from chp_cosim.inputs.catalogue import weather_file

BEST_TILTS = [80, 70, 65, 45, 25, 0, 0, 35, 55, 70, 75, 80]


def house(**keys: object) -> Result:
    values = {key.replace("__", "."): value for key, value in keys.items()}
    return simulate(
        Scenario.load("offgrid-house", {"building.weather": weather("Copenhagen"), **values}), baseline=False
    )


def total(key: str, **keys: object) -> float:
    return house(**keys).summary[key]


def least_battery_kwh(**keys: object) -> float:
    """The deepest that a battery too large to empty is drawn."""
    return 1000 * (1 - total("battery_lowest_soc", battery__capacity_kwh=1000, **keys))


def stove_water_kwh(**keys: object) -> float:
    summary = house(**keys).summary
    return summary["wood_heat_kwh"] - summary["space_heating_kwh"]


def listed(values: object, form: str = ".0f") -> str:
    return ", ".join(format(value, form) for value in values)


def danish() -> str:
    design, small = house(), house(battery__capacity_kwh=2)
    own = design.summary
    lows = [run.series["battery_soc"].resample("D").min().mean() * 100 for run in (design, small)]
    flat, moved = (total("pv_electricity_kwh", pv__area_m2=10, pv__tilt_deg=tilt) for tilt in (50, BEST_TILTS))
    winds = [total("wind_electricity_kwh", wind__mean_speed_m_s=mean) for mean in (4.0, 4.85, 5.74, 6.5)]
    unmet = [total("electricity_unmet_kwh", battery__capacity_kwh=size) for size in (0, 1, 2, 4, 6, 10.1)]
    rows = [
        ("PV, kWh", "768", f"{own['pv_electricity_kwh']:.0f}"),
        ("Gain from a monthly tilt, %", "4.5", f"{(moved / flat - 1) * 100:.1f}"),
        ("Wind at means of 4.0, 4.85, 5.74 and 6.5 m/s, kWh", "823, 1287, 2067, 2628", listed(winds)),
        (
            "Wind on the realistic curve, kWh",
            "670",
            f"{total('wind_electricity_kwh', wind__turbine='air-force-1-realistic'):.0f}",
        ),
        ("Excess over the demand, kWh", "1342", f"{own['immersion_heater_kwh'] + own['electricity_dumped_kwh']:.0f}"),
        ("Generation used, hot water included, %", "92.5", f"{own['generation_used_fraction'] * 100:.1f}"),
        ("Mean charge, %", "94.7", f"{own['battery_mean_soc'] * 100:.1f}"),
        ("Mean of each day's lowest charge at 10.1 and 2 kWh, %", "91, 68", listed(lows)),
        ("Unmet at 0, 1, 2, 4, 6 and 10.1 kWh of battery, kWh", "166, 53, 25, 13, 6.2, 0", listed(unmet)),
        ("Least battery, kWh", "10.1", f"{least_battery_kwh():.1f}"),
        ("The same with wind alone", "14.5", f"{least_battery_kwh(pv=None):.1f}"),
        (
            "The same with 5, 20 and 30 m² of PV alone",
            "182, 28, 14.6",
            listed(least_battery_kwh(wind=None, pv__area_m2=area) for area in (5, 20, 30)),
        ),
        (
            "Hot water left to the stove at 100, 200 and 300 L, kWh",
            "265, 158, 132",
            listed(stove_water_kwh(tank__volume_m3=volume) for volume in (0.1, 0.2, 0.3)),
        ),
        (
            "Battery life at 10.1 and 2 kWh, years",
            "11.5, 4",
            listed((run.summary["battery_life_years"] for run in (design, small)), ".1f"),
        ),
    ]
    return table(["", "Published", "Copenhagen IWEC"], rows)


def pathways() -> str:
    """The highest-demand community with one Wega, whose wind is all used at once; then the example as it stands."""
    raise NotImplementedError


def modelchain() -> str:
    rows = []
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
        ours = build_site(scenario, scenario.period.days(2017), 3600).pv_w.sum() / 1000
        rows.append((name.title().replace("-", " "), f"{theirs:.1f}", f"{ours:.1f}", f"{ours / theirs - 1:+.2%}"))
    return table(["Weather", "ModelChain, kWh/kW", "chp-cosim, kWh/kW", "Difference"], rows)


def by_noct(chain: pvlib.modelchain.ModelChain) -> None:
    plane, air_c = chain.results.total_irrad["poa_global"], chain.results.weather["temp_air"]
    chain.results.cell_temperature = pvlib.temperature.ross(plane, air_c, noct=45)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ResultWarning)
    publish("validation.md", "pv-modelchain", modelchain())
    publish("validation.md", "offgrid-house", danish())
    publish("validation.md", "wind-pathways", pathways())
