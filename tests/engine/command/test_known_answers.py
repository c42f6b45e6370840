"""Each model in tests/models gives the answer that was worked out for it."""

import json
from pathlib import Path

import pytest

import drs

MODELS = Path(__file__).parents[2] / "models"
EXPECTED = json.loads((MODELS / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_known_answer(command, name):
    case = EXPECTED[name]
    ran = command(f"run '{MODELS / name}.toml' --json {' '.join(case.get('args', []))}")
    printed = json.loads(ran.out)
    assert (printed["format"], printed["compiled"]) == (1, drs.COMPILED)
    for metric, want in case["metrics"].items():
        got = printed["metrics"][metric]["mean"]
        if isinstance(want, list):
            assert want[0] <= got <= want[1], metric
        else:
            assert got == pytest.approx(want, rel=1e-9, abs=1e-9), metric
