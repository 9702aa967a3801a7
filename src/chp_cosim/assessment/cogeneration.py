"""The CHP's saving under the EU directive, and the allocation of its fuel."""

import numpy as np
import pandas as pd

from chp_cosim.assessment.flows import Flows, ratio
from chp_cosim.assessment.formulas import ALLOCATION_METHODS, cogeneration_saving, electricity_fuel_share
from chp_cosim.scenario.judging import AssessmentSettings


def _useful_heat_kwh(flows: Flows) -> float:
    """Heat into the water, less what the tank vents, which meets no demand. A meter file may not show venting."""
    return float(np.maximum(flows.total("chp_heat") - np.nan_to_num(flows.total("tank_vented")), 0))


def _efficiencies_lhv(flows: Flows) -> tuple[float, float]:
    fuel = flows.fuel_kwh("chp_fuel", "lhv").sum()
    electric, heat = float(ratio(flows.total("chp_electricity"), fuel)), float(ratio(_useful_heat_kwh(flows), fuel))
    return electric if electric > 0 else np.nan, heat


def fuel_share(flows: Flows, method: str, settings: AssessmentSettings) -> float:
    """The fraction of the CHP's fuel over the whole period that goes to electricity."""
    return electricity_fuel_share(
        method,
        *_efficiencies_lhv(flows),
        reference_electric_efficiency=settings.reference_electric_efficiency_lhv,
        reference_heat_efficiency=settings.reference_heat_efficiency_lhv,
        supply_c=settings.exergy_supply_c,
        ambient_c=settings.exergy_ambient_c,
    )


def cogeneration_table(flows: Flows, settings: AssessmentSettings) -> pd.DataFrame:
    electric, heat = _efficiencies_lhv(flows)
    references = settings.reference_electric_efficiency_lhv, settings.reference_heat_efficiency_lhv
    row = {
        "useful_heat_kwh": _useful_heat_kwh(flows),
        "electric_efficiency_lhv": electric,
        "useful_heat_efficiency_lhv": heat,
        "reference_electric_efficiency_lhv": references[0],
        "reference_heat_efficiency_lhv": references[1],
        "cogeneration_saving": cogeneration_saving(electric, heat, *references),
    }
    return pd.DataFrame([row], index=pd.Index(["Directive 2012/27/EU"], name="method"))


def allocation_table(flows: Flows, settings: AssessmentSettings) -> pd.DataFrame:
    share = np.array([fuel_share(flows, method, settings) for method in ALLOCATION_METHODS])
    columns = {"electricity_share": share}
    for basis in ("hhv", "lhv"):
        fuel = flows.fuel_kwh("chp_fuel", basis).sum()
        columns |= {f"electricity_fuel_{basis}_kwh": share * fuel, f"heat_fuel_{basis}_kwh": (1 - share) * fuel}
    return pd.DataFrame(columns, index=pd.Index(ALLOCATION_METHODS, name="method"))
