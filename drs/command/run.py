"""Simulate a model and print its metrics."""

from __future__ import annotations

import argparse
from dataclasses import replace

from drs.command import common
from drs.compiled import COMPILED
from drs.errors import ModelError
from drs.reports.run_text import run_text
from drs.studies.replications import replicate
from drs.studies.sample import picked


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model_arguments(parser)
    common.add_study_arguments(parser, reps=1)
    add = parser.add_argument
    add("--metric", action="append", metavar="PATTERN", help='show only these, as in "*.level"')
    add("--within", action="append", metavar="METRIC=X%", help="run until it is known so closely")
    add("--max-reps", type=int, default=1000, metavar="N", help="where --within gives up (1000)")
    add("--replication", type=int, default=0, metavar="N", help="the first one's number (0)")


def main(args: argparse.Namespace) -> int:
    within = dict(map(_goal, args.within or ()))
    result = replicate(
        common.model_of(args),
        within=within,
        max_reps=args.max_reps,
        first=args.replication,
        **common.study_options(args),
    )
    shown = picked([result.sample], args.metric or ())
    if args.json:
        metrics = {
            name: {"mean": result.metrics[name].mean, "half_width": result.metrics[name].half_width}
            for name in shown or result.metrics
        }
        seconds = sum(run.seconds for run in result.sample.runs)
        head = {"compiled": COMPILED, "seconds": seconds, "reps": result.reps, "metrics": metrics}
        found = {"warmup": result.warmup} if args.warmup == "auto" else {}
        failed = {"failures": result.failures} if result.failures else {}
        common.print_json(head | found | failed)
    else:
        common.show(run_text(result, shown, first=list(within)))
    return common.finish(replace(result, headline=shown or result.headline), args)


def _goal(text: str) -> tuple[str, str]:
    metric, _, share = text.rpartition("=")
    if not metric.strip() or not share.strip().endswith("%"):
        raise ModelError(f"--within {text} must be METRIC=X%, as in --within out.total_in=1%")
    return metric.strip(), share
