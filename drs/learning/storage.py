"""The file of a trained network: JSON, format 1."""

from __future__ import annotations

import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from drs import checks
from drs.errors import ModelError
from drs.files.text import read_bytes
from drs.learning.families import FIXED, FREE
from drs.learning.layers import ACTIVATIONS, Input, Layers
from drs.learning.mixture import Mixture
from drs.randomness.base import Array

FORMAT = 1
_KIND = "learned distribution"


class Stored(NamedTuple):
    target: str
    inputs: tuple[Input, ...]
    mixture: Mixture
    layers: Layers
    activation: str
    examples: Array
    seed: int


def write(path: str | os.PathLike[str], stored: Stored) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    data = {
        "format": FORMAT,
        "kind": _KIND,
        "target": stored.target,
        "inputs": [asdict(each) for each in stored.inputs],
        "mixture": asdict(stored.mixture),
        "activation": stored.activation,
        "seed": stored.seed,
        "layers": [{"weights": w.tolist(), "biases": b.tolist()} for w, b in stored.layers],
        "examples": stored.examples.tolist(),
    }
    lines = (f'  "{key}": {json.dumps(value, allow_nan=False)}' for key, value in data.items())
    draft = Path(f"{os.fspath(path)}.{os.getpid()}.part")
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ModelError(f"cannot write {path}: {error.strerror}; choose another place") from None


def read(path: str | os.PathLike[str]) -> Stored:
    if not isinstance(path, (str, os.PathLike)):
        raise ModelError(f"file must be the path of a file from `drs learn`, not {path!r}")
    try:
        data = json.loads(read_bytes(path))
    except ModelError as error:
        raise ModelError(f"cannot read {error}; `drs learn` makes it") from None
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict) or data.get("kind") != _KIND:
        raise ModelError(f"{path} is not a whole learned distribution; make one with `drs learn`")
    if data.get("format") != FORMAT:
        raise ModelError(
            f"{path} has format {data.get('format')!r} and this drs reads format {FORMAT}; "
            "upgrade drs, or learn it again"
        )
    try:
        return _parse(data)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ModelError(f"{path} is damaged ({fault}); make it again with `drs learn`") from None


def _parse(data: dict[str, Any]) -> Stored:
    inputs = tuple(map(_input, data["inputs"]))
    mixture = _mixture(data["mixture"])
    layers = [(_array(each["weights"], 2), _array(each["biases"], 1)) for each in data["layers"]]
    sizes = [len(inputs), *(len(biases) for _, biases in layers)]
    fit = all(w.shape == (sizes[n], sizes[n + 1]) for n, (w, _) in enumerate(layers))
    if not layers or not fit or sizes[-1] != mixture.outputs:
        raise ValueError("the layers do not fit together")
    examples = _array(data["examples"], 2)
    if examples.shape[1] != len({each.name for each in inputs}) or examples.shape[1] != sizes[0]:
        raise ValueError("the examples do not fit the inputs")
    if data["activation"] not in ACTIVATIONS:
        raise ValueError(f"unknown activation {data['activation']!r}")
    seed = checks.count(data["seed"], "seed")
    return Stored(str(data["target"]), inputs, mixture, layers, data["activation"], examples, seed)


def _input(data: dict[str, Any]) -> Input:
    mean, low, high = _array([data["mean"], data["low"], data["high"]], 1).tolist()
    return Input(str(data["name"]), mean, checks.positive(data["sd"], "sd"), low, high)


def _mixture(data: dict[str, Any]) -> Mixture:
    family = data["family"]
    if family not in FREE | FIXED:
        raise ValueError(f"unknown family {family!r}")
    locations = tuple(_array(data["locations"], 1).tolist())
    scales = tuple(checks.positive(scale, "a scale") for scale in data["scales"])
    if not scales or len(scales) != len(locations) or (family in FIXED and min(locations) < 0):
        raise ValueError("the locations and the scales do not fit together")
    points = tuple(checks.amount(point, "a point") for point in data["points"])
    least = checks.amount(data["least_scale"], "least_scale")
    return Mixture(family, points, locations, scales, least, checks.positive(data["unit"], "unit"))


def _array(numbers: object, dimensions: int) -> Array:
    array = np.array(numbers)
    if array.dtype.kind not in "if" or array.ndim != dimensions or not np.isfinite(array).all():
        raise ValueError("a list holds something other than finite numbers")
    return array.astype(float)
