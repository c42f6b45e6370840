"""Models written in Python: a file or package with a function `build`, or with a `plant`."""

from __future__ import annotations

import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any
from zlib import crc32

from drs.errors import Error, ModelError, unknown
from drs.files.assembly import OPTIONS, convert, option
from drs.files.construct import Reader
from drs.files.text import read_text
from drs.kernel.options import imposed, imposing
from drs.kernel.part import arguments
from drs.kernel.plant import Plant

Build = Callable[..., Plant]


def builder(path: Path) -> Build:
    """The file's `build`. For a file that makes a `plant` as it runs, a function that reruns it."""
    module = _execute(path)
    if callable(getattr(module, "build", None)):
        return module.build  # type: ignore[no-any-return]
    if isinstance(getattr(module, "plant", None), Plant):
        return lambda: _execute(path).plant
    raise ModelError("it has no function build() that returns a drs.Plant; add one")


def _execute(path: Path) -> ModuleType:
    file = (path / "__init__.py" if path.is_dir() else path).resolve()
    source = read_text(file)
    name = f"_drs_model_{crc32(bytes(file)):x}"
    folders = [str(file.parent)] if path.is_dir() else None
    spec = spec_from_file_location(name, file, submodule_search_locations=folders)
    assert spec is not None
    module = sys.modules[name] = module_from_spec(spec)
    if str(file.parent) not in sys.path and not path.is_dir():
        sys.path.append(str(file.parent))  # as for any script, its neighbours can be imported
    with explained(), redirect_stdout(sys.stderr):
        exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    return module


@contextmanager
def explained() -> Iterator[None]:
    """Turn an exception in the user's own code into one message that says where it was."""
    try:
        yield
    except Error:
        raise
    except Exception as error:
        raise ModelError(describe(error)) from error


def describe(error: BaseException) -> str:
    """The exception, and the last line of the user's code that led to it."""
    first = error
    while first.__cause__ is not None:  # SimPy wraps what a process raises
        first = first.__cause__
    ours = (str(Path(__file__).parents[1]), sys.prefix, sys.base_prefix, "drs", "<")
    frames = [
        f for f in traceback.extract_tb(first.__traceback__) if not f.filename.startswith(ours)
    ]
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{where}"


def run_builder(build: Build, changes: dict[str, Any]) -> Plant:
    """Build with the changes: arguments of `build`, keys of the plant, or "NAME.KEY" of a part."""
    known = arguments(build)
    own = {key: value for key, value in changes.items() if key in known}
    rest = {key: value for key, value in changes.items() if key not in known}
    for key in rest:
        if "." not in key and key not in OPTIONS:
            raise unknown("parameter", key, [*known, *OPTIONS])
    for key, needed in known.items():
        if needed and key not in own:
            raise ModelError(f"the parameter {key!r} has no default; give it with --set {key}=...")
    plant = _call(build, own, rest, Reader())
    reader = Reader(plant.time_unit, plant.mass_unit)
    if reader != Reader() and any(isinstance(v, (str, dict)) for v in changes.values()):
        plant = _call(build, own, rest, reader)  # only now do we know what quantities come to
    for path, value in rest.items():
        if path in ("until", "warmup"):
            setattr(plant, path, option(reader, path, value))
        elif path not in OPTIONS:
            plant.set(path, convert(plant, reader, path, value))
    return plant


def _call(build: Build, own: dict[str, Any], rest: dict[str, Any], reader: Reader) -> Plant:
    values = {key: reader.value(build, key, value, own, "") for key, value in own.items()}
    for key, value in values.items():
        _check_like_default(key, value, inspect.signature(build).parameters[key].default)
    options = {
        k: option(reader, k, rest[k]) for k in ("seed", "solver", "step", "start") if k in rest
    }
    with explained(), imposing(options | imposed()), redirect_stdout(sys.stderr):
        plant = build(**values)
    if not isinstance(plant, Plant):
        raise ModelError(f"build() must return a drs.Plant, not {plant!r}")
    if plant.elapsed > 0:
        raise ModelError('it runs the plant itself; put that under if __name__ == "__main__":')
    return plant


def _check_like_default(key: str, value: object, default: object) -> None:
    if isinstance(default, bool) and value not in (True, False):
        raise ModelError(f"{key} must be true or false, not {value!r}")
    if isinstance(default, (int, float)) and (isinstance(value, str) or value != value):
        raise ModelError(f"{key} must be a number, not {value!r}")
