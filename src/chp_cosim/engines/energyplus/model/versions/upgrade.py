"""Applies the rules between two versions, and names whatever they leave over."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from chp_cosim.engines.energyplus import logs
from chp_cosim.engines.energyplus.install import Release, dotted
from chp_cosim.engines.energyplus.model.epjson import Fields, Model
from chp_cosim.engines.energyplus.model.idf_text import Unreadable
from chp_cosim.engines.energyplus.model.schema import ObjectType, object_types, schema_files
from chp_cosim.engines.energyplus.model.versions.objects import NoRule, holders
from chp_cosim.engines.energyplus.model.versions.rules import Rule, rules


class Change(NamedTuple):
    rule: Rule
    kind: str
    names: list[str]


def describe(changes: Sequence[Change]) -> list[str]:
    """One line for each change that a modeller would notice, and one for all those that only changed names."""
    lines = [
        f"{kind} {repr(names[0]) if len(names) == 1 else f'({len(names)} objects)'}: {rule.says}"
        for rule, kind, names in changes
        if rule.says
    ]
    if renamed := dict.fromkeys(change.kind for change in changes if not change.rule.says):
        lines.append(f"{', '.join(renamed)}: types, fields, choices or outputs were renamed")
    return lines


def route(start: Release, end: Release) -> list[tuple[Release, Rule]] | None:
    """The rules that lead from one version to another, if we have them all."""
    known = sorted(schema_files())
    if start not in known or end not in known:
        return None
    if start <= end:
        listed, versions = rules("to"), [each for each in known if start < each <= end]
    else:
        listed, versions = rules("from"), [each for each in reversed(known) if end < each <= start]
    if any(version not in listed for version in versions):
        return None
    return [(version, rule) for version in versions for rule in listed[version]]


def upgrade(model: Model, start: Release, end: Release) -> list[Change]:
    """Change a model in place, along a `route`. `Unreadable` lists the objects that would need a guess."""
    _drop_blanks(model)
    changes: list[Change] = []
    stuck: list[str] = []
    for _, rule in route(start, end) or ():
        for kind in filter(rule.covers, list(model.objects)):
            changed = []
            for name in list(model.of(kind)):
                try:
                    if rule.apply(model, kind, name):
                        changed.append(name)
                except (NoRule, KeyError, TypeError, AttributeError) as error:
                    reason = error if isinstance(error, NoRule) else f"a field is missing or malformed ({error})"
                    stuck.append(f"{kind} '{name}': {reason}.")
                    model.objects[kind].pop(name, None)  # so that it is named once
            if changed:
                changes.append(Change(rule, kind, changed))
    model.drop(*(kind for kind, objects in model.objects.items() if not objects))
    model.only("Version")["version_identifier"] = dotted(end)
    if stuck := [*stuck, *_misfits(model, end)]:
        raise Unreadable(logs.digest(stuck))
    return changes


def _drop_blanks(model: Model) -> None:
    """An epJSON may hold empty texts, and the converter's notes on the IDF that it came from."""
    for objects in model.objects.values():
        for fields in objects.values():
            for holder in holders(fields):
                for key in [key for key, value in holder.items() if value == "" or key.startswith("idf_")]:
                    del holder[key]


def _misfits(model: Model, version: Release) -> Iterator[str]:
    """What the version's schema has no place for."""
    types = object_types(version)
    for kind, objects in model.objects.items():
        for name, fields in objects.items():
            faults = _faults(fields, types[kind]) if kind in types else iter(["this type of object"])
            if fault := next(faults, None):
                yield f"{kind} '{name}': EnergyPlus {dotted(version)} does not have {fault}."


def _faults(fields: Fields, kind: ObjectType) -> Iterator[str]:
    """On the way, choices get the schema's letter case and whole numbers its type, as epJSON requires both."""
    for holder in holders(fields):
        for key, value in holder.items():
            if key not in kind.rules:
                yield f"the field {key}"
            elif isinstance(value, float) and value.is_integer() and kind.rules[key].get("type") == "integer":
                holder[key] = int(value)
            elif isinstance(value, str):
                rule: Mapping[str, Any] = kind.rules[key]
                choices = [each for form in rule.get("anyOf", [rule]) for each in form.get("enum", ())]
                spelt = next((each for each in choices if str(each).upper() == value.upper()), None)
                if spelt is None and value.upper() in ("AUTOSIZE", "AUTOCALCULATE"):  # an IDF may mix them up
                    spelt = next((each for each in choices if str(each).startswith("Auto")), None)
                if spelt is None and "enum" in rule:
                    yield f"the choice '{value}' for {key}"
                holder[key] = spelt or value
