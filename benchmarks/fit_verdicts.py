"""How often `fit` ranks the true family first, and how often it says that nothing fits."""

import numpy as np

from drs.randomness import Exponential, Gamma, Lognormal, Triangular
from drs.studies.fitting import fit

SAMPLES, SIZE = 50, 200


def two_kinds(rng: np.random.Generator, size: int) -> np.ndarray:
    short, long = Lognormal(1, 0.5).draw(rng, size), Lognormal(8, 4).draw(rng, size)
    return np.where(rng.random(size) < 0.8, short, long)


def main() -> None:
    print(f"{SAMPLES} samples of {SIZE}: true family first, no good fit")
    for name, draw in {
        "exponential": Exponential(3).draw,
        "lognormal": Lognormal(3, 2).draw,
        "gamma": Gamma(3, shape=2.5).draw,
        "triangular": Triangular(1, 2, 6).draw,
        "two kinds": two_kinds,
    }.items():
        best = [fit(draw(np.random.default_rng(seed), SIZE)).best for seed in range(SAMPLES)]
        first, poor = sum(one.name == name for one in best), sum(not one.good for one in best)
        print(f"{name:<12} {first:>3} {poor:>3}", flush=True)


if __name__ == "__main__":
    main()
