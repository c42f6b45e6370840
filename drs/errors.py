"""The errors that drs raises on purpose, and the wording that they share."""

from __future__ import annotations

from collections.abc import Iterable


class Error(Exception):
    """Base of every error that drs explains. The command prints these without a traceback."""


class ModelError(Error, ValueError):
    """The model, a table or an argument is wrong. The message names the cause and the cure."""


class SimulationError(Error, RuntimeError):
    """A run cannot go on. The message names the units and the time."""


class ModelWarning(UserWarning):
    """The run goes on, but its result may not mean what the user expects."""


def unknown(kind: str, name: object, known: Iterable[str]) -> ModelError:
    """The error for a name that is not among `known`, with the nearest match if there is one."""
    from difflib import get_close_matches

    choices = sorted(known)
    folded = {choice.lower(): choice for choice in choices}
    near = get_close_matches(str(name)[:200].lower(), folded, n=1)
    if near:
        cure = f"did you mean {folded[near[0]]!r}?"
    elif choices:
        cure = f"choose from {listing(choices, most=20)}"
    else:
        cure = "there is none to choose from"
    return ModelError(f"unknown {kind} {brief(repr(name), 200)}; {cure}")


def brief(text: str, most: int) -> str:
    """A long text without its middle, since a message has the place first and the cure last."""
    return text if len(text) <= most else f"{text[: most // 2]} ... {text[-most // 2 :]}"


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names in quotes, cut short after `most`."""
    quoted = [repr(name) for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more
