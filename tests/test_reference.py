"""The reference pages say what the code says, and the code describes everything that they list."""

from typing import Annotated

import pytest
import reference
from manual.text import attribute_doc
from manual.values import in_words
from pydantic import Field

from chp_cosim import Scenario
from chp_cosim.base.quantities import Share
from chp_cosim.base.section import dotted_keys


@pytest.fixture(scope="module")
def pages():
    return reference.pages()


def test_the_pages_are_up_to_date(pages):
    committed = {path.name: path.read_text("utf-8") for path in reference.FOLDER.glob("*.md")}
    stale = [name for name in pages | committed if pages.get(name) != committed.get(name)]
    assert stale == [], "Run: python scripts/reference.py"


def test_every_key_column_and_public_name_has_a_description(pages):
    assert reference.missing({"page": attribute_doc(Scenario, "new")}) == ["chp_cosim.scenario.scenario.Scenario.new"]
    assert reference.missing(pages) == []


def test_every_scenario_key_is_listed(pages):
    text = pages["scenario-keys.md"] + pages["file-keys.md"]
    assert [key for key in dotted_keys(Scenario) if f"| `{key.rpartition('.')[2]}` |" not in text] == []


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        (Share | None, "number from 0 to 1"),
        (Annotated[int, Field(gt=-5, le=2000)], "whole number, above −5 and at most 2,000"),
        (float | tuple[Share, ...], "number or list of numbers from 0 to 1"),
    ],
)
def test_types_and_ranges_are_put_in_words(kind, words):
    assert in_words(kind, (), {}) == words
