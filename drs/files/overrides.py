"""Applies `--set NAME.KEY=VALUE` to the tables of a model file, before it is built."""

from __future__ import annotations

from copy import deepcopy
from typing import Any

from drs.errors import ModelError, unknown
from drs.files.assembly import OPTIONS, entries

WAYS = ("share", "priority", "ratio")


def overridden(data: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A copy of the tables with the changes made."""
    if not changes:
        return data
    data = deepcopy(data)
    parts = {name: table for name, _, table, _ in entries(data)}
    for path, value in changes.items():
        try:
            holder, key = (data, path) if path in OPTIONS else locate(parts, path)
        except ModelError as error:
            raise ModelError(f"cannot set {path}: {error}") from None
        if key in WAYS:  # a new way to split replaces the old
            for way in WAYS:
                holder.pop(way, None)
        holder[key] = value
    return data


def locate(parts: dict[str, dict[str, Any]], path: str) -> tuple[Any, Any]:
    """The table or list that holds the value at `path`, and its key there. Lists count from 1."""
    name = max((name for name in parts if path.startswith(f"{name}.")), key=len, default=None)
    if name is None and path in parts:
        raise ModelError(f"name one of its keys too, as in {path}.rate")
    if name is None:
        raise unknown("unit or parameter", path.partition(".")[0], [*parts, *OPTIONS])
    holder: Any = parts[name]
    *steps, last = path[len(name) + 1 :].split(".")
    for step in steps:
        key = _key(holder, step)
        if isinstance(holder, dict) and key not in holder:
            raise unknown("key", key, holder)
        holder = holder[key]
    return holder, _key(holder, last)


def _key(holder: Any, step: str) -> Any:
    if isinstance(holder, dict):
        return step
    if not isinstance(holder, list):
        raise ModelError(f"what comes before {step!r} is the plain value {holder!r}; set that")
    if not (step.isdecimal() and len(step) < 10 and 1 <= int(step) <= len(holder)):
        raise ModelError(f"{step!r} is no place in a list of {len(holder)}; count from 1")
    return int(step) - 1
