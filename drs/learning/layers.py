"""Dense layers, from inputs in the table's units to a mixture's outputs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from drs.randomness.base import Array

ACTIVATIONS = ("tanh", "relu")
Layers = list[tuple[Array, Array]]  # weights and biases


@dataclass(frozen=True)
class Input:
    """One input: how it is z-scored, and the range that the network has seen."""

    name: str
    mean: float
    sd: float
    low: float
    high: float

    @property
    def near(self) -> tuple[float, float]:
        """Beyond these bounds a value is far from the training data."""
        margin = (self.high - self.low) / 10
        return self.low - margin, self.high + margin


def z_scores(inputs: Sequence[Input], x: Array) -> Array:
    return np.asarray((x - [each.mean for each in inputs]) / [each.sd for each in inputs])


def forward(xp: Any, layers: Layers, activation: str, z: Array) -> Any:
    """The outputs for rows of z-scores. `xp` is NumPy, or autograd's twin of it."""
    for weights, biases in layers[:-1]:
        z = xp.dot(z, weights) + biases
        z = xp.tanh(z) if activation == "tanh" else xp.maximum(z, 0.0)
    weights, biases = layers[-1]
    return xp.dot(z, weights) + biases


def one_row(
    inputs: Sequence[Input], layers: Layers, activation: str
) -> Callable[[Sequence[float]], list[float]]:
    """`forward` for one row of raw inputs, in as few NumPy calls as it takes.

    The z-scoring is folded into the first layer, and each bias into its weights, by way of a last
    element that is always 1.
    """
    weights, biases = layers[0]
    weights = weights / np.array([[each.sd] for each in inputs])
    folded = [(weights, biases - np.array([each.mean for each in inputs]) @ weights), *layers[1:]]
    *hidden, last = [np.vstack(layer).T.copy().dot for layer in folded]
    row, *rows = [np.ones(len(weights) + 1) for weights, _ in layers]
    steps = [(dot, after, after[:-1]) for dot, after in zip(hidden, rows, strict=True)]
    start, smooth, zero = row[:-1], activation == "tanh", np.zeros(())

    def outputs(values: Sequence[float]) -> list[float]:
        start[:] = values
        before = row
        for dot, after, nodes in steps:
            if smooth:
                np.tanh(dot(before), out=nodes)
            else:
                np.maximum(dot(before), zero, out=nodes)
            before = after
        result: list[float] = last(before).tolist()
        return result

    return outputs


def initial(sizes: Sequence[int], outputs: Array, rng: np.random.Generator) -> Layers:
    """Random hidden layers, under a last one that gives `outputs` whatever the inputs."""
    layers = [
        (rng.normal(0, before**-0.5, (before, after)), rng.normal(0, 0.5, after))
        for before, after in pairwise(sizes)
    ]
    return [*layers, (np.zeros((sizes[-1], len(outputs))), outputs)]
