"""Generate the training data, and train the mine's three networks on it."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import drs
from cases.sublevel_caving.generators import breaking_table, travel_table, waste_table
from cases.sublevel_caving.networks import DESIGNS
from drs import stream
from drs.learning import Network, learn

#: One clearing time says little about its mean, so the rock breaker needs the most.
ROWS = {"waste": 60_000, "travel": 60_000, "breaking": 240_000}
TABLES = {"waste": waste_table, "travel": travel_table, "breaking": breaking_table}


def train(name: str, rows: int | None = None, seed: int = 0) -> Network:
    """As in the paper, three quarters of the rows are trained on."""
    design = DESIGNS[name]
    return learn(
        TABLES[name](rows or ROWS[name], stream(seed, 0, name)),
        design.target,
        design.inputs,
        family=design.family,
        components=design.components,
        hidden=design.hidden,
        activation="relu",
        validation=0.125,
        held_out=0.125,
        seed=seed,
    )


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="for the networks and their plots")
    add("--rows", type=int, metavar="N", help="rows for each network (60,000 to 240,000)")
    add("--seed", type=int, default=0, metavar="N", help="for the data and the training (0)")
    args = parser.parse_args(argv)
    if args.rows is not None and args.rows < 100:
        parser.error(f"--rows is {args.rows}; give 100 or more")
    try:
        for name in DESIGNS:
            network, file = train(name, args.rows, args.seed), args.out / f"{name}.json"
            assert network.report is not None
            network.save(file)
            network.report.plot(file.with_suffix(".png"))
            print(f"{network.report}\nWrote {file} and {file.with_suffix('.png')}.\n", flush=True)
    except drs.Error as error:
        print(f"train: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
