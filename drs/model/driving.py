"""Runs the environment to the end of a run.

Ctrl-C stops it between two instants, from where it can go on exactly.
"""

from __future__ import annotations

import math
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import simpy

from drs.errors import SimulationError
from drs.kernel.events.clock import AFTER_SOLVE, Clock
from drs.kernel.events.simpy_queue import Signal

#: Before all of SimPy's own events.
FIRST = -1.0

PLAIN_STEP = simpy.Environment.step


class Stopped(BaseException):
    """The run has reached the end of the instant in which Ctrl-C came."""


def drive(clock: Clock, end: float | simpy.Event) -> None:
    """Run the environment up to `end`. A second Ctrl-C stops it at once, wherever it is."""
    env = clock.env
    pressed: list[int] = []

    def stop(_: object) -> None:
        if pressed:
            raise Stopped

    def note(number: int, frame: Any) -> None:
        if pressed:
            raise KeyboardInterrupt
        pressed.append(number)
        clock.leaps = False
        clock.send(Signal(env, stop), AFTER_SOLVE)

    is_main = threading.current_thread() is threading.main_thread()
    guarded = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    # An environment that runs in real time, or whose steps are watched, gets every step.
    clock.leaps = getattr(env.step, "__func__", None) is PLAIN_STEP
    clock.end = math.inf if isinstance(end, simpy.Event) else float(end)
    try:
        if guarded:
            signal.signal(signal.SIGINT, note)
        if clock.leaps and not (isinstance(end, simpy.Event) and end.triggered):
            clock.send(Signal(env, lambda _: clock.take_steps(end)), FIRST)
        env.run(until=end)
    except Stopped:
        _forget_end(env, end)
    except BaseException as error:
        clock.error = error
        raise
    finally:
        clock.leaps, clock.end = False, math.inf
        if guarded:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        pressed.clear()
        raise KeyboardInterrupt


def drive_to_event(clock: Clock, end: simpy.Event, review: Callable[[bool], None]) -> None:
    """Such a run may never end, so `review` looks for a standstill on the way too."""
    env, look = clock.env, Signal(clock.env, lambda _: review(True))
    clock.zeno_guard.on_window = lambda: clock.send(look, AFTER_SOLVE)
    try:
        drive(clock, end)
    except RuntimeError as error:
        if type(error) is not RuntimeError or end.triggered or env.peek() < math.inf:
            raise
        clock.error = None  # nothing was under way
        review(True)
        raise SimulationError(
            f"nothing more happens after time {env.now:.9g}, and the event that ends "
            "the run has not come; give until a time, and look at the units' states"
        ) from None
    finally:
        clock.zeno_guard.on_window = None


def why_damaged(clock: Clock) -> str:
    """Why the plant's state cannot be trusted, or nothing if it can."""
    if clock.error is None and not clock.has_lost_its_place():
        return ""
    cause = "" if clock.error is None else f" by {type(clock.error).__name__}"
    return (
        f"the run was broken off{cause} in the middle of a change at time "
        f"{clock.env.now:.9g}, so its numbers cannot be trusted; build the plant again"
    )


def _forget_end(env: Any, end: float | simpy.Event) -> None:
    """SimPy would still stop at the old end, in a later run that is to go further."""
    for event in [end] if isinstance(end, simpy.Event) else [entry[3] for entry in env._queue]:
        with suppress(ValueError):
            (event.callbacks or []).remove(simpy.core.StopSimulation.callback)
