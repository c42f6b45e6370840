"""The paper's three networks: their designs, and their files."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import drs
from drs import stream
from drs.learning import Network, load


class Design(NamedTuple):
    target: str
    inputs: tuple[str, ...]
    family: str
    components: int
    hidden: tuple[int, int]


_BACK = ("back_1", "back_2", "back_3", "back_4", "back_5")

#: Sections 4.3.2 to 4.3.4. All have ReLU activations.
DESIGNS = {
    "waste": Design("waste", ("extraction", *_BACK), "beta", 2, (15, 15)),
    "travel": Design("seconds", ("load", "first", "footwall", "last"), "lognormal", 3, (25, 25)),
    "breaking": Design("seconds", ("mass", "waste"), "lognormal", 2, (15, 15)),
}


def network(name: str) -> Network:
    """The trained network beside this file."""
    file = Path(__file__).with_name(f"{name}.json")
    found, wanted = load(file), DESIGNS[name].inputs
    if found.inputs != wanted:
        raise drs.ModelError(
            f"{file} has the inputs {','.join(found.inputs)}; learn it with "
            f"--inputs {','.join(wanted)}, in that order"
        )
    return found


def sampler(plant: drs.Plant, cause: str, trained: Network) -> Callable[..., float]:
    """A function from the network's inputs to a draw, on the run's own stream for `cause`."""
    return trained.sampler(stream(plant.seed, plant.replication, cause))
