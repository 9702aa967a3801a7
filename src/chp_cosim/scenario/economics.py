"""The ``[economics]`` table: what the equipment costs, and over how long it is judged."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field, create_model

from chp_cosim.base.section import Section, Whole
from chp_cosim.equipment.devices import DEVICES
from chp_cosim.equipment.prices import Cost, EngineCost, PowerCost, Rate, VesselCost


class OtherCost(Cost):
    """An ``[economics.other.NAME]`` table: the cost of any other item, such as an inverter, a flue or wiring."""

    in_baseline: bool = False
    """Whether the baseline pays for this item too."""


_DEVICE_TABLES: dict[str, Any] = {
    name: (price.keys | None, Field(None, description=f"The cost of the `{name}` equipment, if the run has it."))
    for device in DEVICES
    for name, price in device.prices.items()
}
if TYPE_CHECKING:
    _DevicePrices = Section
else:
    _DevicePrices = create_model("_DevicePrices", __base__=Section, **_DEVICE_TABLES)


class Economics(_DevicePrices):
    """The ``[economics]`` table: the prices of the equipment, and the terms of the life-cycle cost.

    Each piece of equipment has a table of its own, which counts only in a run that has that equipment. A scenario that
    prices nothing here has no economic figures. Prices never change a simulation.
    """

    currency: Annotated[str, Field(max_length=20)] = ""
    """The name of the currency. It is only a label: nothing is converted."""
    years: Annotated[Whole, Field(ge=1, le=100)] = 20
    """The length of the analysis period, in years."""
    discount_rate: Rate = 0.03
    """The discount rate, as a fraction per year. With 0, the present cost is an undiscounted sum."""
    inflation_rate: Rate = 0.0
    """The yearly rise of every price, as a fraction. Leave it at 0 if the discount rate is a real rate."""
    salvage: bool = True
    """Whether the share of its life that each item has left at the end of the period is credited."""
    chp: EngineCost | None = None
    """The cost of the CHP unit. Its size is its rated electric power."""
    tank: VesselCost | None = None
    """The cost of the storage tank. The tank of a site with no heat demand and no heat source is not counted."""
    boiler: PowerCost | None = None
    """The cost of the boiler. Its size is its heat capacity."""
    grid: Cost | None = None
    """The cost of the grid connection. This table is optional, and is not counted in a run that is off the grid."""
    other: Annotated[dict[str, OtherCost], Field(max_length=200)] | None = None
    """Further items, each under a name of your choice. Use it also for equipment inside your own building model."""

    @property
    def has_prices(self) -> bool:
        return bool(self.other) or any(isinstance(value, Cost) for _, value in self)
