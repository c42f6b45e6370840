"""A study's tables and report as files."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from typing import Any

from drs.errors import ModelError, ModelWarning
from drs.reports.export import write_csv, write_xlsx
from drs.reports.page import write_report
from drs.studies.bottlenecks import Bottlenecks
from drs.studies.decision import Decision
from drs.studies.frames import Study
from drs.studies.replications import Replications
from drs.studies.scenarios import Scenarios
from drs.studies.store import refuse_foreign

#: What each study is called in its folder.
_KINDS: dict[type, str] = {
    Replications: "run",
    Scenarios: "compare",
    Bottlenecks: "bottlenecks",
    Decision: "choose",
}


def export(study: Study, path: str | os.PathLike[str]) -> None:
    """Write the summary to a .csv file, or all tables to a .xlsx file, or all of both to a folder.

    Names that look like formulas stay text. A .html file is the report, and a folder gets one too.
    """
    if type(study) not in _KINDS:
        raise ModelError(f"cannot export a {type(study).__name__}; give the result of a study")
    place = Path(path)
    kind = "" if place.is_dir() else place.suffix.lower()
    if kind == ".csv":
        write_csv(study.tables()["summary"], place)
    elif kind == ".xlsx":
        write_xlsx(study.tables(), place)
    elif kind == ".html":
        write_report(study, place)
    elif not kind:
        facts: Any = study
        samples = [study.sample] if isinstance(study, Replications) else facts.samples.values()
        refuse_foreign(place, _KINDS[type(study)], facts.seed, [each.model for each in samples])
        fill(study, place)
    else:
        raise ModelError(f"cannot export to {path}; name a folder, or a .csv, .xlsx or .html file")


def fill(study: Study, folder: str | os.PathLike[str]) -> None:
    """Write all tables and the report into a folder that is known to be the study's."""
    tables = study.tables()
    for name, frame in tables.items():
        write_csv(frame, Path(folder, f"{name}.csv"))
    write_xlsx(tables, Path(folder, "results.xlsx"))
    _try_report(study, Path(folder, "report.html"))


def _try_report(study: Study, path: Path) -> None:
    """The tables are safe by now, and no fault in a picture makes the study a failure."""
    try:
        write_report(study, path)
    except Exception as error:
        stale = "; the one there is from an earlier run" * path.is_file()
        message = f"the tables are saved, but no report could be made ({error}){stale}"
        warnings.warn(message, ModelWarning, stacklevel=3)
