"""A study's tables and report as files."""

from __future__ import annotations

import os
import warnings
from pathlib import Path

from drs.errors import ModelError, ModelWarning
from drs.reports.export import write_csv, write_xlsx
from drs.reports.page import write_report
from drs.studies.frames import Study


def export(study: Study, path: str | os.PathLike[str]) -> None:
    """Write the summary to a .csv file, or all tables to a .xlsx file, or all of both to a folder.

    Names that look like formulas stay text. A .html file is the report, and a folder gets one too.
    """
    place, tables = Path(path), study.tables()
    kind = "" if place.is_dir() else place.suffix.lower()
    if kind == ".csv":
        write_csv(tables["summary"], place)
    elif kind == ".xlsx":
        write_xlsx(tables, place)
    elif kind == ".html":
        write_report(study, place)
    elif not kind:
        for name, frame in tables.items():
            write_csv(frame, place / f"{name}.csv")
        write_xlsx(tables, place / "results.xlsx")
        _try_report(study, place / "report.html")
    else:
        raise ModelError(f"cannot export to {path}; name a folder, or a .csv, .xlsx or .html file")


def _try_report(study: Study, path: Path) -> None:
    """The tables are safe by now, and no fault in a picture makes the study a failure."""
    try:
        write_report(study, path)
    except Exception as error:
        stale = "; the one there is from an earlier run" * path.is_file()
        message = f"the tables are saved, but no report could be made ({error}){stale}"
        warnings.warn(message, ModelWarning, stacklevel=3)
