"""Units that a transfer locks out, and the mass that a fleet carries."""

import pytest
from pytest import approx

import drs
from units import Fill, Fleet, Load, Loader, Sink, Source, Travel, Unload, Unloader


def yard(count=1, locks_out="reclaimer", **keys):
    """A train of 100 t is dumped in 2 h, beside a reclaimer of 10 t/h."""
    plant = drs.Plant()
    plant.connect(plant.add(Unloader("dumper", 50)), plant.add(Sink("pile")))
    plant.connect(plant.add(Source("reclaimer", 10)), plant.add(Sink("ship")))
    cycle = [Fill(1), Unload("dumper", locks_out=locks_out, **keys), Travel(100)]
    plant.add(Fleet("trains", count, 100, cycle))
    return plant


@pytest.mark.parametrize(
    ("count", "keys", "idle"), [(1, {}, 2), (3, {}, 6), (3, {"rakes": 2, "shunt": 0.5}, 7.5)]
)
def test_a_unit_is_idle_through_each_turn_and_its_pauses(count, keys, idle):
    metrics = yard(count, **keys).run(20).metrics
    assert metrics["reclaimer.time_idle"] == approx(idle)
    assert metrics["ship.total_in"] == approx(10 * (20 - idle))


def test_a_vehicle_in_the_queue_locks_nothing():
    plant = yard()
    plant.add(Fleet("others", 1, 200, [Unload("dumper"), Travel(100)]))
    assert plant.run(4).metrics["reclaimer.time_idle"] == 0
    assert plant.run(20).metrics["reclaimer.time_idle"] == approx(2)


@pytest.mark.parametrize("when", [1.5, 2.5])
def test_a_cancelled_transfer_lifts_the_lock_and_leaves_no_pause_behind(when):
    plant = yard(rakes=2, shunt=1)
    plant.run(when)
    plant["dumper"].transfer.cancel()
    metrics = plant.run(20).metrics
    assert metrics["reclaimer.time_idle"] == approx(when - 1)
    assert metrics["trains.time_shunt"] == approx(max(when - 2, 0))
    assert metrics["trains.time_travel"] == approx(20 - when)


@pytest.mark.parametrize(
    ("units", "words"), [("dumper", "take it out of locks_out"), (["reclaimr"], "reclaimer")]
)
def test_wrong_units_are_refused(units, words):
    with pytest.raises(drs.ModelError, match=words):
        yard(locks_out=units).run(1)


def test_a_file_names_what_is_locked_out(tmp_path):
    path = tmp_path / "yard.toml"
    path.write_text(
        """
        format = 1
        connect = [["dumper", "pile"], ["feed", "ship"]]
        [units]
        dumper = { type = "unloader", rate = 50 }
        feed = { type = "source", rate = 10 }
        pile = { type = "sink" }
        ship = { type = "sink" }
        [fleets.trains]
        count = 1
        payload = 100
        cycle = [{ unload = "dumper", locks_out = ["feed"] }, { travel = 100 }]
        """
    )
    assert drs.load(path).run(5).metrics["ship.total_in"] == approx(30)


def test_the_mass_on_board_follows_transfers_in_hand():
    plant = yard(count=2)
    plant.connect(plant["reclaimer"], plant.add(Loader("loader", 4)))
    barges = plant.add(Fleet("barges", 1, 100, [Load("loader"), Travel(100)]))
    plant.run(1.5)
    assert (plant["trains"].filled, plant["trains"].on_board) == approx((200, 175))
    assert (barges.filled, barges.on_board) == approx((0, 4))
    plant.reset()
    assert plant["trains"].filled == 0
