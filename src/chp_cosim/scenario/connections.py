"""The tables of the site's connections: ``[grid]`` and ``[distribution]``."""

from chp_cosim.base.quantities import Efficiency, Limit, Watts
from chp_cosim.base.section import Section


class Grid(Section):
    """The connection to the electricity grid. By default the site is connected, and can export without limit."""

    connected: bool = True
    """`false` makes the site off-grid. Demand that the site cannot supply is then reported as unmet."""
    export_limit_w: Watts | None = None
    """The highest power that may be exported. A limit of 0 forbids export. By default there is no limit."""
    chp_backup: bool = True
    """Off the grid, whether the CHP unit is started or raised, whatever its strategy asks for, when the stores cannot
    cover the deficit for ten more minutes."""


class Distribution(Section):
    """The losses between the plant and the loads. The baseline has none of them."""

    electricity_efficiency: Efficiency = 1.0
    """The efficiency from the electric bus to all loads, such as that of a community's cables or of the inverter of a
    DC system."""
    max_power_w: Limit | None = None
    """The highest power that can reach the loads, such as the rating of that inverter. Demand above it is unmet. By
    default there is no limit."""
    heat_efficiency: Efficiency = 1.0
    """The efficiency from the tank to the users of the heat, such as that of a district heating network."""
