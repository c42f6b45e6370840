"""Plants from the text of a model file, changes to them at set times, and checked runs."""

import tempfile
from pathlib import Path

import drs
from plants import at, plant_of


def line(*units):
    """A plant of these units in a row."""
    return plant_of(units)


def from_text(text, changes=None):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.toml")
        path.write_text("format = 1\n" + text)
        return drs.load(path, changes)


def put(plant, time, path, value):
    at(plant, time, lambda: plant.set(path, value))


def outage(plant, name, start, end):
    at(plant, start, plant[name].fail)
    at(plant, end, plant[name].repair)


def run(plant, until, warmup=None):
    """The metrics of a run, once it is seen that no mass was lost."""
    metrics = plant.run(until, warmup).metrics
    moved = max(value for key, value in metrics.items() if key.endswith(".total_out"))
    assert abs(metrics["plant.balance_error"]) <= 1e-9 * max(moved, 1)
    return metrics
