"""A second simulator, as plain as can be: all rates anew at each event, in exact fractions.

It reads a model in the shape of a model file, and shares only the random draws with drs.
"""

import math
from collections import Counter
from fractions import Fraction

from exact_rates import Limits, Network, Shared, limited_link
from exact_states import EITHER, Standstill

WAYS = ("share", "priority", "ratio")
STATES = ("working", "starved", "blocked", "down", "idle")
PASSING = ("valve", "conveyor", "divider", "combiner")


class TooLong(Exception):
    """The run has more events, or longer fractions, than are worth the wait."""


def exact(value):
    return Fraction(value) if isinstance(value, (int, float)) and value < math.inf else value


def _split(keys):
    way = next((way for way in WAYS if keys.get(way)), "share")
    weights = keys.get(way) or {}
    pairs = tuple((b, 1 if way == "priority" else exact(weights[b])) for b in weights)
    return way, pairs, keys.get("rank", 0)


class SharedLimit:
    def __init__(self, name, spec, links):
        self.name, self.keys = name, {key: exact(value) for key, value in spec.items()}
        self.links = tuple((unit, limited_link(unit, links)) for unit in sorted(spec["units"]))

    def limits(self):
        return Shared(self.name, self.links, self.keys["rate"], _split(self.keys))


class Countdown:
    """Calls `action` when `left` has run out, at the rate that `speed()` gives."""

    def __init__(self, left, speed, action):
        self.left, self.speed, self.action = left, speed, action


class Unit:
    """Any kind of unit."""

    def __init__(self, name, spec):
        self.name, self.kind = name, spec["type"]
        self.keys = dict.fromkeys(("rate", "capacity", "total"), math.inf) | {"min_level": 0}
        self.keys |= {key: exact(value) for key, value in spec.items()}
        self.level = self.keys.get("level", Fraction(0))
        self.inflow = self.outflow = 0
        self.factors = {}  # of the failures in force
        self.phase, self.size = "filling", 0  # of a batch
        self.line = []  # the vehicles at a loader or an unloader
        self.belt = [[self.keys["transit"], 0]] if spec.get("transit") else []  # length, loading
        self.heaviest = 0  # of a belt's loadings
        self.state = None
        self.metrics = Counter({f"time_{state}": 0 for state in STATES})

    def limits(self):
        keys, factor = self.keys, math.prod(self.factors.values())
        rate = keys["rate"] * factor if factor else 0
        if self.kind == "tank":
            room, stock = keys["capacity"] - self.level, self.level - keys["min_level"]
            return Limits(rate if room >= 0 else 0, rate if stock >= 0 else 0, room > 0, stock > 0)
        if self.kind == "batch":
            take, give = (rate if self.phase == p else 0 for p in ("filling", "purging"))
            return Limits(take, give, True, True)
        if self.belt:
            head = self.belt[0][1]
            return Limits(rate, min(rate, head * factor), True, True, head and keys["rate"] / head)
        if self.kind in ("source", "sink"):
            return Limits(*[0 if self.spent() else rate] * 2, True, True)
        if self.kind in ("loader", "unloader"):
            return Limits(*[rate if self.line else 0] * 2, True, True)
        return Limits(rate, rate, split=_split(keys))

    def net(self):
        return self.inflow - self.outflow if self.belt or self.kind in ("tank", "batch") else 0

    def down(self):
        return 0 in self.factors.values()

    def speed(self):
        """A belt's, as a share of full speed."""
        head = self.belt[0][1]
        if head:
            return self.outflow / head
        return math.prod(self.factors.values()) if self.keys["rate"] else 0

    def loading(self):
        """What a running belt lays down. Dust stays on it."""
        loading = self.inflow / self.speed()
        return loading if loading * 10**11 >= self.heaviest else 0

    def working(self):
        loads = [length for length, loading in self.belt if loading]
        carries = loads and max(loads) * 10**10 >= self.keys["transit"] and self.speed()
        busy = self.phase == "processing" and not self.down()
        return int(bool(self.inflow or self.outflow or carries or busy))

    def own_state(self):
        """Its state, unless it holds nothing and is still: then that depends on other units."""
        if self.down():
            return "down"
        if self.working():
            return "working"
        limits = self.limits()
        if self.kind in ("source", "sink") and self.spent():
            return "starved" if self.kind == "source" else "blocked"
        if not self.keys["rate"] or (self.kind in ("loader", "unloader") and not self.line):
            return "idle"
        if self.kind in ("sink", "loader"):
            return "starved"
        if limits.keeps or limits.draws:
            return "blocked" if limits.draws and limits.give else "starved"
        return None

    def spent(self):
        return self.metrics["total_in"] + self.metrics["total_out"] >= self.keys["total"]

    def delays(self, marks):
        """The times to each thing that could change its limits, or fire a rule."""
        if self.belt and self.speed():
            if len(self.belt) > 1 or self.belt[0][1] != self.loading():
                yield self.belt[0][0] / self.speed()
        elif self.kind == "tank" and self.net():
            for mark in (self.keys["min_level"], self.keys["capacity"], *marks):
                if (mark - self.level) * self.net() > 0:
                    yield (mark - self.level) / self.net()

    def advance(self, dt):
        metrics = self.metrics
        metrics["total_in"] += self.inflow * dt
        metrics["total_out"] += self.outflow * dt
        metrics[f"time_{self.state}"] += dt
        metrics["area"] += (self.level + self.net() * dt / 2) * dt
        self.level += self.net() * dt
        if self.belt and (speed := self.speed()):
            if self.belt[-1][1] != self.loading():
                self.belt.append([0, self.loading()])
                self.heaviest = max(self.heaviest, self.loading())
            self.belt[-1][0] += speed * dt
            self.belt[0][0] -= speed * dt
            self.belt = [stretch for stretch in self.belt if stretch[0]]


class Simulator:
    """`sampler(name, distribution)` gives the function that draws on the stream of that name.

    To `judge` whether a unit that holds nothing is starved or blocked takes more linear programs.
    """

    def __init__(self, model, sampler, judge=False):
        self.sampler, self.judge, self.now = sampler, judge, Fraction(0)
        self.units = {name: Unit(name, spec) for name, spec in model["units"].items()}
        kinds = {name: unit.kind for name, unit in self.units.items()}
        ends = Counter(name for link in model["connect"] for name in link)
        plain = [n for n, u in self.units.items() if u.kind in PASSING and not u.belt]
        plain = [name for name in plain if ends[name] == 2]
        self.network = Network(kinds, [tuple(link) for link in model["connect"]], plain)
        shared = model.get("shared_limits", {})
        self.shared = {name: SharedLimit(name, shared[name], model["connect"]) for name in shared}
        self.countdowns, self.counts, self.events = [], Counter(), 0
        self.rules = [(*_condition(rule["when"]), rule["set"]) for rule in model.get("rules", [])]
        self.holding = set()  # the rules whose conditions are true, and stay so for a while
        self.history = []
        for unit in self.units.values():
            if unit.kind == "batch":
                self.start(self.batches(unit))
            if unit.keys["total"] < math.inf:
                self.wait(unit.keys["total"], lambda u=unit: u.inflow + u.outflow, lambda: None)
        for failure in model.get("failures", []):
            for name in failure["units"]:
                self.start(self.failures(self.units[name], failure))
        for name, fleet in model.get("fleets", {}).items():
            for number in range(1, fleet["count"] + 1):
                self.start(self.rounds(name, f"{name}_{number}", fleet))

    # Processes. Each yields what it waits for: an amount, and the speed at which that passes.

    def draw(self, name, law):
        return Fraction(self.sampler(name, law)())

    def wait(self, left, speed, action):
        self.countdowns.append(Countdown(left, speed, action))

    def start(self, process):
        self.wait(*next(process), lambda: self.start(process))

    def batches(self, unit):
        while True:
            unit.phase, size = "filling", self.draw(f"{unit.name}.size", unit.keys["size"])
            yield size, lambda: unit.inflow
            unit.phase = "processing"
            duration = self.draw(f"{unit.name}.duration", unit.keys["duration"])
            yield duration, lambda: math.prod(unit.factors.values())
            unit.phase = "purging"
            yield size, lambda: unit.outflow
            self.counts[f"{unit.name}.batches"] += 1

    def failures(self, unit, failure):
        cause = failure["name"]
        speed = {
            "calendar": lambda: 1,
            "running": unit.working,
            "mass": lambda: unit.outflow if unit.kind not in ("sink", "loader") else unit.inflow,
        }[failure["clock"]]
        while True:
            yield self.draw(f"{unit.name}.{cause}.uptime", failure["uptime"]), speed
            unit.factors[cause] = exact(failure["factor"])
            self.counts[f"{cause}.count"] += 1
            yield self.draw(f"{unit.name}.{cause}.repair", failure["repair"]), lambda: 1
            del unit.factors[cause]

    def rounds(self, name, vehicle, fleet):
        while True:
            payload, seen = self.draw(f"{vehicle}.payload", fleet["payload"]), Counter()
            for step in fleet["cycle"]:
                ((kind, value),) = step.items()
                seen[kind] += 1
                if kind in ("load", "unload"):
                    yield from self.visit(self.units[value], vehicle, payload)
                else:
                    yield self.draw(f"{vehicle}.{kind}.{seen[kind]}", value), lambda: 1
            self.counts[f"{name}.trips"] += 1

    def visit(self, dock, vehicle, mass):
        dock.line.append(vehicle)
        yield mass, lambda: dock.inflow + dock.outflow if dock.line[0] == vehicle else 0
        dock.line.pop(0)

    # Rules.

    def gap(self, name, gauge, value):
        """How far a condition is from true, and the rate at which that shrinks."""
        if gauge == "time":
            return value - self.now, 1
        unit = self.units[name]
        mark = {"full": unit.keys["capacity"], "empty": unit.keys["min_level"]}.get(gauge, value)
        sign = 1 if gauge in ("full", ">=") else -1
        return sign * (mark - unit.level), sign * unit.net()

    def fire_rules(self):
        while True:
            true = {i for i, rule in enumerate(self.rules) if self.gap(*rule[:3])[0] <= 0}
            new, self.holding = true - self.holding, true
            if not new:
                return
            for index in sorted(new):
                self.counts[f"rule_{index + 1}.count"] += 1
                for path, value in self.rules[index][3].items():
                    name, key = path.split(".")
                    keys = (self.units | self.shared)[name].keys
                    keys |= dict.fromkeys(WAYS if key in WAYS else ()) | {key: exact(value)}

    # The run.

    def solve(self):
        limits = {name: unit.limits() for name, unit in self.units.items()}
        shared = tuple(each.limits() for each in self.shared.values())
        flows = self.network.rates(limits, shared)
        for unit in self.units.values():
            unit.inflow = unit.outflow = Fraction(0)
        for arc, flow in flows.items():
            for name in arc[1:]:
                self.units[name].inflow += flow
            for name in arc[:-1]:
                self.units[name].outflow += flow
        standstill = self.judge and Standstill(self.network, limits, shared, flows)
        for name, unit in self.units.items():
            unit.state = unit.own_state() or (standstill.state(name) if standstill else EITHER)
        self.history.append((self.now, flows, limits))
        for index in list(self.holding):
            gap, closing = self.gap(*self.rules[index][:3])
            if gap == 0 and closing < 0:
                self.holding.remove(index)

    def step(self, until):
        while due := [each for each in self.countdowns if each.left == 0]:
            self.countdowns.remove(due[0])
            due[0].action()
        self.fire_rules()
        self.solve()
        speeds = [each.speed() for each in self.countdowns]
        delays = [c.left / speed for c, speed in zip(self.countdowns, speeds, strict=True) if speed]
        delays += [rule[2] - self.now for rule in self.rules if rule[1] == "time"]
        for name, unit in self.units.items():
            delays += unit.delays([rule[2] for rule in self.rules if rule[0] == name])
        dt = min(delay for delay in (*delays, until - self.now) if delay > 0)
        for each, speed in zip(self.countdowns, speeds, strict=True):
            each.left -= speed * dt
        for unit in self.units.values():
            unit.advance(dt)
        self.now += dt

    def run(self, until, most_events=1000):
        """The metrics, under the names that drs gives them."""
        while self.now < until:
            self.step(Fraction(until))
            self.events += 1
            if self.events > most_events or self.now.denominator.bit_length() > 4000:
                raise TooLong
        metrics = dict(self.counts)
        for name, unit in self.units.items():
            own = dict(unit.metrics, level=unit.level)
            own["mean_level"] = own.pop("area") / self.now
            metrics |= {f"{name}.{key}": value for key, value in own.items()}
        return {key: float(value) for key, value in metrics.items()}


def _condition(text):
    left, *rest = text.split()
    if left == "time":
        return None, "time", Fraction(float(rest[1]))
    name, gauge = left.split(".")
    return (name, rest[0], Fraction(float(rest[1]))) if rest else (name, gauge, 0)
