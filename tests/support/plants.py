"""Short ways to build the small plants that tests need."""

import math

import drs
from units import Sink, Source, Tank, Valve


class Skip(drs.Unit):
    """A black box that fills to 10, and then tips until it is empty."""

    def __init__(self, name):
        super().__init__(name)
        self.tipping = False

    def flow_error(self):
        return self.inflow if self.tipping else -self.outflow

    def reduce_outlet(self):
        self.outlets[0].rate = 0

    def reduce_inlet(self):
        self.inlets[0].rate = 0

    def update(self, dt):
        self.level += (self.inflow - self.outflow) * dt
        if self.next_change() <= 0:
            self.tipping = not self.tipping

    def next_change(self):
        if self.tipping:
            return self.level / self.outflow if self.outflow else math.inf
        return (10 - self.level) / self.inflow if self.inflow else math.inf


def plant_of(*routes, **options):
    """A plant of routes. Each is a list of units, or of the names of earlier ones."""
    plant = drs.Plant(**options)
    for route in routes:
        plant.connect(*[u if isinstance(u, str) else plant.add(u) for u in route])
    return plant


def tank_plant(mass=1.0, time=1.0, **options):
    """The tank of Béchard and Côté, where a tonne is `mass` and a minute is `time`."""
    rate = mass / time
    tank, drain = Tank("tank", 10 * mass, 5 * mass), Valve("drain", 0.3 * rate)
    plant = plant_of([Source("feed", rate), tank, drain, Sink("out")], **options)
    plant.add(drs.Rule("tank.full", {"drain.rate": 2.1 * rate}))
    plant.add(drs.Rule("tank.empty", {"drain.rate": 0.3 * rate}))
    return plant


def at(plant, time, action):
    """Have a process call `action` at a time."""

    def process():
        yield plant.env.timeout(time - plant.env.now)
        action()

    plant.env.process(process())


def when(plant, event):
    """A list that gets the time at which the event happens."""
    times = []
    event.callbacks.append(lambda _: times.append(plant.env.now))
    return times
