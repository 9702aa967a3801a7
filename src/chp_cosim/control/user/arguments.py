"""The files and folders that the arguments of a controller or an edit function name."""

import ast
import glob
import os
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, Final

from chp_cosim.base.errors import InputError
from chp_cosim.control.user.imports import imports_of, read_code

_MAX_FILES: Final = 20_000
_NOT_INPUTS: Final = ("batch.json", "provenance.json", "pyvenv.cfg")
"""A folder with one of these is a batch, a result or a Python environment."""
_ADDED_SUFFIXES: Final = (".zip", ".index", ".data-*", ".pkl", ".pt", ".npy", ".npz")
"""What libraries add to the name of a saved model, as in ``PPO.load("policy")``."""


def texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str | os.PathLike):
        yield os.fspath(value)
    elif isinstance(value, list | tuple | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from texts_in(item)


def _is_input(path: Path) -> bool:
    # The functions of os.path, unlike the methods of Path, never raise for a text that cannot be a path.
    return os.path.exists(path) and not any(os.path.isfile(path / name) for name in _NOT_INPUTS)  # noqa: PTH110, PTH113


def named_by(text: str, folder: Path) -> list[Path]:
    """What a text names from a folder: a file or a folder, and the files that have a saved model's suffix added."""
    if len(text) > 1000 or not re.search(r"\w", text) or "\0" in text:  # "." and "/" may well be separators
        return []
    path = folder / os.path.expanduser(text)  # noqa: PTH111 - never raises
    added = (name for suffix in _ADDED_SUFFIXES for name in sorted(glob.glob(glob.escape(str(path)) + suffix)))  # noqa: PTH207
    return [each for each in (path, *map(Path, added)) if _is_input(each)]


def files_in(path: Path) -> list[Path]:
    """A file, or the files in a folder and below it."""
    found = [path] if path.is_file() else []
    for top, folders, names in os.walk(path, followlinks=True):
        here = Path(top)
        inner = (here / name for name in sorted(folders) if name not in (".git", "__pycache__"))
        downward = (each for each in inner if not here.resolve().is_relative_to(each.resolve()))
        folders[:] = [each.name for each in downward if _is_input(each)]
        found += [here / name for name in sorted(names) if (here / name).is_file()]
        if len(found) > _MAX_FILES:
            raise InputError(
                f"An argument names the folder {path}, which holds over {_MAX_FILES:,} files. A run is identified by "
                "the content of all of them, so name a smaller folder, or the files that are needed."
            )
    return found


def anchored(arguments: Mapping[str, Any], code: Path, context: Mapping[str, Any] | None) -> dict[str, Any]:
    """The arguments for the code in a file, with whole paths in place of those that are relative to the scenario.

    ``context`` is that of the validation: the scenario's ``folder``, and the texts that were ``typed`` in a command or
    a call, which are looked for in the working folder first.
    """
    folder, typed = Path((context or {}).get("folder", ".")).resolve(), (context or {}).get("typed", ())
    if (folder / "provenance.json").is_file():  # what is still relative in a result was taken from the working folder
        folder = Path.cwd()

    def anchor(key: str, value: Any) -> Any:
        if isinstance(value, Mapping):
            return {name: anchor(str(name), item) for name, item in value.items()}
        if type(value) in (list, tuple):
            return type(value)(anchor(key, item) for item in value)
        if not isinstance(value, str | os.PathLike):
            return value
        text = os.fspath(value)
        path = _whole_path(key, text, code, folder, typed=text in typed)
        return value if path is None else str(path) if isinstance(value, str) else path

    return dict(anchor("", arguments))


def _whole_path(key: str, text: str, code: Path, folder: Path, *, typed: bool) -> Path | None:
    """Where an argument leads, or ``None`` to leave it as it is."""
    if Path(text).is_absolute() or text.startswith("~"):
        return None
    working = Path.cwd()
    is_dots = text in (".", "..") and re.search(r"(?i)dir|folder|path|root", key)
    if is_dots or re.match(r"\.\.?[/\\]", text):
        return Path(os.path.normpath((working if typed else folder) / text))
    is_word, here = Path(text).name == text and not Path(text).suffix, named_by(text, working)
    if folder == working or (typed and here):
        return working / text if here and not is_word else None  # a word can stay: it serves as a path, too
    beside = named_by(text, folder)
    if is_word and (here or beside) and text in _words_in(code):
        if here and beside:
            raise InputError(
                f'{key} = "{text}" is ambiguous. It is a quoted word in {code.name}, and also the name of a file or '
                f'folder both in {folder} and in the working folder. Write "./{text}" if you mean the path, or run '
                f"from {folder} if you mean the word."
            )
        return None
    if here and not beside:
        raise InputError(
            f'{key} = "{text}" names something in the working folder, but a path is relative to the scenario, which is '
            f'in {folder}. Give the absolute path, or write "./{text}" for a path beside the scenario.'
        )
    return folder / text if beside else None


def _words_in(code: Path) -> set[str]:
    return {word for file in (code, *imports_of(code)[0].values()) for word in _quoted(read_code(file))}


@lru_cache(maxsize=256)
def _quoted(source: str) -> frozenset[str]:
    """The texts that code may compare an argument with: all of those in it, apart from the arguments' defaults."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # reported when the file is run
        return frozenset()
    defaults = {d for node in nodes if isinstance(node, ast.arguments) for d in (*node.defaults, *node.kw_defaults)}
    defaults |= {node.value for node in nodes if isinstance(node, ast.AnnAssign)}
    return frozenset(str(node.value) for node in nodes if isinstance(node, ast.Constant) and node not in defaults)
