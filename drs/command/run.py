"""Simulate a model and print its metrics."""

from __future__ import annotations

import argparse
import statistics

import drs
from drs.command.common import add_model_arguments, model_of, note_engine, print_json
from drs.reports.text import table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--reps", type=int, default=1, metavar="N", help="replications (1)")
    parser.add_argument("--json", action="store_true", help="print every metric, as JSON")


def main(args: argparse.Namespace) -> int:
    if args.reps < 1:
        raise drs.ModelError(f"--reps is {args.reps}; give 1 or more")
    model = model_of(args)
    results = [model.run(args.seed, replication) for replication in range(args.reps)]
    metrics = {name: _summary([r.metrics[name] for r in results]) for name in results[0].metrics}
    if args.json:
        seconds = sum(result.seconds for result in results)
        head = {"compiled": drs.COMPILED, "seconds": seconds, "reps": args.reps}
        print_json(head | {"metrics": metrics})
    else:
        print(table(["metric", "mean", "±"], [[k, *v.values()] for k, v in metrics.items()], 10))
        note_engine()
    return 0


def _summary(values: list[float]) -> dict[str, float | None]:
    if len(values) == 1:
        return {"mean": values[0], "half_width": None}
    from scipy.special import stdtrit

    error = statistics.stdev(values) / len(values) ** 0.5
    return {"mean": statistics.fmean(values), "half_width": stdtrit(len(values) - 1, 0.975) * error}
