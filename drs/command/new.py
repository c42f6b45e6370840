"""Copy a bundled case, to start a model of your own. Nothing is ever overwritten."""

from __future__ import annotations

import argparse
import os
from pathlib import Path
from types import ModuleType

from drs.errors import ModelError
from drs.files import catalog


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a name from drs cases")
    parser.add_argument("path", metavar="PATH", nargs="?", type=Path, help="where the copy goes")


def main(args: argparse.Namespace) -> int:
    case = catalog.case(args.case)
    source = _source(case)
    stem = args.case if source.suffix == ".toml" else args.case.replace("-", "_")
    target = args.path or Path(stem + source.suffix)
    if os.path.lexists(target):
        raise ModelError(f"{target} is there already; name another place: drs new {args.case} PATH")
    if source.is_file() and target.suffix != source.suffix:
        raise ModelError(f"{args.case} is a {source.suffix} file; give PATH that ending")
    try:
        _copy(source, target, case.__name__)
    except OSError as error:
        raise ModelError(f"cannot write {target}: {error.strerror}") from None
    print(f"wrote {target}; run it with: drs run {target}")
    return 0


def _source(case: ModuleType) -> Path:
    if not hasattr(case, "build"):
        return Path(case.MODEL)
    file = Path(case.__file__ or "")
    return file.parent if file.name == "__init__.py" else file


def _copy(source: Path, target: Path, package: str) -> None:
    """A package's copy imports its own modules, not those of the original."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        for each in source.iterdir():
            if each.is_file():
                _copy(each, target / each.name, package)
        return
    content = source.read_bytes()
    if source.suffix == ".py":
        for old, new in ((f"from {package}.", "from ."), (f"from {package} ", "from . ")):
            content = content.replace(old.encode(), new.encode())
    with target.open("xb") as file:
        file.write(content)
