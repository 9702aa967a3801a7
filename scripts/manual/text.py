"""Docstrings, read from the source and turned into Markdown."""

import ast
import inspect
import re
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

MISSING = "NO DESCRIPTION"


def described(text: str | None, what: str) -> str:
    """A docstring as Markdown, or a mark that names ``what`` lacks one."""
    if not text or not text.strip():
        return f"{MISSING}: {what}."
    text = inspect.cleandoc(text).replace("``", "`")
    return "\n\n".join(map(_paragraph, re.split(r"\n\s*\n", text)))


def _paragraph(text: str) -> str:
    """Names with indented meanings, as in a numpydoc section, become a list. Any other paragraph becomes one line."""
    if section := re.fullmatch(r"(?:(\w+)\n-{3,}\n)?(\S+(?:, \S+)*\n +\S.*)", text, re.S):
        entries = re.findall(r"^(\S.*)\n((?: +.*\n?)+)", section[2], re.M)
        items = "\n".join(f"- `{name.replace('`', '')}`: {one_line(meaning)}" for name, meaning in entries)
        return f"{section[1]}:\n\n{items}" if section[1] else items
    if text.startswith("- "):
        return "\n".join(one_line(item) for item in re.split(r"\n(?=- )", text))
    return text if text.startswith(("    ", "|")) else one_line(text)


def one_line(text: str) -> str:
    return " ".join(text.split())


def sentence(text: str) -> str:
    text = one_line(text)
    return text if not text or text.endswith((".", "?")) else f"{text}."


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(one_line(str(cell)).replace("|", r"\|") for cell in row) + " |" for row in lines)


def anchor(heading: str) -> str:
    """The anchor that both GitHub and MkDocs give to a heading."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def listed(words: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


@cache
def _module(name: str) -> ast.Module:
    return ast.parse(Path(sys.modules[name].__file__).read_text("utf-8"))


def definition(thing: object) -> ast.ClassDef | ast.FunctionDef | None:
    """The statement that defines a class or a function of this package, if it has one."""
    if not thing.__module__.startswith("chp_cosim"):
        return None
    found = [node for node in _module(thing.__module__).body if getattr(node, "name", None) == thing.__name__]
    return found[-1] if found else None


def class_doc(kind: type) -> str:
    node = definition(kind)
    return described(node and ast.get_docstring(node), f"{kind.__module__}.{kind.__name__}")


def assignments(body: Sequence[ast.stmt]) -> dict[str, tuple[ast.Assign | ast.AnnAssign, str | None]]:
    """The names that some statements assign, each with its statement and the docstring under it."""
    found = {}
    for node, after in pairwise([*body, None]):
        if isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.target if isinstance(node, ast.AnnAssign) else node.targets[0]
            has_text = isinstance(after, ast.Expr) and isinstance(after.value, ast.Constant)
            found[ast.unparse(target)] = (node, after.value.value if has_text else None)
    return found


def attribute_doc(kind: type, name: str) -> str:
    """The docstring under an attribute, in its class or in the nearest base that has one."""
    nodes = filter(None, map(definition, kind.__mro__))
    texts = (assignments(node.body).get(name, (None, None))[1] for node in nodes)
    return described(next(filter(None, texts), None), f"{kind.__module__}.{kind.__name__}.{name}")
