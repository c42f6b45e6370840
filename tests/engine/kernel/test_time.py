"""Predicted events, SimPy, and stopping and going on."""

import pytest
import simpy
from pytest import approx

import drs
from plants import at, plant_of, tank_plant, when
from units import Combiner, Divider, Sink, Source, Tank, Valve


def filling(**options):
    """A tank of 10 that holds 2 and gains 2 an hour."""
    return plant_of(
        [Source("feed", 3), Tank("tank", 10, 2), Valve("drain", 1), Sink("out")], **options
    )


def test_the_tank_after_a_million_minutes():
    metrics = tank_plant().run(1e6).metrics
    assert metrics["tank.level"] == approx(15 / 11, abs=1e-9)
    assert metrics["rule_1.count"] + metrics["rule_2.count"] == 85_556


@pytest.mark.parametrize(("mass", "time"), [(1e6, 60), (1e-6, 1 / 525_600), (1e-12, 1e9)])
def test_the_units_of_measure_change_nothing(mass, time):
    metrics = tank_plant(mass, time).run(10_000 * time).metrics
    # After the first fill at 50/7, a cycle takes 100/11 + 100/7; 427 of them end at 9988.96.
    drained = 10_000 - 50 / 7 - 427 * 1800 / 77
    assert metrics["tank.level"] / mass == approx(0.7 * (drained - 100 / 11), abs=1e-9)


@pytest.mark.parametrize("own_run", [True, False])
def test_a_process_controls_the_tank_in_a_users_environment(own_run):
    env = simpy.Environment(initial_time=1000)
    tank, drain = Tank("tank", 10, 5), Valve("drain", 0.3)

    def control():
        while True:
            yield tank.full()
            drain.rate = 2.1
            yield tank.empty()
            drain.rate = 0.3

    env.process(control())
    plant = plant_of([Source("feed", 1), tank, drain, Sink("out")], env=env)
    (plant.run if own_run else env.run)(until=1100)
    assert tank.level == approx(105 / 11, rel=1e-13)
    assert plant.result().metrics["tank.time_working"] == approx(100)


def test_events_for_levels_and_masses():
    plant = filling()
    tank = plant["tank"]
    events = [tank.rises_to(5), tank.full(), plant["drain"].moved(2.5), plant["out"].moved(7)]
    times = [when(plant, event) for event in [*events, tank.falls_to(3), tank.empty()]]
    plant.run(10)
    assert times == [[1.5], [4], [2.5], [7], [0], []]


def test_events_combine_and_can_be_interrupted():
    plant = filling()
    env, tank, seen = plant.env, plant["tank"], []

    def wait():
        yield tank.full() | env.timeout(1)
        seen.append(env.now)
        try:
            yield tank.full()
        except simpy.Interrupt:
            seen.append(env.now)
        yield tank.full() & tank.rises_to(7)
        seen.append(env.now)

    at(plant, 2, env.process(wait()).interrupt)
    plant.run(10)
    assert seen == [1, 2, 4]


def test_a_run_can_end_at_an_event():
    plant = filling()
    assert plant.run(plant["tank"].full()).time == 4


def test_a_run_to_an_event_that_never_comes_says_so():
    plant = filling()
    with pytest.raises(drs.SimulationError, match="nothing more happens"):
        plant.run(plant["tank"].empty())


def test_readings_are_those_of_the_moment():
    plant, seen = filling(), []

    def look():
        seen.append((plant["tank"].level, plant["out"].inflow, plant["feed"].total_out))
        plant["drain"].rate = 2
        seen.append((plant["out"].inflow, plant["drain"].outlets[0].rate))
        plant["drain"].fail()
        seen.append((plant["drain"].state, plant["out"].state))

    at(plant, 1.25, look)
    plant.run(2)
    assert seen == [(4.5, 1, 3.75), (2, 2), ("down", "starved")]


def test_all_changes_at_one_instant_cost_one_solve():
    plant = filling()
    for rate in (2, 3, 4):
        at(plant, 1, lambda rate=rate: plant.set("drain.rate", rate))
    at(plant, 1, lambda: plant.set("feed.rate", 4))
    plant.add(drs.Rule("time >= 1", {"out.rate": 9}))
    assert plant.run(2).metrics["plant.solves"] == 2


def test_only_the_touched_part_is_solved_again():
    class Counting(drs.Unit):
        asked = 0

        def flow_error(self):
            Counting.asked += 1
            return super().flow_error()

    plant = plant_of([Source("feed", 1), Counting("box"), Tank("tank", 99, 50), Sink("out", 1)])
    plant.run(1)
    before = Counting.asked
    at(plant, 2, lambda: plant.set("out.rate", 2))
    assert plant.run(3).metrics["out.total_in"] == 4
    assert Counting.asked == before > 0


def test_stopping_and_going_on_changes_nothing(models):
    whole = drs.load(models / "yard_63.toml").run(600).metrics
    plant = drs.load(models / "yard_63.toml")
    for time in range(7, 600, 7):
        plant.run(time)
        assert plant["jetty_a_1"].inflow >= 0
    assert plant.run(600).metrics == whole


def test_warm_up_resets_statistics_and_nothing_else(models):
    plain = drs.load(models / "yard_63.toml")
    early, late = plain.run(200).metrics, plain.run(500).metrics
    warm = drs.load(models / "yard_63.toml").run(500, warmup=200).metrics
    for name, value in warm.items():
        if name.endswith(".level"):
            assert value == late[name]
        elif ".total_" in name or ".time_" in name or name.endswith(".trips"):
            assert value == approx(late[name] - early[name], abs=1e-6), name
    mean = (500 * late["pile_1.mean_level"] - 200 * early["pile_1.mean_level"]) / 300
    assert warm["pile_1.mean_level"] == approx(mean)
    assert warm["plant.balance_error"] == approx(0, abs=1e-6)


def test_state_times_add_up_to_the_clock(models):
    plant = drs.load(models / "yard_63.toml")
    metrics = plant.run(1000).metrics
    for name in plant.units:
        states = ("working", "starved", "blocked", "down", "idle")
        assert sum(metrics[f"{name}.time_{state}"] for state in states) == approx(1000, rel=1e-12)


def test_states_on_each_side_of_a_stop():
    plant = plant_of(
        [Source("feed", 5), Valve("before"), Valve("stop"), Valve("after"), Sink("out")],
    )
    plant["stop"].rate = 0
    states = [unit.state for unit in plant.units.values()]
    assert states == ["blocked", "blocked", "idle", "starved", "starved"]
    plant["feed"].rate = 0
    assert [plant[name].state for name in ("feed", "before")] == ["idle", "starved"]


def test_states_of_branches_that_priority_passes_over():
    plant = plant_of(
        [Source("a", 5), Combiner("join", priority=["a"]), Divider("tower", priority=["x"])],
        ["tower", Sink("x", 5)],
        [Source("b", 5), Valve("second"), "join"],
        ["tower", Valve("spare"), Sink("y")],
    )
    plant["join"].rate = 5
    assert [plant[name].state for name in ("second", "spare")] == ["blocked", "starved"]


def test_states_around_a_stalled_ratio():
    plant = plant_of(
        [Source("feed", 5), Divider("screen", ratio={"x": 1, "y": 1}), Valve("x"), Sink("p", 0)],
        ["screen", Valve("y"), Sink("q")],
    )
    states = [plant[name].state for name in ("feed", "screen", "x", "y")]
    assert states == ["blocked", "blocked", "blocked", "starved"]


def test_units_can_join_a_running_plant():
    plant = filling()
    plant.run(2)
    plant.connect("tank", plant.add(Sink("late", 2)))
    metrics = plant.run(5).metrics
    assert (metrics["tank.level"], metrics["late.total_in"], metrics["late.time_idle"]) == (6, 6, 2)
    assert plant["feed"].outlets[0].total == 15


def test_the_trace_has_each_corner():
    trace = filling(trace=True).run(6).trace
    tank = trace[trace["unit"] == "tank"]
    rows = tank[["time", "level", "inflow"]].to_numpy().tolist()
    assert rows == [[0, 2, 3], [4, 10, 1], [6, 10, 1]]


def test_a_full_trace_stops_and_says_so():
    with pytest.warns(drs.ModelWarning, match="trace is full"):
        result = tank_plant(trace=20).run(1000)
    assert len(result.trace) < 30
    assert result.metrics["feed.total_out"] == approx(1000)


def test_a_fixed_step_sees_a_full_tank_only_at_the_next_step():
    plant = filling(step=0.75)
    full = when(plant, plant["tank"].full())
    metrics = plant.run(6).metrics
    assert full == [4.5]
    assert metrics["plant.balance_error"] == approx(1)  # the overshoot of half an hour
