"""What every table of a scenario, or of another TOML file that users write, has in common."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Final, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError, ValidationInfo
from pydantic_core import ErrorDetails

from chp_cosim.base.errors import InputError, suggest


class Section(BaseModel):
    """A frozen table of settings that refuses unknown keys, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def find_file(value: str | Path, info: ValidationInfo) -> Path:
    """The absolute path of an existing file, a relative one being taken from the folder of the file that names it."""
    if not str(value).strip():
        raise ValueError("the value is empty. Give a value, or remove the key")
    folder = Path((info.context or {}).get("folder", "."))
    path = folder / Path(value).expanduser()
    if not path.is_file():
        forward = folder / str(value).replace("\\", "/")
        if not forward.is_file():
            raise ValueError(f"the file {path.absolute()} does not exist. Check the name and the folder")
        path = forward
    return path.resolve()


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("it must be a number, not true or false")
    return value


ExistingFile = Annotated[Path, AfterValidator(find_file)]
Number = Annotated[float, BeforeValidator(_not_a_flag)]
Whole = Annotated[int, BeforeValidator(_not_a_flag)]

ModelT = TypeVar("ModelT", bound=BaseModel)

_EXPECTED: Final = {
    "bool": "true or false",
    "dict": "a table, written as { key = value }",
    "float": "a number",
    "int": "a whole number",
    "list": "a list, written in square brackets",
    "string": "text in quotes",
    "tuple": "a list, written in square brackets",
}
"""The words of a TOML file for pydantic's types."""


def validate(model: type[ModelT], data: Mapping[str, Any], *, source: str, folder: Path, **context: Any) -> ModelT:
    """Build ``model``, or raise an `InputError` that names ``source`` and every wrong key with its mend."""
    try:
        return model.model_validate(data, context={"folder": folder, **context})
    except ValidationError as error:
        problems = list(dict.fromkeys(_describe(model, problem) for problem in error.errors() if not _follows(problem)))
        raise InputError("\n".join(f"{source}: {problem}" for problem in problems)) from None


def dotted_keys(model: type[BaseModel]) -> Iterator[str]:
    """Every key of a model and of the tables in it, as in ``tank.volume_m3``."""
    for name, field in model.model_fields.items():
        yield name
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from (f"{name}.{key}" for key in dotted_keys(kind))


def _describe(model: type[BaseModel], problem: ErrorDetails) -> str:
    key = ".".join(str(part) for part in problem["loc"])
    if problem["type"] == "extra_forbidden" and key in ("sweep", "cases", "sample"):
        return f"the table [{key}] makes this file a study. Run it with `chp-cosim batch`."
    if problem["type"] == "extra_forbidden" and key == "tune":
        return "the table [tune] makes this a tuning file. Run it with `chp-cosim tune`."
    if problem["type"] == "extra_forbidden":
        return f"unknown key '{key}'. {_nearest_key(key, list(dotted_keys(model)))}"
    if problem["type"] == "missing":
        return f"the key '{key}' is missing. Add it."
    if problem["type"] == "model_type":
        return f"'{key}' must be a table: write [{key}] on a line of its own, with its keys below."
    reason = _reason(problem)
    reason += "" if reason.endswith((".", "?")) else "."
    if isinstance(problem["input"], Mapping):
        return f"[{key}]: {reason}" if key else reason
    shown = str(problem["input"]) if isinstance(problem["input"], date) else repr(problem["input"])
    return f"{key} = {shown:.100}: {reason}"


def _follows(problem: ErrorDetails) -> bool:
    """Whether a list counts as too short only because its entries are wrong, which is reported already."""
    return problem["type"] == "too_short" and len(problem["input"]) >= problem["ctx"]["min_length"]


def _reason(problem: ErrorDetails) -> str:
    kind, _, fault = problem["type"].partition("_")
    if kind in _EXPECTED and fault in ("type", "parsing", "from_float"):
        return f"it must be {_EXPECTED[kind]}"
    if problem["type"] == "too_short":
        return f"the number of entries must be at least {problem['ctx']['min_length']}"
    if problem["type"] == "too_long":
        return f"the number of entries must be at most {problem['ctx']['max_length']}"
    return problem["msg"].removeprefix("Value error, ").replace("Input should", "it must")


def _nearest_key(key: str, keys: list[str]) -> str:
    table, _, name = key.rpartition(".")
    elsewhere = [k for k in keys if k.rpartition(".")[2] == name.lower()]
    if elsewhere:
        return f"Did you mean '{elsewhere[0]}'?"
    return suggest(name, [k.rpartition(".")[2] for k in keys if k.rpartition(".")[0] == table])
