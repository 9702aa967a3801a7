"""The two compiled programs: one step of the plant, and a loop that has a controller drive it.

They are compiled apart and meet through an address, so a new controller does not compile the plant again.
"""

import ctypes
import gc
import os
import platform
import re
import shutil
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from math import isinf, isnan
from pathlib import Path
from types import ModuleType
from typing import Any, Final, NamedTuple

import numba
import numpy as np
from numba import types

from chp_cosim.base.errors import InputError
from chp_cosim.base.files import cache_folder, digest, prune, sha256, write_file
from chp_cosim.control.interface import Command
from chp_cosim.engines.fast.compiler import commands, functions, guards, lowering
from chp_cosim.engines.fast.compiler.mirror import Layout, Mirror
from chp_cosim.engines.fast.physics.hints import prefetch

_CACHE_MB: Final = 100
_PREAMBLES: Final = ("Failed in", "During:", "Resolution failure")
_LOCK: Final = threading.RLock()
_TRUSTED: Final = {"_nrt": False, "error_model": "numpy", "forceinline": True, "pipeline_class": guards.Pipeline}
"""For the plant: it allocates nothing, and never divides by zero."""
_CHECKED: Final = {"boundscheck": True, "forceinline": True, "pipeline_class": guards.Pipeline}
"""For a controller, which is to fail where Python would."""

_ADVANCE: Final = """
def entry(plant):
    main(first(plant))
"""
_DRIVE: Final = f"""
def entry(controller, obs, order, advance, plant, steps):
    to = third(order)
    for _ in range(steps):
        command = main(first(controller), second(obs))
        command.{commands.MARK}
        if isnan(command.chp_power_w) or {" or ".join(f"isinf(command.{name})" for name in commands.ORDERED)}:
            raise ValueError("a command is not a finite number")
        {"; ".join(f"to.{name} = command.{name}" for name in commands.ORDERED)}
        call(advance, plant)
"""
_programs: dict[Any, Any] = {}

Drive = Callable[[int, int, int, int, int, int], None]


def _advance(plant: Any) -> None:
    plant.advance()


def _decide(controller: Any, obs: Any) -> Any:
    return controller.step(obs)


@cache
def _tools() -> str:
    """What machine code depends on besides the code that it was made from."""
    sources = [sha256(path) for path in sorted(Path(__file__).parent.glob("*.py"))]
    return f"{sources} {numba.__version__} {np.__version__} {platform.python_version()}"


def _build(source: str, main: Any, layouts: tuple[Layout, ...], options: dict[str, Any], decorator: Any) -> Any:
    """Numba caches only a function that has a file, and notices changes to that file alone. So each program gets a
    file of its own, in a folder named by the hash of everything that goes into it."""
    key = digest([_tools(), source, functions.digest(main, *layouts)])[:32]
    with _LOCK:
        if key not in _programs:
            path = cache_folder("compiled") / key / "program.py"
            unit = lowering.Unit(key, options, {id(Command): commands.command, id(prefetch): lowering.prefetch})
            module = sys.modules[f"chp_cosim_program_{key}"] = ModuleType(f"chp_cosim_program_{key}")
            views = zip(("first", "second", "third"), layouts, strict=False)
            vars(module).update({name: lowering.at(unit.type_of(layout)) for name, layout in views})
            vars(module).update(main=unit.compiled(main), call=lowering.call, isinf=isinf, isnan=isnan)
            exec(compile(source, str(path), "exec"), vars(module))
            with warnings.catch_warnings(), _without_collection():
                warnings.simplefilter("ignore", numba.NumbaWarning)
                _programs[key] = _compile(decorator, module.entry, cached=_keep(path, source))
        return _programs[key]


@contextmanager
def _without_collection() -> Iterator[None]:
    """Numba makes millions of objects that stay alive, and the garbage collector would search them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _keep(path: Path, source: str) -> bool:
    """Whether the program has its file. A cache that cannot be written is no reason to fail."""
    with suppress(OSError):
        if not path.is_file():
            write_file(path, source, overwrite=True)
            os.utime(path, (1e9, 1e9))  # numba compares this, and another process may be writing the same file
            prune(path.parents[1], _CACHE_MB)
        os.utime(path.parent)
        return True
    return False


def _compile(decorator: Any, entry: Any, *, cached: bool) -> Any:
    if cached:
        try:
            return decorator(cache=True)(entry)
        except numba.NumbaError:
            raise
        except Exception:  # the cache is damaged, full or gone
            shutil.rmtree(Path(entry.__code__.co_filename).parent, ignore_errors=True)
    return decorator()(entry)


class Advance(NamedTuple):
    call: Callable[[int], None]
    """Takes the address of the plant's mirror."""
    address: int


@cache
def advance(plant: Layout) -> Advance:
    """The plant's ``advance`` method."""
    address = _build(_ADVANCE, _advance, (plant,), _TRUSTED, partial(numba.cfunc, "void(int64)", _nrt=False)).address
    return Advance(ctypes.PYFUNCTYPE(None, ctypes.c_int64)(address), address)


def drive(controller: Mirror, obs: Layout, order: Layout) -> Drive:
    """A function of the addresses of controller, observation, order, `advance` and plant, and a number of steps.

    The function raises wherever the controller fails or Python might differ, and the run must then be made in Python.
    Raises `InputError` if the controller cannot be compiled.
    """
    layouts = controller.with_inexact(), obs._replace(frozen=True), order
    try:
        program: Drive = _build(
            _DRIVE, _decide, layouts, _CHECKED, partial(numba.njit, types.void(*[types.int64] * 6), nogil=True)
        )
    except Exception as error:
        raise InputError(_explain(controller, error)) from None
    return program


def _explain(controller: Mirror, error: Exception) -> str:
    """Numba reports the failure again for each call that led to it. The first cause and its place are enough."""
    text = re.sub(r"\x1b\[\d+m|#\w{12}\.\d+", "", str(error))
    lines = [line.strip(" -") for line in text.splitlines()]
    cause = next((line for line in lines if line and not line.startswith(_PREAMBLES)), repr(error))
    if unknown := re.search(r"(?:Unknown attribute '|Cannot resolve setattr: \(\w+\)\.)(\w+)", cause):
        name = unknown[1]
        if name in controller.left_out:
            cause = f"'{name}' is a {controller.left_out[name]}, which cannot be compiled"
        elif name == commands.MARK:
            cause = "step() must return a Command that it creates, as in Command(chp_power_w=5500.0)"
        elif "setattr" in cause:
            cause = f"'{name}' is first set in a step, and not in __init__"
    own = (str(Path(__file__).parent), str(cache_folder("compiled")))
    places = re.findall(r'File "([^"\n]+)", line (\d+):\n((?:.+\n)*)', text + "\n")
    places = [p for p in places if p[0] != "<string>" and not os.path.abspath(p[0]).startswith(own)]  # noqa: PTH100
    if code := getattr(controller.original.step, "__code__", None):
        places.append((code.co_filename, code.co_firstlineno, ""))
    where = f"\n{places[0][0]}, line {places[0][1]}:\n{places[0][2]}".rstrip(":\n ") if places else ""
    return (
        f"The controller {type(controller.original).__name__} cannot be compiled: {cause.rstrip('.')}.{where}\n"
        "Compiled code can use numbers, lists of numbers and the math module. Change the code, or remove "
        "`compiled = True` to run the controller as plain Python."
    )
