"""Kinds of value that several tables of a scenario take."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, ValidationInfo

from chp_cosim.base.errors import suggest
from chp_cosim.base.section import find_file


def one_of(*choices: str) -> BeforeValidator:
    """A word from a list, in any letter case."""

    def check(value: object) -> str:
        word = str(value).strip().lower().replace("_", "-")
        if word not in choices:
            raise ValueError(f"this is not one of the allowed values. {suggest(word, choices)}")
        return word

    return BeforeValidator(check)


def name_or_file(names: Callable[[], Collection[str]]) -> BeforeValidator:
    """A bundled name, kept as text, or a file, kept as an absolute `Path`."""

    def check(value: Any, info: ValidationInfo) -> str | Path:
        if not isinstance(value, str | Path):
            raise ValueError("it must be a bundled name or the path of a file, in quotes")
        if isinstance(value, str) and value.strip().lower() in names():
            return value.strip().lower()
        try:
            return find_file(value, info)
        except ValueError:
            if Path(value).suffix or len(Path(value).parts) > 1:
                raise
            raise ValueError(f"there is no such bundled name or file. {suggest(str(value), names())}") from None

    return BeforeValidator(check)


Names = Annotated[tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


def absolute_reference(reference: str, info: ValidationInfo) -> str:
    """``file.py:name`` with the file's whole path."""
    file, _, name = reference.rpartition(":")
    return f"{find_file(file, info)}:{name.strip()}"
