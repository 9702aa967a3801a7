"""Imports run one way, as docs/architecture.md says."""

import ast

import pytest
from helpers import ROOT

PACKAGE = ROOT / "src" / "chp_cosim"
LAYERS = [
    {"errors", "files", "_lazy", "_version"},
    {"scenario", "inputs", "equipment", "control", "results"},
    {"engines", "assessment"},
    {"simulation"},
    {"batch", "gym"},
    {"sizing"},
    {"report"},
    {"cli"},
    {"__init__", "__main__"},
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}


def imports():
    """Every importing part, with the dotted name that it takes from the package."""
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("chp_cosim"):
                yield from ((part, f"{node.module}.{alias.name}".removeprefix("chp_cosim.")) for alias in node.names)


def test_no_layer_imports_one_above_it():
    assert {(part, name) for part, name in imports() if RANK[name.partition(".")[0]] > RANK[part]} == set()


@pytest.mark.parametrize(
    ("part", "unknown"), [("engines", "assessment"), ("engines", "control.strategies"), ("assessment", "engines")]
)
def test_neighbours_know_nothing_of_each_other(part, unknown):
    assert {name for importer, name in imports() if importer == part and name.startswith(unknown)} == set()
