"""The one table of energy flows behind the Sankey diagram, the balances and the traces.

The site's devices state their own flows and nodes. To draw any other new power of the series, add its row to `FLOWS`.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Final, NamedTuple

from chp_cosim.equipment import devices
from chp_cosim.equipment.device import ELECTRICITY, HEAT, Flow
from chp_cosim.report.style import BLUE, GREEN, GREY, ORANGE, PALE, PURPLE, SKY, SLATE, VERMILION, YELLOW

_DRAWN: Final = [flow for flow in devices.FLOWS if flow.source]
_SUPPLY: Final = [flow for flow in _DRAWN if flow.target == ELECTRICITY]
_USE: Final = [flow for flow in _DRAWN if flow.source == ELECTRICITY]
_OTHER_DISTRICT_HEAT: Final = Flow("district_heat", "District heat", "Other uses", GREY)

FLOWS: Final = (
    # The diagram is stacked in this order, from the top.
    Flow("chp_electricity", "CHP", ELECTRICITY, ORANGE, "CHP standby"),
    Flow("grid_import", "Grid import", ELECTRICITY, BLUE),
    *_SUPPLY,
    Flow("electricity_demand", ELECTRICITY, "Electricity used", SLATE),
    Flow("grid_export", ELECTRICITY, "Grid export", SKY),
    *_USE,
    Flow("electricity_dumped", ELECTRICITY, "Dumped", GREY),
    Flow("distribution_loss", ELECTRICITY, "Distribution loss", PALE),
    Flow("chp_fuel_hhv", "CHP fuel", "CHP", GREY),
    Flow("chp_heat", "CHP", HEAT, ORANGE, "Warming the idle CHP"),
    Flow("chp_skin_loss", "CHP", "CHP casing loss", PALE, "Room heat to the CHP"),
    Flow("boiler_fuel_hhv", "Boiler fuel", "Boiler", GREY),
    Flow("boiler_heat", "Boiler", HEAT, PURPLE),
    Flow("other_heat", "Other heat sources", HEAT, SLATE),
    *(flow for flow in _DRAWN if flow not in (*_SUPPLY, *_USE)),
    Flow("space_heating", HEAT, "Space heating", SLATE),
    Flow("hot_water", HEAT, "Hot water", SKY),
    Flow("tank_stored", HEAT, "Tank charge", GREEN, "Tank discharge"),
    Flow("tank_vented", HEAT, "Heat vented", YELLOW),
    Flow("tank_loss", HEAT, "Tank loss", GREY, "Room heat to the tank"),
    Flow("network_loss", HEAT, "Network loss", PALE),
    _OTHER_DISTRICT_HEAT,
    Flow("district_cooling", "District cooling", "Other uses", GREY),
    Flow("other_gas_hhv", "Other gas", "Other uses", GREY),
    Flow("other_oil_hhv", "Oil", "Other uses", GREY),
    Flow("other_propane_hhv", "Propane", "Other uses", GREY),
    Flow("other_fuel_hhv", "Other fuel", "Other uses", GREY),
    Flow("electricity_shed", "Not supplied", "Electricity shed", VERMILION),
    Flow("electricity_unmet", "Not supplied", "Electricity unmet", VERMILION),
    Flow("heat_unmet", "Not supplied", "Heat unmet", VERMILION),
)


def _nodes(*, heats: bool, on_electricity: bool) -> dict[str, tuple[str, str]]:
    return {
        node: names
        for device in devices.DEVICES
        for node, names in device.nodes.items()
        if any(flow.target == HEAT for flow in device.flows) == heats
        and any(flow.source == ELECTRICITY for flow in device.flows) == on_electricity
    }


BALANCED: Final = {
    **_nodes(heats=False, on_electricity=False),
    ELECTRICITY: ("Electricity imbalance", "Electricity imbalance (in)"),
    **_nodes(heats=False, on_electricity=True),
    **_nodes(heats=True, on_electricity=True),
    HEAT: ("Heat imbalance", "Heat imbalance (in)"),
    "CHP": ("CHP flue and other losses", "CHP imbalance (in)"),
    "Boiler": ("Boiler losses", "Boiler imbalance (in)"),
    **_nodes(heats=True, on_electricity=False),
}
"""The nodes with flows in and out, and what the difference is called when more goes in, and when more comes out."""
SERVED: Final = {ELECTRICITY: ("electricity_demand",), HEAT: ("space_heating", "hot_water")}
UNSERVED: Final = {ELECTRICITY: ("electricity_shed", "electricity_unmet"), HEAT: ("heat_unmet",)}
_ROUNDING: Final = 1e-7
_STORED_ROUNDING: Final = 1e-5
"""The series in a result folder are rounded, so a smaller imbalance is none."""


class Link(NamedTuple):
    source: str
    target: str
    energy_kwh: float
    colour: str


def into(node: str) -> list[Flow]:
    return [flow for flow in FLOWS if flow.target == node]


def out_of(node: str) -> list[Flow]:
    return [flow for flow in FLOWS if flow.source == node]


def unserved(node: str) -> list[Flow]:
    return [flow for flow in FLOWS if flow.name in UNSERVED[node]]


def links(totals: Mapping[str, Any]) -> list[Link]:
    """The flows of a period, each above zero, with those added that make every node of `BALANCED` balance.

    ``totals`` is an assessment's summary. A flow that it lacks is zero, and one that is ``None`` is unknown.
    """
    energies = {flow: totals.get(f"{flow.name}_kwh", 0.0) for flow in FLOWS}
    if bought_kwh := energies[_OTHER_DISTRICT_HEAT]:
        energies[_OTHER_DISTRICT_HEAT] = bought_kwh - (totals.get("substation_intake_kwh") or 0.0)
    largest_kwh = max(abs(kwh or 0.0) for kwh in energies.values())
    known = [_link(flow, kwh) for flow, kwh in energies.items() if abs(kwh or 0.0) > _ROUNDING * largest_kwh]
    unknown = {end for flow, kwh in energies.items() if kwh is None for end in (flow.source, flow.target)}
    rests = [link for link in _rests(known, unknown) if link.energy_kwh > _STORED_ROUNDING * largest_kwh]
    return known + rests


def _link(flow: Flow, kwh: float) -> Link:
    if kwh > 0:
        return Link(flow.source, flow.target, kwh, flow.colour)
    # A flow that ran backwards gets an end of its own, so that the diagram has no loop.
    if flow.target in SERVED:
        return Link(flow.target, flow.reverse or f"To {flow.source}", -kwh, flow.colour)
    return Link(flow.reverse or f"From {flow.target}", flow.source, -kwh, flow.colour)


def _rests(known: list[Link], unknown: set[str]) -> Iterator[Link]:
    for node, (lost, gained) in BALANCED.items():
        if node in unknown:
            lost, gained = f"{node}: not metered", f"{node}: not metered (in)"
        kwh = math.fsum(link.energy_kwh * ((link.target == node) - (link.source == node)) for link in known)
        yield Link(node, lost, kwh, PALE) if kwh > 0 else Link(gained, node, -kwh, PALE)
