"""Sources, stores, batches, loaders and fleets, against hand calculations."""

import pytest
import simpy
from pytest import approx

import drs
from plants import at, plant_of, when
from units import (
    Batch,
    Divider,
    Dump,
    Fill,
    Fleet,
    Load,
    Loader,
    Sink,
    Source,
    Tank,
    Travel,
    Unload,
    Unloader,
    Valve,
    Vehicle,
)


def test_a_sink_stops_at_its_total_and_goes_on_when_that_is_raised():
    plant = plant_of([Source("feed", 2), Sink("out", total=5)])
    at(plant, 4, lambda: plant.set("out.total", 8))
    metrics = plant.run(10, warmup=1).metrics
    assert (metrics["out.total_in"], metrics["feed.time_blocked"]) == (6, 6)


def test_a_store_gives_nothing_until_its_dead_stock_is_laid():
    plant = plant_of([Source("feed", 2), Tank("pile", 10, 0, min_level=4), Sink("out", 5)])
    metrics = plant.run(5).metrics
    assert (metrics["out.total_in"], metrics["pile.level"]) == (6, 4)


def test_lowering_the_capacity_loses_nothing():
    plant = plant_of([Source("feed", 2), Tank("tank", 10, 10), Sink("out", 1)])
    at(plant, 1, lambda: plant.set("tank.capacity", 6))
    metrics = plant.run(8).metrics
    assert (metrics["tank.level"], metrics["feed.total_out"]) == (6, 4)


def test_an_outage_pauses_a_batch():
    plant = plant_of([Source("feed", 5), Batch("kiln", 10, 3), Sink("out", 10)])
    at(plant, 3, plant["kiln"].fail)
    at(plant, 7, plant["kiln"].repair)
    done = when(plant, plant["out"].moved(10))
    metrics = plant.run(10.5).metrics
    assert done == [10]
    assert (metrics["kiln.batches"], metrics["kiln.time_working"]) == (1, 6.5)


def test_a_mistyped_attribute_is_refused():
    plant = plant_of([Source("feed", 2), Valve("valve"), Sink("out")])
    with pytest.raises(drs.ModelError, match="did you mean 'rate'"):
        plant["valve"].rtae = 1


def test_setting_one_way_to_split_clears_the_others():
    tower = Divider("tower", share={"a": 1, "b": 3})
    plant = plant_of([Source("feed", 8), tower, Sink("a")], ["tower", Sink("b")])
    assert plant["a"].inflow == 2
    tower.priority = ["a"]
    assert (plant["a"].inflow, tower.share) == (8, None)


def berth(**tank):
    return plant_of([Tank("yard", **tank), Valve("belt", 10), Loader("spout", 20)])


def test_vehicles_queue_first_come_first_served():
    plant = berth(level=1000)
    ship = Vehicle("ship", 30)
    transfers = [plant["spout"].load(ship), plant["spout"].load(50)]
    times = [when(plant, transfer) for transfer in transfers]
    metrics = plant.run(10).metrics
    assert (times, ship.load, transfers[1].wait) == ([[3], [8]], 30, 3)
    assert (metrics["spout.time_idle"], metrics["spout.mean_wait"]) == (2, 1.5)


def test_a_transfer_resumes_after_a_failure_and_after_an_interrupt():
    plant, seen = berth(level=1000), []
    plant.add(drs.Failure("belt", 4, 1))

    def ship():
        transfer = plant["spout"].load(70)
        try:
            yield transfer
        except simpy.Interrupt:
            transfer.pause()
            seen.append(transfer.remaining)
            yield plant.env.timeout(0.5)
            transfer.resume()
            yield transfer
        seen.append(plant.env.now)

    at(plant, 2, plant.env.process(ship()).interrupt)
    plant.run(20)
    assert seen == [50, 8.5]


def test_leaving_a_with_block_frees_the_loader():
    plant, ship = berth(level=1000), Vehicle("ship", 100)

    def impatient():
        with plant["spout"].load(ship) as transfer:
            yield transfer | plant.env.timeout(2)

    plant.env.process(impatient())
    metrics = plant.run(5).metrics
    assert (ship.load, metrics["spout.time_idle"]) == (20, 3)


def test_a_ship_is_not_left_waiting_for_a_rounding_error():
    plant = berth(level=0.3)
    times = [when(plant, plant["spout"].load(0.1)) for _ in range(3)]
    plant.run(1)
    assert times[2] == [approx(0.03)]


def test_a_fleet_queues_and_counts_its_trips():
    plant = plant_of([Unloader("dumper", 10), Sink("out")])
    plant.add(Fleet("trains", 3, 20, [Fill(1), Unload("dumper"), Travel(1)]))
    metrics = plant.run(13.5).metrics
    # Unloading starts at 1, 3, 5, ... 13, after waits of 0, 2, 4, and then 2 each.
    assert (metrics["out.total_in"], metrics["trains.trips"]) == (125, 5)
    assert metrics["trains.mean_wait"] == 2


def test_a_cycle_with_half_of_the_cargo_steps_still_moves_cargo():
    plant = plant_of([Unloader("dumper", 10), Tank("yard"), Loader("spout", 10)])
    plant.add(Fleet("trains", 1, 20, [Unload("dumper"), Travel(2)]))
    plant.add(Fleet("ships", 1, 10, [Load("spout"), Travel(3)]))
    metrics = plant.run(12).metrics
    assert (metrics["dumper.total_out"], metrics["spout.total_in"]) == (60, 30)


def test_a_fleet_can_follow_a_python_cycle_and_change_size():
    plant = berth(level=1e6)

    def cycle(ship):
        yield plant["spout"].load(ship)
        yield plant.env.timeout(9)
        ship.load = 0

    ships = plant.add(Fleet("ships", 1, 10, cycle))
    at(plant, 15, lambda: setattr(ships, "count", 2))
    at(plant, 31, lambda: setattr(ships, "count", 0))
    assert plant.run(99).metrics["ships.trips"] == 4 + 2


def test_each_load_draws_a_new_payload():
    plant = berth(level=1e9)
    plant.add(Fleet("ships", 1, drs.Uniform(10, 30), [Load("spout"), Dump(1)]))
    metrics = plant.run(9000).metrics
    assert metrics["spout.total_in"] / metrics["ships.trips"] == approx(20, abs=0.4)
