"""The tables of a scenario that describe the building, the plant and its control."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, ValidationInfo, field_validator, model_validator

from chp_cosim.control import loading
from chp_cosim.control.strategies import STRATEGIES
from chp_cosim.equipment.chp import UNITS
from chp_cosim.equipment.fluids import FUELS, GASES
from chp_cosim.errors import suggest
from chp_cosim.inputs.catalogue import models, weathers
from chp_cosim.scenario.fields import name_or_file, one_of
from chp_cosim.scenario.section import Number, Section, find_file

Fuel = Annotated[Literal["natural-gas", "biogas"], one_of(*FUELS)]
Volume = Annotated[Number, Field(ge=0.05, le=5000)]
Capacity = Annotated[Number, Field(ge=0, le=1e8)]


class Building(Section):
    model: Annotated[str | Path, name_or_file(models)] = "tek10-multifamily"
    weather: Annotated[str | Path, name_or_file(weathers)] = "chicago"
    supply_c: Annotated[Number, Field(ge=30, le=68)] = 55.0
    """The temperature at which the building takes its heat from the tank."""


class Chp(Section):
    unit: Annotated[str | Path, name_or_file(lambda: UNITS)] = "senertec-dachs"
    rated_power_w: Capacity | None = None
    fuel: Fuel = "natural-gas"
    """Chooses the composition, and the factors and the price by which the fuel is judged."""
    fuel_composition: dict[str, Annotated[Number, Field(ge=0, le=1)]] | None = None
    max_outlet_c: Annotated[Number, Field(ge=60, le=120)] | None = None
    max_return_c: Annotated[Number, Field(ge=40, le=110)] | None = None

    @field_validator("rated_power_w")
    @classmethod
    def _in_watts(cls, value: float | None) -> float | None:
        if value is not None and 0 < value < 100:
            raise ValueError("the rating is in W, not kW: give at least 100, or 0 for no CHP")
        return value

    @field_validator("fuel_composition")
    @classmethod
    def _a_whole_fuel(cls, value: dict[str, float] | None) -> dict[str, float] | None:
        if value is None:
            return None
        for gas in value:
            if gas not in GASES:
                raise ValueError(f"'{gas}' is not a known gas. {suggest(gas, GASES)}")
        if abs(sum(value.values()) - 1) > 1e-4:
            raise ValueError(f"the molar fractions add up to {sum(value.values()):g}, and must add up to 1")
        if sum(share for gas, share in value.items() if GASES[gas][2]) < 0.1:
            raise ValueError("less than a tenth of this gas can burn. Check the fractions")
        return value


class Tank(Section):
    volume_m3: Volume | None = None
    insulation_m: Annotated[Number, Field(ge=0.005, le=1)] = 0.15


class Boiler(Section):
    capacity_w: Capacity | None = None
    fuel: Fuel = "natural-gas"
    on_below_c: Annotated[Number, Field(ge=10, le=68)] = 50.0
    off_above_c: Annotated[Number, Field(ge=10, le=68)] = 60.0

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.off_above_c <= self.on_below_c:
            raise ValueError(f"off_above_c ({self.off_above_c:g}) must be above on_below_c ({self.on_below_c:g})")
        if self.capacity_w is not None and 0 < self.capacity_w < 500:
            raise ValueError("capacity_w is in W, not kW: give at least 500, or 0 for no boiler")
        return self


class Baseline(Section):
    """Where the boiler-only baseline is not to have the run's own sizes."""

    tank_volume_m3: Volume | None = None
    boiler_capacity_w: Annotated[Number, Field(ge=500, le=1e8)] | None = None


class Control(Section):
    """The strategy; every other key is one of its parameters."""

    model_config = ConfigDict(extra="allow")

    strategy: str = "heat-led"

    @field_validator("strategy")
    @classmethod
    def _known(cls, value: str, info: ValidationInfo) -> str:
        if value.startswith(loading.FROM_PYTHON):
            return value
        if file := loading.source_file(value):
            return f"{find_file(file, info)}:{value.rpartition(':')[2].strip()}"
        if value.lower().endswith(".py"):
            raise ValueError(f'name the class too, as in "{value}:MyController"')
        name = value.strip().lower().replace("_", "-")
        if name not in STRATEGIES:
            raise ValueError(f'there is no such strategy, and it is not "file.py:Class". {suggest(name, STRATEGIES)}')
        return name

    @model_validator(mode="after")
    def _parameters_fit(self, info: ValidationInfo) -> Self:
        given = self.__pydantic_extra__
        if given is not None and not self.strategy.startswith(loading.FROM_PYTHON):
            for key in (info.context or {}).get("inherited", ()):
                if not loading.accepts(self.strategy, key):
                    given.pop(key, None)
            given.update(loading.check_parameters(self.strategy, given))
        return self

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class LoadManagement(Section):
    mode: Annotated[Literal["none", "shed"], one_of("none", "shed")] = "none"
    limit_w: Annotated[Number, Field(gt=0)] | None = None
    shed: tuple[str, ...] = ("tv", "dishwasher", "microwave", "washing_machine", "pc", "dryer")
    """Loads to switch off, first to last. Each entry is a name or a pattern, and is one group."""
    dim: tuple[str, ...] = ("lights",)
    """Loads to turn down after those."""
    dim_to: Annotated[Number, Field(ge=0, lt=1)] = 0.85
    window_minutes: Annotated[Number, Field(gt=0, le=1440)] = 15.0
    hold_minutes: Annotated[Number, Field(gt=0, le=1440)] = 60.0

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if self.mode == "shed" and self.limit_w is None:
            raise ValueError('mode = "shed" needs limit_w, the demand above which loads are shed')
        if self.limit_w is not None and "mode" not in self.model_fields_set:
            raise ValueError('limit_w does nothing without a mode. Add mode = "shed"')
        return self
