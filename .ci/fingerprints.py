"""Prints a hash of all the metrics of many runs, so that two engines can be compared."""

import hashlib
import sys
from pathlib import Path

import drs

tests = Path(sys.argv[1]) / "tests"
sys.path.append(str(tests / "support"))

from networks import build, random_network  # noqa: E402


def show(name, plant, until):
    metrics = plant.run(until).metrics
    print(name, hashlib.sha256(repr(sorted(metrics.items())).encode()).hexdigest())


for path in sorted((tests / "models").glob("*.toml")):
    plant = drs.load(path)
    show(path.name, plant, plant.until)
for seed in range(60):
    network = random_network(seed, loops=seed % 3, ratios=seed % 2 / 5, priorities=0.3, stores=0.4)
    show(seed, build(*network), 1e5)
