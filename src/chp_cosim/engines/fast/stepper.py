"""One run of the compiled plant, driven from Python a step at a time, or by a compiled controller."""

from typing import Any, Final

import numpy as np

from chp_cosim.control.governor import ratings
from chp_cosim.control.interface import ChpMode, Command, CommandError, Controller, Observation, checked
from chp_cosim.engines import accounts
from chp_cosim.engines.accounts import Columns
from chp_cosim.engines.controls import build_draw, build_governor, build_shedder
from chp_cosim.engines.fast.compiler import programs
from chp_cosim.engines.fast.compiler.mirror import Mirror
from chp_cosim.engines.fast.demand import Demand
from chp_cosim.engines.fast.physics.house import NO_HOUSE, House
from chp_cosim.engines.fast.physics.loop import FLAGS, STATES, Loop, Order, Power, changeable_observation, ticks_in
from chp_cosim.engines.plant import build_plant
from chp_cosim.equipment.fluids import FUELS, heating_values
from chp_cosim.equipment.plant import Plant
from chp_cosim.equipment.tank import NODES
from chp_cosim.scenario.scenario import Scenario

_TANK, _MODE, _RATINGS, _SENSORS = map(Observation._fields.index, ("tank_c", "chp_mode", "ratings", "sensors"))
_TANK_SLOTS: Final = slice(_TANK, _TANK + NODES)
_MODES: Final = tuple(ChpMode)
_OBSERVATION, _ORDER = Mirror(changeable_observation()).layout, Mirror(Order()).layout


def compile_controller(controller: Controller) -> tuple[programs.Drive, Mirror]:
    """The arguments for `Stepper.drive`. Raises `InputError` for a controller that cannot be compiled."""
    mirror = Mirror(controller)
    return programs.drive(mirror, _OBSERVATION, _ORDER), mirror


def build_loop(scenario: Scenario, plant: Plant, demand: Demand, step_s: float) -> Loop:
    tick_s = step_s / ticks_in(step_s)
    governor, draw = build_governor(scenario, plant, tick_s), build_draw(scenario, plant, tick_s)
    shedder, house = build_shedder(scenario, demand.floors, step_s), House(*demand.house or NO_HOUSE, tick_s)
    return Loop(plant, step_s, demand.inputs, governor, draw, shedder, house)


class Stepper:
    """Take turns at `observation` and `apply` for ``steps`` steps; then `columns` has the series.

    Meanwhile, ``loop.powers`` holds the steps that are done.
    """

    def __init__(self, scenario: Scenario, demand: Demand, step_s: float) -> None:
        self.scenario, self.demand, self.plant = scenario, demand, build_plant(scenario)
        self.loop = build_loop(scenario, self.plant, demand, step_s)
        self.steps, self.done = self.loop.steps, 0
        self._mirror = mirror = Mirror(self.loop)
        self._advance = programs.advance(mirror.layout)
        self._obs, self._order = mirror.parts["obs"], mirror.parts["order"]
        assert self._obs.layout == _OBSERVATION, "a field of the observation has changed its type"
        self._ratings = ratings(self.plant)

    def observation(self) -> Observation:
        values: list[Any] = list(self._obs.slots.unpack_from(self._obs.memory))
        values[_TANK_SLOTS] = (tuple(values[_TANK_SLOTS]),)
        values[_MODE], values[_RATINGS], values[_SENSORS] = _MODES[values[_MODE]], self._ratings, {}
        return tuple.__new__(Observation, values)

    def apply(self, command: Command) -> None:
        """Carry out one step. Raises `CommandError` for a command that cannot be."""
        if type(command) is not Command:
            command = checked(command)
        power_w, boiler_on, actuators = command
        plain = type(power_w) is float and power_w - power_w == 0.0 and (boiler_on is None or type(boiler_on) is bool)
        if not plain or actuators is not None:
            power_w, boiler_on, actuators = checked(command)
            if actuators:
                raise CommandError('The fast engine has no actuators. Set engine = "energyplus" to use them.')
        if self.done == self.steps:
            raise CommandError("The run is over.")
        self._order.slots.pack_into(self._order.memory, 0, power_w, boiler_on is not None, boiler_on)
        self._advance.call(self._mirror.address)
        self.done += 1

    def drive(self, program: programs.Drive, controller: Mirror, steps: int) -> None:
        """Let a compiled controller take up to this many steps."""
        steps = min(steps, self.steps - self.done)
        places = (controller.address, self._obs.address, self._order.address)
        if not program(*places, self._advance.address, self._mirror.address, steps):
            checked(Command(self._order.slots.unpack_from(self._order.memory)[0]))
        self.done += steps

    def columns(self) -> tuple[Columns, dict[str, float]]:
        """The columns of the finished run, and the residuals of its two balances."""
        loop, inputs = self.loop, self.demand.inputs
        self._mirror.write_back()
        columns: dict[str, Any] = {power.name: loop.powers[power] for power in Power}
        columns |= dict(zip(STATES, loop.states, strict=True)) | dict(zip(FLAGS, loop.flags, strict=True))
        columns |= {name: values.copy() for name, values in self.demand.untouched.items()}
        columns["outdoor_c"] = inputs.weather[:, 0].copy()
        if not loop.has_house:
            del columns["room_c"]
        chp_gas, boiler_gas = heating_values(self.plant.chp_fuel), heating_values(FUELS[self.scenario.boiler.fuel])
        columns["chp_fuel_hhv_w"] = columns["chp_fuel_lhv_w"] * (chp_gas.hhv_j_m3 / chp_gas.lhv_j_m3)
        columns["boiler_fuel_lhv_w"] = columns["boiler_fuel_hhv_w"] * (boiler_gas.lhv_j_m3 / boiler_gas.hhv_j_m3)
        accounts.add_grid(columns)
        asked = float(np.sum(inputs.electricity_w)) + loop.pumped_w
        return columns, {
            "heat_balance_residual": accounts.heat_residual(columns),
            "electricity_balance_residual": accounts.electricity_residual(columns, asked),
        }
