"""The plant's own controls for a resolved scenario, which are the same on every engine."""

from collections.abc import Sequence

from chp_cosim.control.draw import Draw
from chp_cosim.control.governor import Governor
from chp_cosim.control.shedding import Shedder
from chp_cosim.engines.sizes import thermostat
from chp_cosim.equipment.plant import Plant
from chp_cosim.scenario.scenario import Scenario


def build_governor(scenario: Scenario, plant: Plant, step_s: float) -> Governor:
    return Governor(plant, step_s, *thermostat(scenario))


def build_draw(scenario: Scenario, plant: Plant, step_s: float) -> Draw:
    return Draw(plant, step_s, scenario.building.supply_c, scenario.building.return_c)


def build_shedder(scenario: Scenario, floors: Sequence[float], step_s: float) -> Shedder:
    """``floors`` has the share that each group of loads keeps when it is shed."""
    management = scenario.load_management
    window, hold = (max(1, round(m * 60 / step_s)) for m in (management.window_minutes, management.hold_minutes))
    return Shedder(management.limit_w or 0.0, floors, window, hold)
