"""A study's tables as files."""

from __future__ import annotations

import os
from pathlib import Path

from drs.errors import ModelError
from drs.reports.export import write_csv, write_xlsx
from drs.studies.frames import Study


def export(study: Study, path: str | os.PathLike[str]) -> None:
    """Write the summary to a .csv file, or all tables to a .xlsx file, or all of both to a folder.

    Names that look like formulas stay text.
    """
    place, tables = Path(path), study.tables()
    kind = "" if place.is_dir() else place.suffix.lower()
    if kind == ".csv":
        write_csv(tables["summary"], place)
    elif kind == ".xlsx":
        write_xlsx(tables, place)
    elif not kind:
        for name, frame in tables.items():
            write_csv(frame, place / f"{name}.csv")
        write_xlsx(tables, place / "results.xlsx")
    else:
        raise ModelError(f"cannot export to {path}; name a folder, or a .csv or .xlsx file")
