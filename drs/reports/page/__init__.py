"""report.html: one file with a study's answer, its evidence, and a replay."""

from drs.reports.page.document import write_report

__all__ = ["write_report"]
