"""A fleet's time by activity; hatches, rakes and the trim."""

import pytest
from pytest import approx

import drs
from units import Dump, Fill, Fleet, Load, Loader, Sink, Source, Travel, Unload, Unloader
from units.port import Arrivals, Delay


def dumper(rate=1000, **options):
    plant = drs.Plant(**options)
    plant.connect(plant.add(Unloader("dumper", rate)), plant.add(Sink("yard")))
    return plant


def loaders(*names, **options):
    plant = drs.Plant(**options)
    for name in names:
        plant.connect(plant.add(Source(f"to_{name}")), plant.add(Loader(name, 1000)))
    return plant


def times(metrics, fleet):
    head = f"{fleet}.time_"
    return {key.removeprefix(head): v for key, v in metrics.items() if key.startswith(head)}


def bars(result, fleet, vehicle):
    log = result.logs[f"{fleet}.activities"]
    rows = log[log.vehicle == vehicle].itertuples()
    return [(row.activity, row.place, round(row.start, 9), round(row.end, 9)) for row in rows]


def test_rakes_keep_the_dumper_while_they_are_shunted_and_free_it_to_reconnect():
    plant = dumper(trace=True)
    cycle = [Unload("dumper", rakes=[2, 1], shunt=0.5), Delay(1, name="reconnect"), Travel(10)]
    plant.add(Fleet("trains", 2, 3000, cycle))
    result = plant.run(9)
    assert bars(result, "trains", "trains_2") == [
        ("queue", "dumper", 0, 3.5),
        ("unload", "dumper", 3.5, 5.5),
        ("shunt", "dumper", 5.5, 6),
        ("unload", "dumper", 6, 7),
        ("reconnect", "", 7, 8),
        ("travel", "", 8, 9),
    ]
    expected = {"queue": 3.5, "unload": 6, "shunt": 1, "reconnect": 2, "travel": 5.5}
    assert times(result.metrics, "trains") == approx(expected)
    assert result.metrics["trains.mean_time_unload"] == approx(3.5)


def test_hatches_pause_and_the_trim_is_slower():
    plant = loaders("quay")
    step = Load("quay", hatches=4, pause=0.25, trim=500, trim_rate=250)
    plant.add(Arrivals("ships", [step], 8000, times=[0]))
    assert plant.run(2.2).metrics["quay.total_in"] == approx(2000)
    assert plant.run(9.25).metrics["quay.total_in"] == approx(7750)
    assert plant.run(20).metrics["ships.mean_time_load"] == approx(7.5 + 3 * 0.25 + 2)


def test_a_trim_may_span_hatches_and_a_failure_delays_the_pause():
    plant = loaders("quay", trace=True)
    step = Load("quay", hatches=2, pause=1, trim=3000, trim_rate=500)
    plant.add(Arrivals("ships", [step], 4000, times=[0]))
    plant.run(2)
    plant["to_quay"].fail()
    plant.run(5)
    plant["to_quay"].repair()
    assert [bar[3] for bar in bars(plant.run(20), "ships", "ships_1")] == [6, 7, 11]


def test_a_cancelled_transfer_ends_its_stages():
    plant = loaders("quay")
    plant.add(Arrivals("ships", [Load("quay", hatches=2, pause=5)], 2000, times=[0, 0]))
    plant.run(2)
    plant["quay"].transfer.cancel()
    metrics = plant.run(20).metrics
    assert metrics["quay.total_in"] == approx(3000)
    assert metrics["ships.mean_trip"] == approx((2 + 9) / 2)


def test_part_cargoes_and_the_least_busy_loader():
    plant = loaders("a", "b")
    plant.add(Arrivals("ships", [Load(["a", "b"], mass=2000)], 9000, times=[0, 1, 2.5]))
    metrics = plant.run(10).metrics
    assert (metrics["a.total_in"], metrics["b.total_in"]) == approx((4000, 2000))
    assert metrics["ships.mean_wait"] == 0


@pytest.mark.parametrize("warmup", [0, 37.3])
def test_the_activities_add_up_to_the_clock_and_to_the_log(warmup):
    plant = dumper(trace=True)
    draw = drs.Exponential(1)
    cycle = [Fill(draw), Travel(draw), Unload("dumper", rakes=3, shunt=draw), Travel(draw)]
    plant.add(Fleet("trains", 5, drs.Uniform(500, 1500), cycle))
    result = plant.run(200, warmup)
    spent, log = times(result.metrics, "trains"), result.logs["trains.activities"]
    assert sum(spent.values()) == approx(5 * (200 - warmup))
    assert (log.end - log.start).groupby(log.activity).sum().to_dict() == approx(spent)
    assert spent["unload"] == approx(result.metrics["dumper.time_working"])


def test_a_cycle_of_ones_own_can_name_its_activities():
    def cycle(vehicle):
        yield plant.env.timeout(3)
        vehicle.fleet.diary(vehicle).switch("refuel", "depot")
        yield plant.env.timeout(1)

    plant = drs.Plant()
    plant.add(Fleet("trucks", 2, 10, cycle))
    result = plant.run(10)
    assert times(result.metrics, "trucks") == {"cycle": 16, "refuel": 4, "queue": 0}
    assert "trucks.activities" not in result.logs


@pytest.mark.filterwarnings("ignore:.*does not follow")
def test_a_fill_sets_the_steps_material_or_else_the_fleets():
    plant = drs.Plant()
    cycle = [Fill(1, material={"fe": 0.6}), Dump(1), Fill(1), Dump(1)]
    fleet = plant.add(Fleet("trains", 1, 10, cycle, material="lump"))
    seen = [(plant.run(time), fleet.vehicles[0].material)[1] for time in (0.5, 1.5, 3.5)]
    assert seen == ["lump", {"fe": 0.6}, "lump"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"hatches": 0}, "one or more"),
        ({"hatches": 2.5}, "whole number"),
        ({"hatches": [1, -1]}, "negative"),
        ({"trim": 100}, "needs a trim_rate"),
        ({"name": 3}, "some text"),
    ],
)
def test_bad_stages_are_refused(keys, message):
    with pytest.raises(drs.ModelError, match=message):
        Load("quay", **keys)
