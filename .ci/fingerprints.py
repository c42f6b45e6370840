"""Prints a hash of all the metrics of many runs, so that two engines can be compared.

The arguments are the checkout and, if not 10, how many random plants of each family to run.
"""

import hashlib
import sys
import warnings
from pathlib import Path

import drs

tests = Path(sys.argv[1]) / "tests"
sys.path.append(str(tests / "support"))

import random_plants  # noqa: E402
from networks import build, random_network  # noqa: E402


def show(name, plant, until):
    metrics = plant.run(until).metrics
    print(name, hashlib.sha256(repr(sorted(metrics.items())).encode()).hexdigest())


warnings.simplefilter("ignore", drs.ModelWarning)
for path in sorted((tests / "models").glob("*.toml")):
    plant = drs.load(path)
    show(path.name, plant, plant.until)
for seed in range(60):
    network = random_network(seed, loops=seed % 3, ratios=seed % 2 / 5, priorities=0.3, stores=0.4)
    show(seed, build(*network), 1e5)
for family, options in random_plants.FAMILIES.items():
    for seed in range(int(sys.argv[2]) if len(sys.argv) > 2 else 10):
        plant = random_plants.build(random_plants.random_plant(seed, **options))
        show(f"{family} {seed}", plant, random_plants.UNTIL)
