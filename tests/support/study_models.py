"""Small invented models whose answers are known."""

import drs
from units import Sink, Source, Tank, Valve

LINE = """
format = 1
until = 200
connect = [["feed", "a", "b", "out"]]
[units]
feed = { type = "source", rate = 200 }
a = { type = "conveyor", rate = 100 }
b = { type = "conveyor", rate = 100 }
out = { type = "sink" }
"""
FAILURES = """
[[failures]]
units = ["a"]
uptime = { dist = "exponential", mean = 9 }
repair = { dist = "exponential", mean = 1 }
"""


def machine(rate=10.0, until=200.0):
    """Up for 9 and down for 1, both exponential, starting up."""
    plant = drs.Plant(until=until)
    plant.connect(plant.add(Source("feed", rate)), plant.add(Valve("m")), plant.add(Sink("out")))
    plant.add(drs.Failure("m", drs.Exponential(9), drs.Exponential(1)))
    return plant


def machine_output(rate=10.0, until=200.0):
    """The integral of the availability 0.9 + 0.1 exp(-t / 0.9), once that term has died away."""
    return rate * (0.9 * until + 0.1 * 0.9)


def tank(inflow=1.0, outflow=0.5, capacity=1e9, level=0.0):
    plant = drs.Plant(until=100)
    store = Tank("tank", capacity=capacity, level=level)
    plant.connect(*map(plant.add, (Source("feed", inflow), store, Sink("out", outflow))))
    return plant
