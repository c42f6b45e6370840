"""One stream of random numbers for each cause."""

from __future__ import annotations

import hashlib

import numpy as np

from drs import checks


def stream(seed: int, replication: int, name: str) -> np.random.Generator:
    """The stream of the cause `name`. It depends on these three values and on nothing else."""
    key = f"{_whole(seed, 'seed')}:{_whole(replication, 'replication')}:{name}"
    digest = hashlib.sha256(key.encode("utf-8", "surrogatepass")).digest()
    return np.random.Generator(np.random.PCG64(int.from_bytes(digest, "little")))


def _whole(value: object, what: str) -> int:
    return checks.count(int(value) if isinstance(value, np.integer) else value, what)
