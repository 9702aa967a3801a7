"""The tables of a scenario that describe the building, the plant and its control."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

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
SetPoint = Annotated[Number, Field(ge=10, le=68)]
Names = Annotated[tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


def _absolute(reference: str, info: ValidationInfo) -> str:
    """``file.py:name`` with the file's whole path."""
    file, _, name = reference.rpartition(":")
    return f"{find_file(file, info)}:{name.strip()}"


class Building(Section):
    model: Annotated[str | Path, name_or_file(models)] = "tek10-multifamily"
    weather: Annotated[str | Path, name_or_file(weathers)] = "chicago"
    supply_c: Annotated[Number, Field(ge=30, le=65)] = 55.0
    """The temperature at which the building takes its heat from the tank."""
    return_c: Annotated[Number, Field(ge=5, le=60)] = 35.0
    """The temperature at which the water comes back, where the model's own loops do not tell."""
    couple: Names = ("*",)
    """The heat sources for the plant to serve, by name, type or pattern."""
    leave: Names = ()
    """Those among them to leave alone."""
    chp_name: str | None = None
    tank_name: str | None = None
    ideal_cooling_cop: Annotated[Number, Field(ge=0.1, le=100)] = 3.0
    energyplus: Path | None = None
    """An installed EnergyPlus to use in place of the bundled one."""
    edit: dict[str, dict[str, dict[str, StrictBool | StrictInt | float | str]]] = Field(default_factory=dict)
    """New values by object type, name and field."""
    edit_function: str | None = None
    edit_arguments: dict[str, Any] = Field(default_factory=dict)

    @field_validator("energyplus")
    @classmethod
    def _installed(cls, value: Path | None, info: ValidationInfo) -> Path | None:
        path = value and Path((info.context or {}).get("folder", ".")) / value.expanduser()
        if path and not path.exists():
            raise ValueError(f"{path} does not exist. Give the folder in which EnergyPlus is installed")
        return path and path.resolve()

    @field_validator("edit", mode="before")
    @classmethod
    def _three_deep(cls, value: Any) -> Any:
        level = [value]
        for _ in range(3):
            if not all(isinstance(table, dict) for table in level):
                raise ValueError('write type, name and field, as in Material."Wall Insulation".Thickness = 0.3')
            level = [entry for table in level for entry in table.values()]
        if any(isinstance(entry, str) and re.search(r"[,;!\n]", entry) for entry in level):
            raise ValueError("a value may not hold a comma, a semicolon or '!', which would end the field in an IDF")
        return value

    @field_validator("edit_function")
    @classmethod
    def _in_a_file(cls, value: str | None, info: ValidationInfo) -> str | None:
        if value is not None and not loading.source_file(value):
            raise ValueError('name the file and the function, as in "edits.py:insulate"')
        return value and _absolute(value, info)

    @model_validator(mode="after")
    def _arguments_have_a_function(self) -> Self:
        if self.edit_arguments and not self.edit_function:
            raise ValueError("edit_arguments needs edit_function, the function that takes them")
        return self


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
    on_below_c: SetPoint | None = None
    off_above_c: SetPoint | None = None

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.off_above_c and self.on_below_c and self.off_above_c <= self.on_below_c:
            raise ValueError(f"off_above_c ({self.off_above_c:g}) must be above on_below_c ({self.on_below_c:g})")
        if self.capacity_w is not None and 0 < self.capacity_w < 500:
            raise ValueError("capacity_w is in W, not kW: give at least 500, or 0 for no boiler")
        return self


class Baseline(Section):
    """Where the boiler-only baseline is not to have the run's own sizes."""

    tank_volume_m3: Volume | None = None
    boiler_capacity_w: Annotated[Number, Field(ge=500, le=1e8)] | None = None
    boiler_on_below_c: Annotated[Number, Field(ge=10, le=65)] | None = None


class Control(Section):
    """The strategy; every other key is one of its parameters."""

    model_config = ConfigDict(extra="allow")

    strategy: str = "heat-led"

    @field_validator("strategy")
    @classmethod
    def _known(cls, value: str, info: ValidationInfo) -> str:
        if value.startswith(loading.FROM_PYTHON):
            return value
        if loading.source_file(value):
            return _absolute(value, info)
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
    mode: Annotated[Literal["none", "shed", "shift"], one_of("none", "shed", "shift")] = "none"
    limit_w: Annotated[Number, Field(gt=0)] | None = None
    shed: Names = ("tv", "dishwasher", "microwave", "washing_machine", "pc", "dryer")
    """Loads to switch off, first to last. Each entry is a name or a pattern, and is one group."""
    dim: Names = ("lights",)
    """Loads to turn down after those."""
    dim_to: Annotated[Number, Field(ge=0, lt=1)] = 0.85
    window_minutes: Annotated[Number, Field(gt=0, le=1440)] = 15.0
    hold_minutes: Annotated[Number, Field(gt=0, le=1440)] = 60.0
    shift: Names = ("dishwasher", "washing_machine", "dryer")
    """Loads whose cycles may wait."""
    shift_to: Annotated[Literal["chp", "price"], one_of("chp", "price")] = "chp"
    max_delay_hours: Annotated[Number, Field(gt=0, le=24)] = 6.0
    cycle_above_w: Annotated[Number, Field(ge=0)] = 20.0
    """A group that asks for no more than this is in standby."""

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if self.mode == "shed" and self.limit_w is None:
            raise ValueError('mode = "shed" needs limit_w, the demand above which loads are shed')
        if self.limit_w is not None and "mode" not in self.model_fields_set:
            raise ValueError('limit_w does nothing without a mode. Add mode = "shed"')
        return self
