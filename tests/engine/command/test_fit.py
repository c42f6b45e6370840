import argparse
import json
from datetime import datetime, timedelta

import numpy as np
import pytest

from drs.command import fit
from drs.errors import ModelError

MINUTES = np.random.default_rng(1).exponential(90, 80).round(2)


@pytest.fixture
def run(tmp_path, capsys):
    def run(header, cells, *options):
        (tmp_path / "t.csv").write_text("\n".join([header, *map(str, cells)]))
        parser = argparse.ArgumentParser()
        fit.add_arguments(parser)
        assert fit.main(parser.parse_args([str(tmp_path / "t.csv"), *options])) == 0
        return capsys.readouterr()

    return run


def test_it_prints_the_line_and_draws_the_fit(run, tmp_path):
    cells = [f"a;{value}".replace(".", ",") for value in MINUTES]
    picture = tmp_path / "fit.png"
    printed = run("unit;$x^$", [*cells, "b;"], "--column", "$X^$", "--plot", str(picture))
    assert "80 observations; empty cells left out: 1" in printed.out
    assert printed.out.endswith(f'{{ dist = "exponential", mean = {MINUTES.mean():.4g} }}\n')
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("x (min)", MINUTES, []),
        ("x", [*MINUTES[:-1], f"{MINUTES[-1] * 60:.1f} s"], ["--unit", "min"]),
        ("x", [f"{MINUTES[0]} min", *(f"{v / 60} h" for v in MINUTES[1:])], []),
    ],
)
def test_the_line_carries_the_unit(run, header, cells, options):
    found = json.loads(run(header, cells, "--json", *options).out)
    assert found["format"] == 1
    line = f'{{ dist = "exponential", mean = "{MINUTES.mean():.4g} min" }}'
    assert found["ranking"][0]["line"] == line


def test_gaps_between_dates_are_fitted_in_hours(run):
    dates = [datetime(2025, 1, 1) + timedelta(hours=h) for h in np.cumsum([0, *MINUTES])]
    assert f'mean = "{MINUTES.mean():.4g} h"' in run("arrival", dates[::-1], "--gaps").out


def test_a_poor_fit_warns_and_offers_the_observations(run):
    printed = run("x", [value + 2000 * (value > 60) for value in MINUTES])
    assert "warning: no distribution fits well" in printed.err
    assert 'dist = "empirical"' in printed.out


@pytest.mark.parametrize(
    ("header", "cells", "options", "cause"),
    [
        ("a,b", ["1,2"], [], "--column"),
        ("a", [1, -2], [], "cell A3.*-2 cannot be"),
        ("a", ["1 h", 2], [], "cell A3.*no unit"),
        ("a", ["1 h", "2 t"], [], "cell A3.*measures a mass"),
        ("a", ["2025-01-01"], [], "--gaps"),
        ("a (h)", [1], ["--unit", "min"], "leave out --unit"),
        ("a", [1], ["--unit", "tons"], "ambiguous"),
        ("a", [1], ["--plot", "a.csv"], "unknown ending"),
        ("a", [1, 2], [], r"t\.csv, column 'a'.*at least 5"),
    ],
)
def test_bad_input_is_explained(run, header, cells, options, cause):
    with pytest.raises(ModelError, match=cause):
        run(header, cells, *options)
