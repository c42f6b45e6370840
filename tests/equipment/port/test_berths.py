"""Berths, lay-by berths, one-way channels and charters, against hand calculations."""

import pytest
from pytest import approx

import drs
from units import Fleet, Load, Loader, Source, Travel, Vehicle
from units.port import (
    Arrivals,
    Berth,
    Channel,
    Charter,
    Moor,
    Notice,
    Release,
    Resource,
    Seize,
    Settle,
    Transit,
)


def plant_of(*parts, **options):
    plant = drs.Plant(**options)
    for part in parts:
        plant.add(part)
    return plant


def stay(time, berth="quay"):
    return [Seize(berth), Travel(time), Release(berth)]


def starts(result, name):
    log = result.logs[f"{name}.visits"]
    return dict(zip(log.vehicle, log.start, strict=True))


def test_occupancy_waits_and_the_log():
    plant = plant_of(Berth("quay"), Arrivals("ships", stay(4), times=[1, 2, 3]))
    early = plant.run(4).metrics
    assert (early["ships.queue"], early["quay.queue"], early["quay.max_wait"]) == (2, 2, 2)
    result = plant.run(20)
    rows = result.logs["quay.visits"][["arrived", "start", "end", "wait"]].values.tolist()
    assert rows == [[1, 1, 5, 0], [2, 5, 9, 3], [3, 9, 13, 6]]
    expected = {"occupancy": 0.6, "mean_wait": 3, "mean_queue": 0.45, "max_queue": 2, "visits": 3}
    assert {key: result.metrics[f"quay.{key}"] for key in expected} == approx(expected)


def test_the_warm_up_is_left_out():
    plant = plant_of(Berth("quay"), Arrivals("ships", stay(4), times=[1, 2, 3]))
    metrics = plant.run(17, warmup=7).metrics
    expected = {"occupancy": 0.6, "mean_wait": 6, "mean_queue": 0.2, "visits": 1}
    assert {key: metrics[f"quay.{key}"] for key in expected} == approx(expected)


@pytest.mark.parametrize("order", [1, -1])
def test_the_lower_priority_number_goes_first_even_within_an_instant(order):
    parts = [
        Berth("quay"),
        Arrivals("a", stay(2), times=[0, 0]),
        Arrivals("z", stay(2), times=[0, 4], priority=-1),
    ]
    found = starts(plant_of(*parts[::order]).run(10), "quay")
    assert found == {"z_1": 0, "a_1": 2, "z_2": 4, "a_2": 6}


def test_a_closed_berth_reopens_and_one_that_never_opens_warns():
    plant = plant_of(Berth("quay", 0), Arrivals("ships", stay(2), times=[0, 0]))
    with pytest.warns(drs.ModelWarning, match="capacity has been 0"):
        plant.run(5)
    plant["quay"].capacity = 2
    result = plant.run(9)
    assert starts(result, "quay") == {"ships_1": 5, "ships_2": 5}
    assert result.metrics["quay.occupancy"] == approx(0.5)


@pytest.mark.parametrize(("places", "ends"), [(0, [8, 16, 24]), (1, [8, 13.5, 19])])
def test_a_lay_by_hides_the_way_in_and_nobody_overtakes(places, ends):
    cycle = [Seize("quay", layby="layby"), Travel(3), Moor("quay", 0.5), Travel(5), Release("quay")]
    ships = Arrivals("ships", cycle, times=[0, 0, 0])
    result = plant_of(Berth("quay"), Berth("layby", places), ships).run(30)
    assert list(result.logs["quay.visits"].end) == ends
    assert result.metrics["layby.visits"] == 2 * places


def test_a_channel_takes_convoys_one_way_and_starves_neither_side():
    inward = Arrivals("a", [Transit("channel", 2, direction="in")], times=[0, 1, 1.6])
    outward = Arrivals("b", [Transit("channel", 2, direction="out")], times=[1.5])
    result = plant_of(Channel("channel", 5), inward, outward).run(10)
    assert starts(result, "channel") == {"a_1": 0, "a_2": 1, "b_1": 3, "a_3": 5}


def test_a_channel_can_be_held_over_several_steps():
    cycle = [Seize("channel", direction="in"), Travel(1), Travel(2), Release("channel")]
    result = plant_of(Channel("channel"), Arrivals("a", cycle, times=[0, 0])).run(10)
    assert starts(result, "channel") == {"a_1": 0, "a_2": 3}


def crossing(first, second):
    return [Seize(first), Travel(1), Seize(second), Travel(1), Release(first), Release(second)]


def test_a_deadlock_names_who_holds_what():
    a, b = Fleet("a", 1, 0, crossing("quay", "tug")), Fleet("b", 1, 0, crossing("tug", "quay"))
    with pytest.raises(drs.SimulationError, match="deadlock at time 1") as error:
        plant_of(Berth("quay"), Resource("tug"), a, b).run(10)
    assert "a_1 holds 'quay' and waits for 'tug'" in str(error.value)
    assert "b_1 holds 'tug' and waits for 'quay'" in str(error.value)


def test_a_ship_that_waits_in_the_channel_for_the_berth_is_a_deadlock():
    cycle = [Seize("channel"), Travel(1), Seize("quay"), Release("channel"), Travel(5)]
    ships = Fleet("ships", 2, 0, [*cycle, Transit("channel", 1, leaving="quay")])
    with pytest.raises(drs.SimulationError, match="deadlock at time 6"):
        plant_of(Berth("quay"), Channel("channel"), ships).run(10)


def test_a_ring_that_a_third_vehicle_will_open_is_no_deadlock():
    parts = [
        Arrivals("a", crossing("quay", "tug"), times=[0]),
        Arrivals("b", crossing("tug", "quay"), times=[0]),
        Arrivals("c", stay(5, "tug"), times=[0]),
    ]
    result = plant_of(Berth("quay"), Resource("tug", 2), *parts).run(10)
    assert starts(result, "quay") == {"a_1": 0, "b_1": 6}


def test_a_process_of_ones_own_may_give_up():
    plant = plant_of(Berth("quay"), Resource("tug"))
    env, got = plant.env, {}

    def ship(name, first, second, patience):
        vehicle = Vehicle(name, 0)
        with plant[first].request(vehicle) as held:
            yield held
            with plant[second].request(vehicle) as claim:
                yield claim | env.timeout(patience)
                got[name] = (claim.triggered, env.now)

    env.process(ship("a", "quay", "tug", 3))
    env.process(ship("b", "tug", "quay", 9))
    plant.run(10)
    assert got == {"a": (False, 3), "b": (True, 3)}


@pytest.mark.parametrize(
    ("cycle", "message"),
    [
        ([Seize("quay"), Travel(1)], "keeps it"),
        ([Travel(1), Release("quay")], "without holding"),
        (stay(1, "qay"), "did you mean 'quay'"),
        ([Seize("quay", layby="channel"), Release("quay")], "moor"),
        ([Transit("quay", 1)], "unknown channel"),
        ([Transit("channel", 1)], "which way"),
        ([Notice("terms"), Travel(1)], "settle"),
        ([Travel(1), Settle("terms")], "notice"),
    ],
)
def test_a_cycle_that_makes_no_sense_is_refused(cycle, message):
    parts = [Berth("quay"), Channel("channel", 2), Charter("terms", 1, laytime=1)]
    with pytest.raises(drs.ModelError, match=message):
        plant_of(*parts, Fleet("ships", 1, 0, cycle)).run(5)


def chartered(hours, unit="h", hour=1, **terms):
    cycle = [Notice("terms"), Travel((hours - 10) * hour), Load("loader"), Settle("terms")]
    charter = Charter("terms", 15_000, turn_time=3 * hour, **terms)
    ships = Arrivals("ships", cycle, 48_000, times=[2 * hour])
    plant = plant_of(Source("yard"), Loader("loader", 4800 / hour), charter, ships, time_unit=unit)
    plant.connect("yard", "loader")
    return plant


@pytest.mark.parametrize(("unit", "hour"), [("h", 1), ("min", 60)])
def test_two_hours_over_fifteen_cost_1250(unit, hour):
    plant = chartered(17, unit, hour, rate=4000 / hour)
    assert plant.run(18 * hour).metrics["terms.unsettled"] == approx(625)
    result = plant.run(30 * hour)
    assert result.metrics["terms.total_demurrage"] == approx(1250)
    assert result.metrics["terms.calls_on_demurrage"] == 1
    row = result.logs["terms.statements"].iloc[0]
    assert (row.cargo, row.allowed, row.used) == approx((48_000, 15 * hour, 17 * hour))


@pytest.mark.parametrize(("despatch", "earned"), [(None, 625), (0, 0), (15_000, 1250)])
def test_despatch_is_at_half_the_rate_unless_given(despatch, earned):
    metrics = chartered(13, laytime=12, despatch=despatch).run(30).metrics
    assert (metrics["terms.total_despatch"], metrics["terms.net_cost"]) == approx((earned, -earned))
