"""Finds the code that a compiled method can reach, to compile it and to know when it has changed."""

import hashlib
import inspect
from collections.abc import Iterator
from enum import EnumType
from types import CodeType, FunctionType, ModuleType
from typing import Any, Final

import numpy as np

from chp_cosim.engines.fast.compiler.mirror import Layout

_KNOWN_TO_NUMBA: Final = ("numpy", "numba", "math", "cmath", "random", "operator", "builtins")


def codes(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the comprehensions and functions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes(constant)


def names(function: FunctionType) -> list[str]:
    """Every global and attribute that a function names."""
    return list(dict.fromkeys(name for code in codes(function.__code__) for name in code.co_names))


def is_own(value: object) -> bool:
    """Whether this is a function or module for us to compile, and not one that numba has its own version of."""
    if not isinstance(value, FunctionType | ModuleType):
        return False
    home = value.__name__ if isinstance(value, ModuleType) else value.__module__
    return (home or "").partition(".")[0] not in _KNOWN_TO_NUMBA


def method(kind: type, name: str) -> Any:
    """A class's function, static method or property of this name, if it has one."""
    found = inspect.getattr_static(kind, name, None)
    return found if isinstance(found, FunctionType | staticmethod | property) else None


def function_of(member: Any) -> Any:
    return member.fget if isinstance(member, property) else getattr(member, "__func__", member)


def _classes(layout: Layout) -> Iterator[type]:
    yield layout.kind
    for field in layout.fields:
        if field.kind == "object":
            yield from _classes(field.detail)


def digest(entry: Any, *layouts: Layout) -> str:
    """A hash of the layouts, of all the code that ``entry`` can reach in them, and of the constants that it uses."""
    classes = list(dict.fromkeys(kind for layout in layouts for kind in _classes(layout)))
    hashed, seen = hashlib.sha256(repr(layouts).encode()), set()

    def add(value: Any, wanted: list[str]) -> None:
        value = getattr(value, "py_func", value) if callable(value) else value  # one that the user has compiled
        if isinstance(value, np.ndarray):
            hashed.update(f"{value.dtype}{value.shape}".encode() + value.tobytes())
        elif isinstance(value, EnumType):
            hashed.update(repr(value.__members__).encode())
        elif isinstance(value, tuple | list):
            for item in value:
                add(item, wanted)
        elif not is_own(value):
            hashed.update(repr(getattr(value, "__name__", value)).encode() + b",")
        elif (mark := (value, *wanted) if isinstance(value, ModuleType) else value) not in seen:
            seen.add(mark)
            if isinstance(value, ModuleType):
                add([vars(value)[name] for name in wanted if name in vars(value)], wanted)
            else:
                add_function(value)

    def add_function(function: FunctionType) -> None:
        used = names(function)
        for code in codes(function.__code__):
            constants = [c for c in code.co_consts if not isinstance(c, CodeType)]
            hashed.update(code.co_code + repr((constants, code.co_names, code.co_varnames)).encode())
        add([function.__defaults__, [cell.cell_contents for cell in function.__closure__ or ()]], used)
        add([function.__globals__[name] for name in used if name in function.__globals__], used)
        add([function_of(found) for kind in classes for name in used if (found := method(kind, name))], used)

    add(entry, [])
    return hashed.hexdigest()
