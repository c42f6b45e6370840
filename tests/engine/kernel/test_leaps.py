"""A plant that drives its own run skips SimPy's queue between its timers. Nobody can tell."""

from pathlib import Path

import pytest
import simpy

import drs

YARD = Path(__file__).parents[2] / "models" / "yard_63.toml"


def test_a_run_equals_one_that_takes_every_step_through_simpy():
    stepped = drs.load(YARD)
    stepped.env.run(until=1500)
    assert drs.load(YARD).run(1500).metrics == stepped.result().metrics


def test_after_a_run_each_step_goes_just_to_the_time_that_peek_gave():
    plant = drs.load(YARD)
    plant.run(50)
    for _ in range(500):
        due = plant.env.peek()
        plant.env.step()
        assert plant.env.now == due


def test_an_environment_with_its_own_step_sees_every_timer():
    seen, fired = [], []

    class Watched(simpy.Environment):
        def step(self):
            seen.append(self.peek())
            super().step()

    plant = drs.Plant(env=Watched())
    for time in (1, 2, 3):
        plant.timer("bell", lambda: fired.append(plant.env.now)).at(time)
    plant.run(5)
    assert fired == [1, 2, 3]
    assert set(fired) <= set(seen)


@pytest.mark.parametrize("until", [3, 3.5])
def test_timers_and_processes_keep_their_order(until):
    plant, order = drs.Plant(), []

    def process():
        yield plant.env.timeout(2)
        order.append(("process", plant.env.now))

    plant.env.process(process())
    for time in (1, 1.5, 2, 2.5, 4):
        plant.timer("bell", lambda: order.append(("timer", plant.env.now))).at(time)
    plant.run(until)
    assert order == [("timer", 1), ("timer", 1.5), ("timer", 2), ("process", 2), ("timer", 2.5)]
    assert plant.env.now == until
