"""The ``[control]`` and ``[load_management]`` tables."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from chp_cosim.base.errors import suggest
from chp_cosim.base.fields import Names, absolute_reference, one_of
from chp_cosim.base.section import Number, Section
from chp_cosim.control.strategies import STRATEGIES
from chp_cosim.control.user import factory
from chp_cosim.control.user.arguments import anchored


class Control(Section):
    """The controller of the plant. Every key other than ``strategy`` is a parameter of that controller."""

    model_config = ConfigDict(extra="allow")

    strategy: str = "heat-led"
    """The name of a built-in strategy, or ``"file.py:Class"`` for your own controller. The path of the file is relative
    to the scenario file."""

    @field_validator("strategy")
    @classmethod
    def _known(cls, value: str, info: ValidationInfo) -> str:
        if value.startswith(factory.FROM_PYTHON):
            return value
        if factory.source_file(value):
            return absolute_reference(value, info)
        if value.lower().endswith(".py"):
            raise ValueError(f'add the name of the class after the file, as in "{value}:MyController"')
        name = value.strip().lower().replace("_", "-")
        if name not in STRATEGIES:
            raise ValueError(
                'there is no such strategy. Give the name of a built-in one, or "file.py:Class" for your own. '
                f"{suggest(name, STRATEGIES)}"
            )
        return name

    @model_validator(mode="after")
    def _parameters_fit(self, info: ValidationInfo) -> Self:
        given = self.__pydantic_extra__
        if given is not None and not self.strategy.startswith(factory.FROM_PYTHON):
            for key in (info.context or {}).get("inherited", ()):
                if not factory.accepts(self.strategy, key):
                    given.pop(key, None)
            if code := factory.source_file(self.strategy):
                given.update(anchored(given, code, info.context))
            given.update(factory.check_parameters(self.strategy, given))
        return self

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class LoadManagement(Section):
    """Sheds or shifts the building's electric loads. It can be combined with any strategy.

    Shed energy is never served later, so it is reported beside every saving, and the run gets a second baseline that
    sheds by the same rule. Shifted energy is served in full, and ``electricity_shifted_kwh`` says how much of it moved.
    """

    mode: Annotated[Literal["none", "shed", "shift"], one_of("none", "shed", "shift")] = "none"
    """With ``"shed"``, one group of loads after another is limited while the mean demand is above ``limit_w``. With
    ``"shift"``, the cycles of appliances wait, and then run whole and unchanged."""
    limit_w: Annotated[Number, Field(gt=0)] | None = None
    """The mean electricity demand above which loads are shed, in W. Shedding needs this key."""
    shed: Names = ("tv", "dishwasher", "microwave", "washing_machine", "pc", "dryer")
    """The loads to switch off, from first to last. Each entry is a name or a pattern, and forms one group. A group that
    draws no power is skipped."""
    dim: Names = ("lights",)
    """The loads to turn down if switching off the loads in ``shed`` is not enough."""
    dim_to: Annotated[Number, Field(ge=0, lt=1)] = 0.85
    """The fraction of their power that dimmed loads keep."""
    window_minutes: Annotated[Number, Field(gt=0, le=1440)] = 15.0
    """The time over which the demand is averaged for ``limit_w``, in minutes. It includes the present step."""
    hold_minutes: Annotated[Number, Field(gt=0, le=1440)] = 60.0
    """How long a group stays switched off or dimmed, in minutes."""
    shift: Names = ("dishwasher", "washing_machine", "dryer")
    """The loads whose cycles may wait. Each entry is a name or a pattern, and forms one group. Groups move
    independently, so a dryer may run before its washing machine."""
    shift_to: Annotated[Literal["chp", "price"], one_of("chp", "price")] = "chp"
    """When a waiting cycle starts. With ``"chp"``, it starts as soon as the CHP covers the electricity demand. With
    ``"price"``, it starts at the beginning of the two cheapest hours within the delay, and the tariff is assumed to be
    known that far ahead."""
    max_delay_hours: Annotated[Number, Field(gt=0, le=24)] = 6.0
    """The longest time that a cycle waits, in hours. Cycles do not wait within twice this time of the end of the run.
    Any energy that is still waiting at the end is reported as shed."""
    cycle_above_w: Annotated[Number, Field(ge=0)] = 20.0
    """A cycle is an unbroken period in which a group draws more than this power, in W. Below it, the group is in
    standby."""

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if self.mode == "shed" and self.limit_w is None:
            raise ValueError('mode = "shed" needs limit_w, the demand above which loads are shed')
        if self.limit_w is not None and "mode" not in self.model_fields_set:
            raise ValueError('limit_w has no effect without a mode. Add mode = "shed"')
        return self
