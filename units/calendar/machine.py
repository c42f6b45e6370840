"""A machine that works in separate jobs, and so is no continuous unit: a truck, a shovel."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable

import drs
from drs.checks import amount, limit
from drs.errors import unknown

#: A countdown is over when this share of it is left.
CRUMB = 1e-10


class Machine:
    """Keeps its outages, its speed, and its time in each state.

    Its state is "down", "idle" if it is derated to 0, "blocked" if something else holds up its
    job, or else its `activity`.
    """

    def __init__(self, name: str, plant: drs.Plant) -> None:
        self.name = name
        self.plant = plant
        self.activity = self.state = "idle"
        self.derating = 1.0  # the factor on its speed; 0 while it is down
        self.listeners: list[Callable[[], object]] = []  # told when `derating` changes
        self._busy = self._held = self._running = False
        self._outages: list[str] = []  # the oldest is charged with the time down
        self._factors: dict[str, float] = {}
        self._wear: list[_Wear] = []
        self._since = float(plant.env.now)
        self._account = "idle"
        self._times: dict[str, float] = defaultdict(float, idle=plant.elapsed)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"

    def fail(self, cause: str = "failure") -> None:
        """Take it down until `repair(cause)`. Outages may overlap; the time counts once."""
        self._outages.append(cause)
        self._adjust()

    def repair(self, cause: str = "failure") -> None:
        """End one outage."""
        if cause not in self._outages:
            raise drs.ModelError(f"{self.name!r} cannot be repaired: it is not down for {cause!r}")
        self._outages.remove(cause)
        self._adjust()

    def derate(self, factor: float, cause: str = "derating") -> None:
        """Multiply its speed by `factor`; 1 lifts it. The factors of different causes multiply."""
        self._factors[cause] = amount(factor, f"the factor that derates {self.name!r}")
        self._adjust()

    def expect(self, cause: str) -> None:
        """Report the time down for `cause`, even if it stays 0."""
        self._times[f"down.{cause}"] += 0.0

    def watch(self, gauge: str, value: float, action: Callable[[], object]) -> None:
        """Call `action` after a further time "working", or a further mass "out"."""
        if gauge not in ("working", "out"):
            raise unknown("gauge", gauge, ("working", "out"))
        wear = _Wear(self, gauge, limit(value, f"the mark on {self.name!r}"), action)
        self._wear.append(wear)
        wear.run(self._running)

    def do(self, activity: str, busy: bool = True) -> None:
        """Turn to another activity. Only a `busy` one runs the clock of working time."""
        self.activity, self._busy, self._held = activity, busy, False
        self._note()

    def hold(self, held: bool) -> None:
        """Say whether something else holds up its job."""
        if held != self._held:
            self._held = held
            self._note()

    def handled(self, mass: float) -> None:
        """Count a mass on its mass clock."""
        for wear in self._wear:
            if wear.gauge == "out":
                wear.left -= mass
                wear.run(False)

    def times(self) -> dict[str, float]:
        """Its time in each state since the warm-up. Time down is under "down.CAUSE"."""
        times = dict(self._times)
        times[self._account] = times.get(self._account, 0.0) + self.plant.env.now - self._since
        return times

    def reset(self) -> None:
        self._times = defaultdict(float, dict.fromkeys(self.times(), 0.0))
        self._since = float(self.plant.env.now)

    def _adjust(self) -> None:
        before = self.derating
        factors = [self._factors[cause] for cause in sorted(self._factors)]
        self.derating = 0.0 if self._outages else math.prod(factors, start=1.0)
        self._note()
        if self.derating != before:
            for listener in list(self.listeners):
                listener()

    def _note(self) -> None:
        now = self.plant.env.now
        self._times[self._account] += now - self._since
        self._since = now
        if self._outages:
            self.state, self._account = "down", f"down.{self._outages[0]}"
        elif self.derating == 0:
            self.state = self._account = "idle"
        else:
            self.state = self._account = "blocked" if self._held else self.activity
        running = self._busy and self.derating > 0 and not self._held
        if running != self._running:
            self._running = running
            for wear in self._wear:
                if wear.gauge == "working":
                    wear.run(running)


class _Wear:
    """A countdown of one machine's working time or mass."""

    def __init__(
        self, machine: Machine, gauge: str, left: float, action: Callable[[], object]
    ) -> None:
        self.gauge = gauge
        self.left = left
        self._crumb = CRUMB * left if left < math.inf else 0.0
        self._machine = machine
        self._action = action
        self._since: float | None = None
        self._timer = machine.plant.timer(machine.name, self._fire)

    def run(self, running: bool) -> None:
        now = self._machine.plant.env.now
        if self._since is not None:
            self.left -= now - self._since
        self._since = now if running and self.gauge == "working" else None
        if self.left <= self._crumb:
            self._timer.after(0.0)
        else:
            self._timer.after(math.inf if self._since is None else self.left)

    def _fire(self) -> None:
        self._machine._wear.remove(self)
        self._action()
