import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from drs.command.main import main


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def models():
    """The folder of model files with known answers."""
    return Path(__file__).parent / "models"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `drs ...` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        capsys.readouterr()
        code = main(shlex.split(line))
        return Ran(code, *capsys.readouterr())

    return run
