"""Photovoltaics through pvlib (Anderson et al. 2023), which is imported late as it takes a second to load."""

from typing import Final, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

SKY_MODELS: Final = {"perez": "perez", "hay-davies": "haydavies", "isotropic": "isotropic"}


class Sun(NamedTuple):
    zenith_deg: Array
    """Apparent: refraction is included."""
    azimuth_deg: Array
    extraterrestrial_w_m2: Array


def sun(times: pd.DatetimeIndex, latitude: float, longitude: float, time_zone_h: float, elevation_m: float) -> Sun:
    """At moments of local standard time."""
    from pvlib import irradiance, solarposition

    utc = (times - pd.Timedelta(hours=time_zone_h)).tz_localize("UTC")
    position = solarposition.get_solarposition(utc, latitude, longitude, elevation_m)
    extra = irradiance.get_extra_radiation(utc)
    return Sun(position["apparent_zenith"].to_numpy(), position["azimuth"].to_numpy(), extra.to_numpy())


def plane_irradiance(
    sky: Sun,
    direct_w_m2: Array,
    diffuse_w_m2: Array,
    *,
    tilt_deg: ArrayLike,
    azimuth_deg: float,
    albedo: float,
    sky_model: str,
    glass_reflection: bool,
) -> tuple[Array, Array]:
    """What falls on the plane, and what of it reaches the cells, from direct normal and diffuse horizontal radiation.

    The sun of a record's middle can be just under the horizon while the record has light. That light is kept as it is
    on the horizontal, from an even sky.
    """
    from pvlib import iam, irradiance

    up = sky.zenith_deg < 90
    direct_w_m2 = direct_w_m2 * up
    horizontal_w_m2 = diffuse_w_m2 + direct_w_m2 * np.cos(np.radians(sky.zenith_deg))
    angles = (tilt_deg, azimuth_deg, sky.zenith_deg, sky.azimuth_deg)
    with np.errstate(invalid="ignore", divide="ignore"):
        parts = irradiance.get_total_irradiance(
            *angles,
            direct_w_m2,
            horizontal_w_m2,
            diffuse_w_m2,
            dni_extra=sky.extraterrestrial_w_m2,
            albedo=albedo,
            model=SKY_MODELS[sky_model],
        )
    from_sky = np.where(up & (diffuse_w_m2 > 0), parts["poa_sky_diffuse"], irradiance.isotropic(tilt_deg, diffuse_w_m2))
    beam, scattered = parts["poa_direct"], from_sky + parts["poa_ground_diffuse"]
    passed = iam.physical(irradiance.aoi(*angles)) if glass_reflection else 1.0
    return beam + scattered, beam * passed + scattered


def cell_temperature_c(plane_w_m2: ArrayLike, outdoor_c: ArrayLike, noct_c: float) -> Array:
    """From the nominal operating cell temperature (Ross 1980)."""
    from pvlib import temperature

    return np.asarray(temperature.ross(plane_w_m2, outdoor_c, noct=noct_c))


def dc_power_w(cell_w_m2: ArrayLike, cell_c: ArrayLike, rated_w: float, coefficient_per_k: float) -> Array:
    """In proportion to the light, and linear in the temperature (Osterwald 1986; PVWatts)."""
    from pvlib import pvsystem

    return np.asarray(np.maximum(pvsystem.pvwatts_dc(cell_w_m2, cell_c, rated_w, coefficient_per_k), 0.0))


def ac_power_w(dc_w: Array, rated_w: float, efficiency: float) -> Array:
    """Through the PVWatts inverter of this output rating (Dobos 2014). An efficiency of 1 only limits the power."""
    if efficiency == 1:
        return np.minimum(dc_w, rated_w)
    from pvlib import inverter

    # The curve is a parabola that turns down far beyond the rating, where the output is clipped anyway.
    return np.asarray(inverter.pvwatts(np.minimum(dc_w, 2 * rated_w / efficiency), rated_w / efficiency, efficiency))
