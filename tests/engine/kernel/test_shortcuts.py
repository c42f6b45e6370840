"""What the engine does only to save time leaves no mark on the user's process or results."""

import gc

import pytest
import simpy

import drs
from units import Sink, Source, Tank


def line(env=None, sink=Sink):
    plant = drs.Plant(env=env)
    parts = Source("feed", rate=10), Tank("tank", capacity=30), sink("out", rate=4)
    plant.connect(*map(plant.add, parts))
    return plant


class Broken(Sink):
    def start(self):
        raise ValueError("no start")


@pytest.fixture(params=[True, False])
def collecting(request):
    before = gc.isenabled()
    (gc.enable if request.param else gc.disable)()
    yield request.param
    (gc.enable if before else gc.disable)()


def test_the_collector_is_as_the_user_set_it_during_a_run(collecting):
    plant, seen = line(), []
    plant.timer("look", lambda: seen.append(gc.isenabled())).at(7)
    plant.run(10)
    assert seen == [collecting]
    assert gc.isenabled() == collecting


def test_the_collector_is_as_the_user_set_it_after_an_error(collecting, tmp_path):
    with pytest.raises(ValueError, match="no start"):
        line(sink=Broken).run(1)
    assert gc.isenabled() == collecting

    unlimited = drs.Plant()
    unlimited.connect(unlimited.add(Source("feed")), unlimited.add(Sink("out")))
    with pytest.raises(drs.SimulationError, match="nothing limits"):
        unlimited.run(1)
    assert gc.isenabled() == collecting

    path = tmp_path / "model.toml"
    path.write_text('format = 1\n[units.feed]\ntype = "source"\nrate = -1\n')
    with pytest.raises(drs.ModelError, match="negative"):
        drs.load(path)
    assert gc.isenabled() == collecting


def test_an_environment_with_its_own_queue_methods_sees_every_event():
    class Counting(simpy.Environment):
        scheduled = stepped = 0

        def schedule(self, event, priority=1, delay=0):
            self.scheduled += 1
            super().schedule(event, priority, delay)

        def step(self):
            self.stepped += 1
            super().step()

    env = Counting()
    assert line(env).run(10).metrics["feed.total_out"] == pytest.approx(30 + 4 * 10)
    assert env.scheduled >= env.stepped > 2


def test_a_lifted_derating_is_forgotten():
    plant = line()
    out = plant["out"]
    out.derate(0.5, "wear")
    for number in range(100):
        out.derate(0.25, f"spell_{number}")
        assert out.derating == 0.125
        out.derate(1, f"spell_{number}")
    assert out.derating == 0.5
    assert list(out._node.factors) == ["wear"]
