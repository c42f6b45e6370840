"""The compiled queues still ask a subclass whatever it overrides."""

from pytest import approx

import drs
from units import Fleet, Load, Loader, Sink, Source, Travel, Valve


def loading_time(loader):
    plant = drs.Plant()
    plant.connect(plant.add(Source("feed")), plant.add(loader))
    plant.run(until=loader.load(60))
    return plant.env.now


def test_a_dock_with_its_own_limits():
    class Halved(Loader):
        def limits(self):
            return drs.Boundary(super().limits().take / 2, 0)

    assert loading_time(Loader("dock", 10)) == 6
    assert loading_time(Halved("dock", 10)) == 12


def test_a_dock_that_hears_of_each_change():
    heard = []

    class Listening(Loader):
        def changed(self):
            heard.append((self.plant.env.now, self.transfer is not None))
            super().changed()

    assert loading_time(Listening("dock", 10)) == 6
    assert heard == [(0, True), (6, False)]


def test_a_dock_with_a_state_of_its_own():
    class Metered(Loader):
        _metered = 0.0

        def update(self, dt):
            self._metered += self.inflow * dt

    loader = Metered("dock", 10)
    assert loading_time(loader) == 6
    assert loader._metered == approx(60)


def test_a_locked_out_unit_with_its_own_derate():
    class Slowed(Valve):
        def derate(self, factor, cause="derating"):
            super().derate(max(factor, 0.5), cause)

    plant = drs.Plant()
    plant.connect(plant.add(Source("feed")), plant.add(Loader("dock", 10)))
    plant.connect(*map(plant.add, [Source("other"), Slowed("gate", 4), Sink("out")]))
    plant.add(Fleet("ships", 1, 60, [Load("dock", locks_out="gate"), Travel(100)]))
    assert plant.run(10).metrics["out.total_in"] == approx(6 * 2 + 4 * 4)
