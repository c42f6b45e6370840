"""What the subcommands that take a model have in common."""

from __future__ import annotations

import argparse
import json
import math
import sys
from typing import Any

from drs.compiled import COMPILED, INTERPRETED
from drs.errors import ModelError
from drs.files.document import parse_value
from drs.files.model import Model

#: The version of what `--json` prints.
FORMAT = 1


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model file, a Python file or a case")
    parser.add_argument("--until", metavar="T", help='the end of the run: 8760, or "1 year"')
    parser.add_argument("--warmup", metavar="T", help="the time at which the statistics start")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set UNIT.KEY or a parameter; may be repeated",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="the seed (the model's, or 0)")


def model_of(args: argparse.Namespace) -> Model:
    changes = {}
    for text in args.set:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise ModelError(f"--set {text} must be NAME=VALUE, as in --set belt.rate=4000")
        changes[name.strip()] = parse_value(value)
    for name in ("until", "warmup"):
        if getattr(args, name) is not None:
            changes[name] = parse_value(getattr(args, name))
    return Model(args.model, changes)


def note_engine() -> None:
    if not COMPILED:
        print(f"note: {INTERPRETED}", file=sys.stderr)


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(_finite({"format": FORMAT, **content})))


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity: they become null."""
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, (list, tuple)):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
