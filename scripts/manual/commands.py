"""The page on the command line, from Typer."""

from collections.abc import Iterator
from typing import Any

import typer

from chp_cosim.cli.main import app
from manual.text import described, table


def _leaves(command: Any, name: str) -> Iterator[tuple[str, Any]]:
    if not hasattr(command, "commands"):
        yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from _leaves(inner, f"{name} {word}")


def _is_argument(parameter: Any) -> bool:
    return parameter.param_type_name == "argument"


def _spelled(parameter: Any) -> str:
    if _is_argument(parameter):
        return parameter.metavar or parameter.name.upper()
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts])
    return flags if parameter.is_flag else f"{flags} {parameter.metavar or 'VALUE'}"


def _row(parameter: Any, command: str) -> tuple[str, str, str]:
    has_default = parameter.default not in (None, "") and not getattr(parameter, "is_flag", False)
    default = "required" if parameter.required else f"`{parameter.default}`" if has_default else ""
    return f"`{_spelled(parameter)}`", default, described(parameter.help, f"{command} {_spelled(parameter)}")


def commands() -> Iterator[str]:
    yield "# Commands"
    yield (
        "Each command shows this text with `--help`, and `chp-cosim --version` prints the version. The exit code is 0 "
        "on success, 2 for bad input, 1 for a failed run and 130 after Ctrl-C. With `--json`, standard output holds "
        "only JSON, and progress and warnings go to standard error."
    )
    for name, command in _leaves(typer.main.get_command(app), "chp-cosim"):
        shown = [parameter for parameter in command.params if not parameter.hidden]
        yield f"## `{name}`"
        yield described(command.help, name)
        if shown:
            yield table(("Argument or option", "Default", "Meaning"), [_row(parameter, name) for parameter in shown])
