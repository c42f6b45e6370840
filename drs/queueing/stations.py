"""The places that a truck passes on its way round."""

from __future__ import annotations

import math

from drs import checks
from drs.errors import ModelError
from drs.randomness import Distribution, Erlang, distribution


class Station:
    """Equal servers behind one queue, first come first served.

    `time` is a distribution or a constant. A truck stops here with `probability`, or passes by.
    """

    #: How many queues stand in a row here. They share `time` equally.
    slots = 1

    def __init__(
        self, name: str, time: Distribution | float, *, servers: float = 1, probability: float = 1
    ) -> None:
        if not isinstance(name, str) or not name:
            raise ModelError(f"a station's name must be some text, not {name!r}")
        self.name = name
        self.time = distribution(time, f"the time of {name!r}")
        checks.positive(self.time.mean, f"the mean time of {name!r}")
        self.servers = (
            math.inf if servers == math.inf else _some(servers, f"the servers of {name!r}")
        )
        self.probability = checks.amount(probability, f"the probability of {name!r}")
        if self.probability > 1:
            raise ModelError(f"the probability of {name!r} is {probability:g}; give 0 to 1")

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {self.time!r}>"


class Delay(Station):
    """A place with room for every truck at once, such as a road on which they may overtake."""

    def __init__(self, name: str, time: Distribution | float, *, probability: float = 1) -> None:
        super().__init__(name, time, servers=math.inf, probability=probability)


class Road(Station):
    """A road without overtaking: `slots` exponential single servers in a row.

    A lone truck takes `mean` on average, with a coefficient of variation of 1/sqrt(slots).
    """

    def __init__(self, name: str, mean: float, *, slots: int, probability: float = 1) -> None:
        self.slots = _some(slots, f"the slots of {name!r}")
        time = Erlang(checks.positive(mean, f"the mean time of {name!r}"), self.slots)
        super().__init__(name, time, probability=probability)


def _some(value: object, what: str) -> int:
    checks.positive(value, what)
    return checks.count(value, what)
