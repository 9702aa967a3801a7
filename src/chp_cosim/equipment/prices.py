"""The kinds of table under ``[economics]`` that price one piece of equipment."""

from typing import Annotated

from pydantic import AfterValidator, Field

from chp_cosim.base.section import Number, Section


def _a_fraction(value: float) -> float:
    if not -0.2 <= value < 1:
        raise ValueError("it must be a yearly fraction from -0.2 to less than 1. For example, write 0.05 for 5 %")
    return value


Money = Annotated[Number, Field(ge=0, le=1e15)]
Rate = Annotated[Number, AfterValidator(_a_fraction)]


class Cost(Section):
    """The cost of one piece of equipment. It is counted only in a run that has the equipment."""

    price: Money = 0.0
    """The part of the purchase price that does not depend on the size. Write 0 for what is free or already there."""
    upkeep_per_year: Money = 0.0
    """The fixed maintenance cost per year."""
    upkeep_share: Annotated[Rate, Field(ge=0)] = 0.0
    """The maintenance cost per year, as a fraction of the whole purchase price."""
    life_years: Annotated[Number, Field(ge=0.1)] | None = None
    """The service life, in years. An item with no life is never replaced and has no salvage value."""


class PowerCost(Cost):
    """The cost of equipment that is sized in kW."""

    price_per_kw: Money = 0.0
    """The price per kW of rating. This is the heat output of a boiler, a heat pump, a district heat substation or a
    wood stove, the highest power of the wind turbines' curves, and the electric rating of anything else.
    """


class EngineCost(PowerCost):
    """The cost of a CHP unit or a diesel generator."""

    upkeep_per_kwh: Money = 0.0
    """The maintenance cost per kWh of electricity generated."""
    life_hours: Annotated[Number, Field(ge=100)] | None = None
    """The service life, in hours of running. The shorter of this life and ``life_years`` applies."""


class WindCost(PowerCost):
    """The cost of the wind turbines."""

    price_each: Money = 0.0
    """The price of each turbine."""


class StoreCost(Cost):
    """The cost of a battery or an ultracapacitor."""

    price_per_kwh: Money = 0.0
    """The price per kWh of the whole storage capacity."""


class VesselCost(Cost):
    """The cost of a water tank or a hydrogen tank."""

    price_per_m3: Money = 0.0
    """The price per m³ of volume."""
