"""Trucks, shovels, dumps, roads and stops, against hand calculations and closed forms."""

from math import factorial

import pytest
from pytest import approx

import drs
from units import Sink, Tank, Unloader, Valve
from units.calendar import Crew, Downtime, Maintenance, Shift
from units.haulage import DumpSite, Road, Shovel, TruckFleet, TruckStop, smallest_fleet


def pit(*parts, **options):
    """Unless replaced: one truck of 100 t that loads for 2, hauls 5, dumps 1 and returns in 4."""
    usual = {Shovel: Shovel("shovel", 2), DumpSite: DumpSite("dump", 1), TruckFleet: trucks()}
    plant = drs.Plant(trace=True, **options)
    for part in (*parts, *(p for k, p in usual.items() if k not in map(type, parts))):
        plant.add(part)
    return plant


def trucks(count=1, name="trucks", payload=100, **keys):
    return TruckFleet(name, count, payload, **({"haul": 5, "back": 4} | keys))


def rows(result, activity, column="end", fleet="trucks"):
    log = result.logs[f"{fleet}.activities"]
    return log[log["activity"] == activity][column].tolist()


def crusher(plant, capacity):
    chain = Unloader("chute", 100), Tank("bin", capacity), Valve("crusher", 10), Sink("mill")
    plant.connect(*map(plant.add, chain))
    return plant


@pytest.mark.filterwarnings("ignore:.*does not follow")
def test_one_round_is_logged_and_timed():
    plant = pit(
        Shovel("shovel", 1, 100, spot=0.5, material={"fe": 0.6}), DumpSite("dump", 1, spot=2)
    )
    result = plant.run(14.5)
    log = result.logs["trucks.activities"]
    assert list(log.columns) == ["vehicle", "activity", "place", "start", "end"]
    assert log.values[:, 1:].tolist() == [
        ["spotting", "shovel", 0, 0.5],
        ["loading", "shovel", 0.5, 2.5],
        ["hauling", "dump", 2.5, 7.5],
        ["spotting", "dump", 7.5, 9.5],
        ["dumping", "dump", 9.5, 10.5],
        ["returning", "shovel", 10.5, 14.5],
    ]
    assert (result.metrics["trucks.tonnes"], result.metrics["trucks.time_spotting"]) == (100, 2.5)
    assert plant["trucks"].vehicles[0].material == {"fe": 0.6}


@pytest.mark.parametrize(("count", "trips"), [(0, 0), (3, 30), (6, 60), (9, 60)])
def test_output_grows_with_the_fleet_until_the_shovel_is_saturated(count, trips):
    metrics = pit(trucks(count)).run(180.5, warmup=60.5).metrics
    assert metrics["trucks.trips"] == trips
    assert metrics["shovel.time_working"] == approx(2 * trips)


def test_a_shovel_is_the_machine_repairman():
    weights = [factorial(5) / factorial(5 - n) * (2 / 10) ** n for n in range(6)]
    plant = pit(Shovel("shovel", drs.Exponential(2)), trucks(5, haul=drs.Uniform(0, 10)))
    busy = plant.run(20_000).metrics["shovel.time_working"] / 20_000
    assert busy == approx(1 - 1 / sum(weights), rel=0.02)


def test_bays_serve_side_by_side():
    result = pit(Shovel("shovel", 1), DumpSite("dump", 10, capacity=2), trucks(3)).run(27)
    assert rows(result, "dumping") == [16, 17, 26, 27]
    assert rows(result, "dump_queue", "start")[0] == 8


def test_mixed_fleets_share_a_shovel():
    plant = pit(Shovel("shovel", rate=50), trucks(1, "big", 300, speed=0.5), trucks(1, "small"))
    result = plant.run(18)
    assert rows(result, "hauling", fleet="big") == [6 + 10]
    assert rows(result, "hauling", fleet="small") == [6 + 2 + 5]


@pytest.mark.parametrize(("overtaking", "headway", "end"), [(True, 0, 9), (False, 0.5, 12.5)])
def test_a_fast_truck_is_held_behind_a_slow_one(overtaking, headway, end):
    road = Road("ramp", ["shovel", "dump"], 5, overtaking=overtaking, headway=headway)
    plant = pit(road, trucks(1, "slow", speed=0.5), trucks())
    result = plant.run(14)
    assert rows(result, "dumping", "start") == [end]
    assert result.metrics["trucks.time_blocked"] == end - 9


def test_trucks_take_the_quickest_roads_each_way():
    plant = pit(
        Road("bench", ["shovel", "foot"], 1),
        Road("ramp", ["dump", "foot"], 6, 5),
        Road("steep", ["shovel", "dump"], 9, 3),
    )
    result = plant.run(13)
    assert (rows(result, "hauling"), rows(result, "returning")) == ([2 + 7], [10 + 3])


def test_a_truck_waits_while_the_bin_is_full():
    plant = crusher(pit(DumpSite("dump", into="chute"), Downtime("jam", "crusher", [(0, 20)])), 60)
    result = plant.run(26)  # 60 t by 7.6, nothing until 20, then 40 t at the crusher's rate
    assert rows(result, "dumping") == approx([7.6, 24])
    assert result.metrics["trucks.time_blocked"] == approx(12.4)
    assert result.metrics["bin.level"] + result.metrics["mill.total_in"] == approx(100)


def test_a_truck_that_fails_stops_tipping():
    plant = pit(DumpSite("dump", into="chute"), Downtime("hoist", "trucks", [(7.5, 10)]))
    assert rows(crusher(plant, 500).run(12), "dumping") == approx([7.5, 10.5])


def test_work_is_resumed_after_outages_and_slowed_by_deratings():
    plant = pit(
        Downtime("cable", "shovel", [(1, 4)]),
        Downtime("rain", ["trucks", "ramp"], [(6, 10)], factor=0.5),
        Road("ramp", ["shovel", "dump"], 5),
    )
    result = plant.run(14)
    assert (rows(result, "loading"), rows(result, "hauling")) == ([1, 5], [12])
    assert (result.metrics["trucks.time_blocked"], result.metrics["shovel.time_down.cable"]) == (
        3,
        3,
    )


def test_trucks_stand_still_off_shift():
    metrics = pit(Shift("day", ["trucks", "shovel"], "06:00-14:00")).run(72).metrics
    assert (metrics["trucks.trips"], metrics["trucks.time_idle"]) == (2, 48)


def test_a_job_that_ends_with_the_shift_is_done():
    assert pit(Shift("day", "trucks", "00:00-08:00")).run(20).metrics["trucks.tonnes"] == 100


@pytest.mark.parametrize(("clock", "uptime", "first"), [("running", 9, 11), ("mass", 150, 22)])
def test_each_truck_fails_on_its_own_clock(clock, uptime, first):
    result = pit(trucks(2), drs.Failure("trucks", uptime, 1, clock)).run(24)
    assert rows(result, "down", "start")[:2] == [first - 2, first]  # the second queued for 2


def test_a_truck_that_is_down_in_the_queue_is_passed_over():
    plant = pit(trucks(3))
    plant.run(1)
    plant["trucks"].vehicles[1].fail("tyre")
    assert rows(plant.run(7), "loading", "vehicle") == ["trucks_1", "trucks_3"]


def test_trucks_that_join_later_fail_and_keep_shifts_too():
    plant = pit(Shift("day", "trucks", "00:00-10:00"), drs.Failure("trucks", 3, 100, "running"))
    plant.run(12)
    plant["trucks"].count = 2
    assert rows(plant.run(40), "down", "start") == [3, 27]


def test_surplus_trucks_leave_after_dumping():
    plant = pit(trucks(2))
    plant.run(3)
    plant["trucks"].count = 1
    assert rows(plant.run(33), "dumping") == [8, 10, 20, 32]


def test_maintenance_takes_one_truck_at_a_time():
    service = Maintenance("pm", "trucks", every=50, duration=3, first=1, stagger=10)
    assert rows(pit(trucks(3), service).run(60), "down", "start") == [1, 11, 21, 51]


def test_stops_by_time_queue_for_their_bay():
    result = pit(trucks(2), TruckStop("fuel", "trucks", 5, every=15, capacity=1)).run(40)
    assert rows(result, "stopped") == [25, 30]


def test_stops_by_chance_lengthen_the_mean_cycle():
    metrics = pit(TruckStop("check", "trucks", 8, chance=0.25)).run(28_000).metrics
    assert metrics["trucks.trips"] == approx(28_000 / (12 + 2), rel=0.015)


def test_a_job_ends_with_a_part_load_and_two_loaders_halve_the_time():
    plant = pit(
        Shovel("shovel", 2, count=2, gang=2, total=250), trucks(4, begin=1, deploy=2, home=3)
    )
    result = plant.run(plant["trucks"].finished())
    assert rows(result, "loading") == [4, 5, 6]
    assert rows(result, "going_home") == [8, 13, 14, 15]
    assert (result.metrics["dump.tonnes"], result.metrics["trucks.completion_time"]) == (250, 15)


def test_trucks_come_back_when_there_is_more_to_dig():
    plant = pit(Shovel("shovel", 2, total=100))
    assert plant.run(50).metrics["trucks.completed"] == 1
    plant["shovel"].total = 200
    assert plant.run(100).metrics["trucks.completion_time"] == 58


@pytest.mark.parametrize(
    ("dispatch", "places"),
    [
        ("round_robin", "abab"),
        ("fixed", "abab"),
        ("shortest_queue", "abab"),
        ("earliest_finish", "bbab"),  # done at 1, 2, 2.5 and 3
        (lambda truck, sites: sites[-1], "bbbb"),
    ],
)
def test_the_first_assignments(dispatch, places):
    plant = pit(Shovel("a", 2.5), Shovel("b", 1), trucks(4, dispatch=dispatch))
    plant.run(0.5)
    assert "".join(truck.place for truck in plant["trucks"].vehicles) == places


@pytest.mark.parametrize(
    ("dispatch", "places"), [("round_robin", "aba"), ("fixed", "aaa"), ("shortest_queue", "aaa")]
)
def test_the_later_assignments(dispatch, places):
    result = pit(Shovel("a", 2), Shovel("b", 2), trucks(dispatch=dispatch)).run(30)
    assert "".join(rows(result, "loading", "place")) == places


@pytest.mark.parametrize("dispatch", ["round_robin", "shortest_queue", "earliest_finish"])
def test_a_shovel_that_is_down_gets_no_trucks(dispatch):
    parts = Shovel("a", 1), Shovel("b", 2), Downtime("move", "a", [(0, 99)])
    assert pit(*parts, trucks(2, dispatch=dispatch)).run(24).metrics["b.loads"] == 4


@pytest.mark.parametrize(("late", "loads"), [(False, 1), (True, 2)])
def test_late_dispatch_knows_what_happened_on_the_way_back(late, loads):
    parts = Shovel("a", 2), Shovel("b", 2), Downtime("move", "b", [(9, 99)])
    assert pit(*parts, trucks(late_dispatch=late)).run(15).metrics["a.loads"] == loads


def test_earliest_finish_weighs_the_road():
    roads = Road("far", ["a", "dump"], 9), Road("near", ["b", "dump"], 1)
    plant = pit(Shovel("a", 1), Shovel("b", 3), *roads, trucks(dispatch="earliest_finish"))
    assert rows(plant.run(22), "loading", "place") == ["a", "b", "b"]


def busy_mine(order):
    law = drs.Exponential
    parts = [
        Shovel("a", law(2), count=2, gang=2),
        Shovel("b", law(1), spot=0.2),
        DumpSite("dump", law(0.3), capacity=2, into="chute"),
        Road("ramp", ["a", "dump"], law(4), overtaking=False),
        trucks(4, dispatch="earliest_finish"),
        trucks(2, "old", drs.Normal(60, 5), speed=0.8),
        Crew("fitters"),
        drs.Failure(["trucks", "old", "a", "crusher"], law(30), law(2), "running", crew="fitters"),
        Shift("day", ["trucks", "b", "fitters"], "06:00-22:00"),
        TruckStop("fuel", ["old"], law(1), chance=0.3, capacity=1),
    ]
    return crusher(pit(*parts[::order]), 300).run(1500, warmup=0).metrics


def test_a_busy_mine_balances_in_any_order_of_declaration():
    metrics = busy_mine(1)
    assert metrics == busy_mine(-1)
    for name in ("trucks", "old", "a", "dump", "ramp", "fitters"):
        times = [
            v for k, v in metrics.items() if k.startswith(f"{name}.time_") and k.count(".") == 1
        ]
        assert sum(times) == approx(1500)
    tipped = metrics["bin.level"] + metrics["mill.total_in"]
    assert metrics["dump.tonnes"] > 5000
    assert -1e-6 <= tipped - metrics["dump.tonnes"] <= 100  # one truck may be half empty
    assert 0 <= metrics["a.tonnes"] + metrics["b.tonnes"] - tipped <= 600


MODEL = """
format = 1
time_unit = "min"
until = "2 h"
shovels.face = { rate = "3000 t/h" }
dumps.tip = { time = "60 s", capacity = 1 }
roads.ramp = { ends = ["face", "tip"], loaded = "5 min", empty = 4 }
trucks.trucks = { count = 1, payload = "100 t" }
"""


def test_the_smallest_fleet_of_a_model_file(tmp_path):
    (tmp_path / "pit.toml").write_text(MODEL)
    model = drs.Model(tmp_path / "pit.toml")
    # Truck n dumps at 6 + 2n and then every 12: ten loads each for the first two, then nine.
    assert smallest_fleet(model, 2900, reps=20) == (3, 1, 2900)
    assert smallest_fleet(model, 2901, reps=20).trucks == 4
    with pytest.raises(drs.ModelError, match="even 10 trucks"):
        smallest_fleet(model, 6000, reps=20, most=10)


def test_more_confidence_takes_more_trucks():
    def build():  # n trucks move Normal(100 n, 20 √n): over 390 with chance 0.60, 0.993
        fleet = trucks(payload=drs.Normal(100, 20))
        return pit(Shovel("shovel", 0), fleet, until=7)

    assert [smallest_fleet(drs.Model(build), 390, c).trucks for c in (0.5, 0.95)] == [4, 5]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ramp.ends": ["face", "tipp"]}, "did you mean 'tip'"),
        ({"ramp.headway": 1}, "overtaking = false"),
        ({"trucks.dispatch": "round-robin"}, "did you mean 'round_robin'"),
        ({"trucks.shovels": ["tip"]}, "unknown shovel 'tip'"),
        ({"trucks.payload": 0}, "more than zero"),
        ({"tip.into": "face"}, "unknown unloader"),
        ({"tip.capacity": 1.5}, "whole number"),
        ({"trucks.dispatch": lambda truck, sites: "face"}, "return one of the sites"),
    ],
)
def test_mistakes_are_named(tmp_path, changes, message):
    (tmp_path / "pit.toml").write_text(MODEL)
    with pytest.raises(drs.ModelError, match=message):
        drs.load(tmp_path / "pit.toml", changes).run()


def test_a_missing_road_is_refused():
    with pytest.raises(drs.ModelError, match="no way between 'shovel' and 'dump'"):
        pit(trucks(back=None)).run(1)


def test_a_round_that_takes_no_time_is_stopped():
    with pytest.raises(drs.SimulationError, match="trucks_1"):
        pit(Shovel("shovel"), DumpSite("dump"), trucks(haul=0, back=0)).run(1)
