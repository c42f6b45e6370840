"""A model: a recipe for plants, from a file, a Python function or a bundled case."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import simpy

from drs.errors import Error, ModelError, unknown
from drs.files import catalog
from drs.files.assembly import assemble
from drs.files.document import read_document
from drs.files.overrides import overridden
from drs.files.script import Build, builder, explained, run_builder
from drs.kernel.options import imposing
from drs.kernel.plant import Plant
from drs.kernel.result import Result

Source = str | os.PathLike[str] | Build


class Model:
    """Builds a fresh plant for each replication or scenario.

    `source` is the path of a model file or a Python file, a case's name, or a function that
    returns a plant. `set` holds what `--set` would: `{"belt.rate": 4000, "trains.count": 7}`.
    """

    def __init__(self, source: Source, set: Mapping[str, Any] | None = None) -> None:
        self.source = source
        self.set = dict(set or {})
        self.name = getattr(source, "__name__", "model") if callable(source) else os.fspath(source)
        self._folder = Path()
        with self.named():
            self._recipe = source if callable(source) else self._open(self.name)

    def __repr__(self) -> str:
        return f"Model({self.name!r}, {self.set!r})" if self.set else f"Model({self.name!r})"

    def _open(self, name: str) -> Build | dict[str, Any]:
        path = Path(name)
        is_model = os.path.isfile(path) or os.path.isfile(path / "__init__.py")
        if not is_model and name in catalog.case_names():
            case = catalog.case(name)
            if hasattr(case, "build"):
                return case.build  # type: ignore[no-any-return]
            path = case.MODEL
        elif not is_model and not path.suffix and path.name == name:
            raise unknown("model file or case", name, [*catalog.case_names(), *_files_here()])
        self._folder = path.resolve().parent
        if path.suffix.lower() == ".py" or (path.is_dir() and is_model):
            return builder(path)
        return read_document(path)

    @contextmanager
    def named(self) -> Iterator[None]:
        """Within this block, each error begins with the model's name."""
        try:
            with explained():
                yield
        except Error as error:
            if self.name not in str(error).partition(": ")[0]:
                error.args = (f"{self.name}: {error}",)
            raise

    def build(
        self, seed: int | None = None, replication: int = 0, trace: bool | int | None = None
    ) -> Plant:
        """A plant that has not run yet. A `seed` or `trace` overrules the model's own."""
        options = {"seed": seed, "replication": replication, "trace": trace}
        with self.named(), imposing({k: v for k, v in options.items() if v is not None}):
            if callable(self._recipe):
                return run_builder(self._recipe, self.set)
            return assemble(overridden(self._recipe, self.set), self._folder)

    def run(self, seed: int | None = None, replication: int = 0) -> Result:
        """Build one replication, and run it to the model's `until`."""
        plant = self.build(seed, replication)
        with self.named():
            return plant.run()


def _files_here() -> list[str]:
    return [path.name for path in Path().glob("*.toml")]


def load(
    path: Source,
    set: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
    replication: int = 0,
    trace: bool | int | None = None,
    env: simpy.Environment | None = None,
) -> Plant:
    """The plant of a model file, a Python file or a bundled case, ready to run."""
    if env is not None and not isinstance(env, simpy.Environment):
        raise ModelError(f"env must be a simpy.Environment, not {env!r}")
    with imposing({"env": env} if env is not None else {}):
        return Model(path, set).build(seed, replication, trace)
