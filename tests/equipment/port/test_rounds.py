"""The built-in steps need no process of SimPy's, and yet all happens in SimPy's order."""

import random

import pytest
import simpy

import drs
from units import Dump, Fill, Fleet, Load, Loader, Source, Step, Tank, Travel, Unload, Unloader
from units.port import Berth, Delay, Release, Seize


class Own(Step):
    """Takes another step as a user's own would, so that the vehicle's process has to."""

    def __init__(self, step):
        super().__init__(step.activity)
        self.step, self.cargo = step, step.cargo

    def flattened(self):
        return [self.step]

    def plan(self, fleet, vehicle, cause):
        do = self.step.plan(fleet, vehicle, cause)

        def own():
            yield from do()

        return own


def port(seed, share_of_own, order, env=None):
    """All its times are whole hours, so that most of its events tie."""
    rng, choice, plant = random.Random(seed), random.Random(1), drs.Plant(env=env)
    pile = plant.add(Tank("pile", capacity=600, level=300))
    plant.connect(plant.add(Unloader("dumper", 100)), pile)
    for name in ("east", "west"):
        plant.connect(pile, plant.add(Loader(name, 100)))
    plant.add(Berth("quay", 2))

    def hours():
        return rng.randint(0, 3)

    trains = [Fill(hours()), Travel(1), Unload("dumper", rakes=2, shunt=1), Travel(hours())]
    ships = [Seize("quay"), Delay(hours()), Load(["east", "west"]), Release("quay"), Dump(hours())]
    for name, cycle in (("trains", trains), ("ships", ships)):
        cycle = [Own(step) if choice.random() < share_of_own else step for step in cycle]
        fleet = plant.add(Fleet(name, rng.randint(2, 4), 200, cycle))
        fleet.observe(lambda vehicle: order.append((plant.env.now, vehicle.name, vehicle.doing)))

    def bystander():
        while True:
            yield plant.env.timeout(1)
            for _ in range(3):
                order.append((plant.env.now, "bystander"))
                yield plant.env.timeout(0)

    plant.env.process(bystander())
    plant.add(drs.Failure(["ships", "dumper"], 7, 2))
    return plant


@pytest.mark.parametrize("share_of_own", [0, 0.5])
@pytest.mark.parametrize("seed", range(8))
def test_the_order_is_that_which_simpy_gives_to_processes(seed, share_of_own):
    expected, found = [], []
    plain = port(seed, 1, expected)
    plain.env.run(until=60.5)
    metrics = port(seed, share_of_own, found).run(60.5).metrics
    assert metrics["ships.trips"] > 5
    assert found == expected
    assert metrics == plain.result().metrics


class Stepped(simpy.Environment):
    """With a `step` of its own, it is given every event."""

    def step(self):
        super().step()


@pytest.mark.filterwarnings("ignore::drs.ModelWarning")
@pytest.mark.parametrize("seed", range(4))
def test_a_run_that_ends_in_the_middle_of_an_instant_goes_on_from_there(seed):
    def in_pieces(share_of_own, env):
        order = []
        plant = port(seed, share_of_own, order, env)
        ends = [plant.env.event()]
        plant["trains"].observe(lambda _: ends[-1].triggered or ends[-1].succeed())
        while plant.env.now < 30:
            plant.run(ends[-1])
            ends.append(plant.env.event())
        assert len(ends) > 10
        return order

    assert in_pieces(0, None) == in_pieces(1, Stepped())


@pytest.mark.filterwarnings("error")
def test_a_place_that_is_about_to_be_given_is_no_standstill():
    plant = drs.Plant()
    plant.add(Berth("quay"))
    plant.add(Fleet("ships", 2, 10, [Seize("quay"), Delay(6), Release("quay")]))

    def until_the_first_has_left():
        yield plant.env.timeout(6)
        yield plant.env.timeout(0)

    assert plant.run(plant.env.process(until_the_first_has_left())).metrics["quay.queue"] == 2


def test_a_subclass_can_do_more_around_the_plan_of_a_built_in_step():
    seen = []

    class Logged(Travel):
        def plan(self, fleet, vehicle, cause):
            travel = super().plan(fleet, vehicle, cause)

            def do():
                for event in travel():
                    yield event | fleet.plant.env.timeout(100)
                seen.append(fleet.plant.env.now)

            return do

    plant = drs.Plant()
    plant.add(Fleet("barges", 1, 10, [Logged(2), Travel(3)]))
    plant.run(13)
    assert seen == [2, 7, 12]


def test_the_active_process_is_the_vehicles_own_in_every_step():
    processes = []

    class Rest(Step):
        def plan(self, fleet, vehicle, cause):
            def do():
                try:
                    yield fleet.plant.env.timeout(100)
                except simpy.Interrupt:
                    return

            return do

    plant = drs.Plant()
    fleet = plant.add(Fleet("barges", 1, 10, [Travel(1), Delay(1), Rest()]))
    fleet.observe(lambda _: processes.append(plant.env.active_process))
    plant.timer("bell", lambda: processes[-1].interrupt()).at(5)
    metrics = plant.run(10).metrics
    assert (metrics["barges.trips"], metrics["barges.time_rest"]) == (1, 3 + 3)
    assert len(processes) == 6
    assert len(set(processes)) == 1
    assert plant.env.active_process is None


def test_an_error_in_a_built_in_step_ends_the_run_for_good():
    class Fussy(Fleet):
        def fill(self, vehicle, material=None):
            raise drs.ModelError("the mine is shut")

    plant = drs.Plant()
    plant.add(Fussy("trains", 1, 10, [Travel(1), Fill(1)]))
    with pytest.raises(drs.ModelError, match="the mine is shut"):
        plant.run(5)
    with pytest.raises(drs.SimulationError, match="cannot be trusted"):
        plant.run(6)


def test_a_priority_that_is_set_on_a_step_during_the_run_counts_from_then_on():
    plant, late = drs.Plant(), Seize("quay", priority=1)
    plant.add(Berth("quay"))
    plant.add(Fleet("holder", 1, 10, [Seize("quay"), Delay(5), Release("quay"), Travel(99)]))
    plant.add(Fleet("early", 1, 10, [Travel(2), Seize("quay"), Delay(9), Release("quay")]))
    plant.add(Fleet("late", 1, 10, [Travel(3), late, Delay(9), Release("quay")]))
    plant.run(1)
    late.priority = -1
    metrics = plant.run(6).metrics
    assert (metrics["late.time_delay"], metrics["early.time_delay"]) == (1, 0)


def test_a_lock_out_calls_the_derate_of_a_subclass():
    calls = []

    class Noted(Source):
        def derate(self, factor, cause="derating"):
            calls.append((self.plant.env.now, factor, cause))
            super().derate(factor, cause)

    plant = drs.Plant()
    pile = plant.add(Tank("pile", capacity=1000, level=500))
    plant.connect(plant.add(Noted("feed", 10)), pile, plant.add(Loader("bin", 100)))
    plant.add(Fleet("trains", 1, 200, [Load("bin", locks_out="feed"), Dump(3)]))
    assert plant.run(6).metrics["feed.total_out"] == 30
    assert calls == [(0, 0, "trains"), (2, 1, "trains"), (5, 0, "trains")]
