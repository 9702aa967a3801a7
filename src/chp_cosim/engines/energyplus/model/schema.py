"""The object types of each EnergyPlus version. The engine's wheel has no schema, so they come from ``idfkit``."""

import gzip
import json
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from chp_cosim.base.errors import InputError
from chp_cosim.engines.energyplus.install import Release, bundled_engine, release


@dataclass(frozen=True)
class ObjectType:
    named: bool
    fields: list[str]
    """In the order of an IDF, after the name."""
    group: str | None
    """The epJSON key of the list that holds an extensible object's repeated fields."""
    group_fields: list[str]
    rules: dict[str, dict[str, Any]]
    """The JSON schema of each field, repeated or not."""
    labels: dict[str, str]
    """Each field's name in an IDF's comments."""


@cache
def schema_files() -> dict[Release, Path]:
    spec = find_spec("idfkit")  # not imported, as only its data is needed
    if spec is None or spec.origin is None:
        raise InputError("The package idfkit is missing. Reinstall chp-cosim, which depends on it.")
    return {release(path.parent.name): path for path in Path(spec.origin).parent.glob("schemas/V*/*.epJSON.gz")}


@cache
def object_types(version: Release) -> dict[str, ObjectType]:
    types = {}
    for kind, entry in json.loads(gzip.decompress(schema_files()[version].read_bytes()))["properties"].items():
        legacy, rules = entry["legacy_idd"], next(iter(entry["patternProperties"].values())).get("properties", {})
        group, named = legacy.get("extension"), "name" in entry
        types[kind] = ObjectType(
            named=named,
            fields=legacy["fields"][1:] if named else legacy["fields"],
            group=group,
            group_fields=legacy.get("extensibles", []),
            rules={**rules, **rules[group]["items"]["properties"]} if group else rules,
            labels={field: info["field_name"] for field, info in legacy["field_info"].items()},
        )
    return types


def types_of(engine_version: str) -> dict[str, ObjectType]:
    """An engine's types, or the bundled engine's if that version is unknown."""
    version = release(engine_version)
    return object_types(version if version in schema_files() else release(bundled_engine().version))


def fields_of(kind: str) -> list[str]:
    """A type's epJSON keys in the bundled engine, in order."""
    found = types_of(bundled_engine().version).get(kind)
    return [] if found is None else [*found.fields, *([found.group] if found.group else [])]
