"""Maximum likelihood, with gradients from autograd."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from drs.errors import Error
from drs.learning.families import Maths, plain
from drs.learning.layers import Layers, forward
from drs.learning.mixture import Mixture
from drs.learning.rows import Rows
from drs.randomness.base import Array

_BATCH = 256
_PATIENCE = 6  # checks without progress, before the rate is cut
_CUTS = 3  # cuts of the rate, before training stops
_PROGRESS = 2e-4  # nats a row
_DECAY = 0.3  # the precision of a normal prior on each weight


def _autograd() -> tuple[Any, Maths]:
    try:
        import autograd
        import autograd.numpy
        import autograd.scipy.special
    except ImportError:
        raise Error(
            "learning needs autograd, which the extra `learn` brings; run `pip install autograd`"
        ) from None
    return autograd, Maths(autograd.numpy, autograd.scipy.special, autograd.tracer.getval)


def without_inputs(mixture: Mixture, y: Array) -> Array:
    """The one row of outputs that fits all of `y` best."""
    from scipy.optimize import minimize

    autograd, m = _autograd()
    values = y[:5000]

    def loss(out: Array) -> Any:
        # A weak prior keeps a component that no value needs from vanishing.
        fit = mixture.log_likelihood(m, m.np.reshape(out, (1, -1)), values)
        return (0.05 * m.np.dot(out, out) - m.np.sum(fit)) / len(values)

    start = np.zeros(mixture.outputs)
    with np.errstate(all="ignore"):
        best = minimize(
            autograd.value_and_grad(loss),
            start,
            jac=True,
            method="L-BFGS-B",
            bounds=[(-30, 30)] * len(start),
            options={"maxiter": 60, "ftol": 1e-7},
        )
    return np.asarray(best.x)


def train(
    layers: Layers,
    activation: str,
    mixture: Mixture,
    training: Rows,
    validation: Rows,
    steps: int,
    rng: np.random.Generator,
) -> tuple[Layers, int]:
    """The layers that did best on the validation rows, and the steps taken. Inputs are z-scores."""
    autograd, m = _autograd()
    size = len(training.y)

    def loss(layers: Layers, batch: Any) -> Any:
        out = forward(m.np, layers, activation, training.x[batch])
        return -m.np.sum(mixture.log_likelihood(m, out, training.y[batch])) / len(batch)

    def score(layers: Layers) -> float:
        out = forward(np, layers, activation, validation.x)
        # One wild value must not decide when to stop.
        fit = mixture.log_likelihood(plain(), out, validation.y)
        return float(np.maximum(fit, np.median(fit) - 50).mean())

    gradient, batches = autograd.grad(loss), _batches(size, rng)
    every = max(5, min(25, size // 40), min(size // _BATCH, 200))
    adam, rate = _Adam(layers, _DECAY / size, every), 0.01
    taken = stalls = cuts = 0
    with np.errstate(all="ignore"):
        best, best_score = layers, score(layers)
        while taken < steps and cuts < _CUTS:
            for _ in range(min(every, steps - taken)):
                adam.step(gradient(adam.layers, next(batches)), rate)
                taken += 1
            now = score(adam.averaged)
            stalls = 0 if now > best_score + _PROGRESS else stalls + 1
            if now > best_score:
                best, best_score = [(w.copy(), b.copy()) for w, b in adam.averaged], now
            if stalls == _PATIENCE:
                rate, stalls, cuts = rate / 3, 0, cuts + 1
    return best, taken


def _batches(size: int, rng: np.random.Generator) -> Iterator[Any]:
    while True:
        yield from np.array_split(rng.permutation(size), -(-size // _BATCH))


class _Adam:
    """Kingma and Ba (2014), with weight decay and a cap on the gradient's length.

    `averaged` follows `layers` over about `memory` steps, and so is free of the batches' noise.
    """

    def __init__(self, layers: Layers, decay: float, memory: int) -> None:
        self._values, self._average, self._memory = _flat(layers), _flat(layers), memory
        self.layers, self.averaged = _views(self._values, layers), _views(self._average, layers)
        self._decay = _flat([(np.full_like(w, decay), np.zeros_like(b)) for w, b in layers])
        self._first, self._second = np.zeros((2, len(self._values)))
        self._steps = 0

    def step(self, gradient: Layers, rate: float) -> None:
        slope = _flat(gradient) + self._decay * self._values
        length = float(np.linalg.norm(slope))
        if not np.isfinite(length):
            return
        slope /= max(1.0, length / 5)
        self._steps += 1
        self._first += 0.1 * (slope - self._first)
        self._second += 0.01 * (slope**2 - self._second)
        first = self._first / (1 - 0.9**self._steps)
        second = self._second / (1 - 0.99**self._steps)
        self._values -= rate * first / (np.sqrt(second) + 1e-8)
        self._average += (self._values - self._average) / self._memory


def _views(values: Array, like: Layers) -> Layers:
    views = iter(np.split(values, np.cumsum([part.size for layer in like for part in layer])))
    return [(next(views).reshape(w.shape), next(views)) for w, _ in like]


def _flat(layers: Layers) -> Array:
    return np.concatenate([part.ravel() for layer in layers for part in layer])
