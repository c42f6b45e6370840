"""A pit's size and layout, and the JSON files in which Santana et al. (2023) give them."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import drs
from drs import checks
from drs.errors import listing, unknown

NEEDED = ("trucks", "shovels", "stock_piles", "simTime")


class Scenario(NamedTuple):
    """`routes` lists each shovel's stockpiles, counted from 0. None joins each to all."""

    trucks: int = 5
    shovels: int = 1
    stockpiles: int = 3
    hours: float = 12
    routes: tuple[tuple[int, ...], ...] | None = None


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    """The scenario in a file. Its `simTime` is in seconds."""
    text = drs.read_text(path)
    try:
        return _scenario(json.loads(text, object_pairs_hook=_without_repeats))
    except drs.ModelError as error:
        raise drs.ModelError(f"{os.fspath(path)}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise drs.ModelError(f"{os.fspath(path)} is not valid JSON: {error}; mend it") from None


def checked(scenario: Scenario) -> Scenario:
    """The scenario, if its numbers make sense and agree with each other."""
    trucks = _at_least_one(scenario.trucks, "trucks")
    shovels = _at_least_one(scenario.shovels, "shovels")
    stockpiles = _at_least_one(scenario.stockpiles, "stockpiles")
    routes = scenario.routes
    if routes is not None and len(routes) != shovels:
        raise drs.ModelError(
            f"shovelToStock has {len(routes)} lists for {shovels} shovels; give one for each"
        )
    for shovel, piles in enumerate(routes or ()):
        if not piles or max(piles) >= stockpiles or len(set(piles)) < len(piles):
            raise drs.ModelError(
                f"shovelToStock gives shovel {shovel} the stockpiles {list(piles)}; give one or "
                f"more different numbers from 0 to {stockpiles - 1}"
            )
    return Scenario(trucks, shovels, stockpiles, checks.positive(scenario.hours, "hours"), routes)


def _at_least_one(value: object, what: str) -> int:
    return checks.count(checks.positive(value, what), what)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    keys = [key for key, _ in pairs]
    if twice := {key for key in keys if keys.count(key) > 1}:
        raise drs.ModelError(f"{listing(sorted(twice))} is there twice; remove one")
    return dict(pairs)


def _scenario(data: object) -> Scenario:
    if not isinstance(data, Mapping):
        raise drs.ModelError(f"a scenario must be an object with the keys {listing(NEEDED)}")
    for key in data:
        if key not in (*NEEDED, "shovelToStock"):
            raise unknown("key", key, (*NEEDED, "shovelToStock"))
    if missing := [key for key in NEEDED if key not in data]:
        raise drs.ModelError(f"the scenario needs {listing(missing)}; add it")
    trucks, shovels, piles = (_at_least_one(data[key], key) for key in NEEDED[:3])
    hours = checks.positive(data["simTime"], "simTime") / 3600
    return checked(Scenario(trucks, shovels, piles, hours, _routes(data.get("shovelToStock"))))


def _routes(lists: object) -> tuple[tuple[int, ...], ...] | None:
    if lists is None:
        return None
    if not isinstance(lists, list) or not all(isinstance(each, list) for each in lists):
        raise drs.ModelError(f"shovelToStock must be lists such as [[0, 1], [1]], not {lists!r}")
    return tuple(tuple(checks.count(n, "a number in shovelToStock") for n in row) for row in lists)
