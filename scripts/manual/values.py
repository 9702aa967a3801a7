"""A key's type, range and default, in the words of a TOML file."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from manual.text import listed

_PLAIN = {float: "number", int: "whole number", bool: "`true` or `false`", str: "text", Path: "path", Any: "any value"}


def is_table(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)


def tables_in(kind: Any, key: str) -> Iterator[tuple[str, type[BaseModel]]]:
    """The tables that a key may hold, each with its header in a TOML file."""
    if is_table(kind):
        yield key, kind
    elif get_origin(kind) is dict:
        yield from tables_in(get_args(kind)[1], f"{key}.NAME")
    elif get_origin(kind) in (tuple, list):
        yield from ((f"[{name}]", table) for name, table in tables_in(get_args(kind)[0], key))
    else:
        for part in get_args(kind):
            yield from tables_in(part, key)


def in_words(kind: Any, marks: Iterable[Any], links: dict[type, str]) -> str:
    """A type with its limits, as in ``list of numbers from 0 to 1``. ``links`` names each table."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return in_words(parts[0], [*parts[1:], *marks], links)
    if origin in (Union, UnionType):
        words = dict.fromkeys(in_words(part, marks, links) for part in parts if part is not NoneType)
        return listed(list(words), "or")
    if origin is Literal:
        return listed([f"`{as_toml(part)}`" for part in parts], "or")
    if origin is dict:
        return f"table of {_plural(in_words(parts[1], (), links))}"
    if hasattr(kind, "_fields"):
        return f"`[{', '.join(kind._fields)}]`"
    if origin in (tuple, list, frozenset):
        items = listed(list(dict.fromkeys(_plural(in_words(part, (), links)) for part in parts if part is not ...)))
        return f"{'pair' if len(parts) == 2 and ... not in parts else 'list'} of {items}"
    return links[kind] if is_table(kind) else _PLAIN[kind] + _range(marks) * (kind in (int, float))


def _plural(words: str) -> str:
    return re.sub(r"(?<![#\w-])(number|text|path|list|table|pair|value)(?![\w\"-])", r"\1s", words.replace("any ", ""))


def _number(value: float) -> str:
    if power := re.fullmatch(r"1(0{7,})", f"{value:.0f}"):
        return "10" + str(len(power[1])).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{value:,.12g}".replace("-", "−", value < 0)


def _range(marks: Iterable[Any]) -> str:
    limits = [limit for mark in marks for limit in (mark.metadata if isinstance(mark, FieldInfo) else [mark])]
    ends = {end: getattr(limit, end) for limit in limits for end in ("gt", "ge", "lt", "le") if hasattr(limit, end)}
    ends = {end: _number(value) for end, value in ends.items()}
    if "gt" in ends and ends.get("ge") == ends["gt"]:
        del ends["ge"]
    if ends.keys() == {"ge", "le"}:
        return f" from {ends['ge']} to {ends['le']}"
    words = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
    return (", " if ends else "") + " and ".join(f"{word} {ends[end]}" for end, word in words.items() if end in ends)


def as_toml(value: Any) -> str:
    if isinstance(value, tuple | list | frozenset):
        return f"[{', '.join(map(as_toml, sorted(value) if isinstance(value, frozenset) else value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {as_toml(item)}' for key, item in value.items())} }}"
    return f"{value:.12g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def default_in_words(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return "" if value in (None, "", (), [], {}) or isinstance(value, BaseModel) else f"`{as_toml(value)}`"
