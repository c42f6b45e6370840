"""Products, vehicles and cargoes, against hand calculations."""

import pytest
from pytest import approx

import drs
from units import (
    Combiner,
    Conveyor,
    Divider,
    Fill,
    Fleet,
    Load,
    Loader,
    Sink,
    Source,
    Stockpile,
    Travel,
    Unload,
    Unloader,
    Valve,
    Vehicle,
)
from units.materials import Converter, Materials, ProductValve

pytestmark = pytest.mark.filterwarnings("error")


def build(parts, *routes):
    plant = drs.Plant()
    plant.add(Materials("ore", ["fe"], {"rich": {"fe": 0.6}, "lean": {"fe": 0.4}}))
    for part in parts:
        plant.add(part)
    for route in routes:
        plant.connect(*route.split())
    return plant


def piles(level=0, capacity=1e6):
    return [
        Stockpile("a", capacity, level, product="rich"),
        Stockpile("b", capacity, level, product="lean"),
    ]


def vehicle(material, load=0, name="ship"):
    made = Vehicle(name, 100, load)
    made.material = material
    return made


@pytest.mark.parametrize("transit", [0, 0.3])
def test_each_product_finds_its_pile_at_its_own_rate(transit):
    parts = [Unloader("dumper", rates={"rich": 100, "lean": 50}), Conveyor("belt", 100, transit)]
    plant = build([*parts, Divider("split"), *piles()], "dumper belt split a", "split b")
    for product in ("rich", "lean", "rich"):
        plant["dumper"].unload(vehicle(product, 100, product))
    result = plant.run(5)
    assert (result.metrics["a.level.rich"], result.metrics["b.level.lean"]) == approx((200, 100))
    assert result.metrics["a.level.lean"] + result.metrics["b.level.rich"] < 1e-10
    assert list(result.logs["dumper.cargoes"]["time"]) == approx([1, 3, 4])


def test_a_full_pile_blocks_its_product():
    parts = [Source("feed", 10, material="rich"), Divider("split"), *piles(capacity=30)]
    plant = build(parts, "feed split a", "split b")
    metrics = plant.run(10).metrics
    assert (metrics["a.level"], metrics["b.level"], metrics["feed.time_blocked"]) == (30, 0, 7)
    plant["feed"].material = "lean"
    assert plant.run(12).metrics["b.level.lean"] == approx(20)


def test_a_branch_belt_takes_only_the_product_of_its_pile():
    parts = [Source("feed", 10, material="rich"), Divider("split"), *piles()]
    parts += [Conveyor("to_a", 10, 1), Valve("gate"), Conveyor("to_b", 10, 1)]
    metrics = build(parts, "feed split to_a a", "split gate to_b b").run(5).metrics
    assert (metrics["a.level"], metrics["to_b.total_in"]) == approx((40, 0))


def test_two_products_take_turns_on_one_way():
    parts = [Source("x", 10, 30, "rich"), Source("y", 10, 20, "lean"), Combiner("join")]
    plant = build([*parts, Divider("split"), *piles()], "x join split a", "y join", "split b")
    assert plant.run(4).metrics["b.level"] == approx(10)
    assert plant.run(9).metrics["a.level.rich"] == approx(30)


def test_a_product_that_nothing_takes_waits_with_a_warning():
    plant = build([Source("feed", 10, material="lean"), piles()[0]], "feed a")
    with pytest.warns(drs.ModelWarning, match="nothing after 'feed' takes 'lean'"):
        assert plant.run(1).metrics["a.level"] == 0


def test_each_fleet_is_loaded_from_its_own_pile():
    parts = [*piles(1000), Combiner("join"), Loader("loader", 100, rates={"lean": 50})]
    parts += [
        Fleet(product + "_ships", 1, 100, [Load("loader"), Travel(9)], material=product)
        for product in ("rich", "lean")
    ]
    result = build(parts, "a join loader", "b join").run(8)
    log = result.logs["loader.cargoes"]
    assert list(log["vehicle"]) == ["lean_ships_1", "rich_ships_1"]
    assert (list(log["time"]), list(log["grade.fe"])) == (approx([2, 3]), approx([0.4, 0.6]))
    assert result.metrics["loader.grade.fe"] == approx(0.5)
    assert result.metrics["loader.lowest_grade.fe"] == approx(0.4)
    assert result.metrics["loader.highest_grade.fe"] == approx(0.6)


def test_two_loaders_draw_two_products_at_once():
    parts = [*piles(1000), Loader("one", 100), Loader("two", 100)]
    gates = [(pile, loader) for pile in "ab" for loader in ("one", "two")]
    parts += [Valve(pile + loader) for pile, loader in gates]
    plant = build(parts, *(f"{pile} {pile}{loader} {loader}" for pile, loader in gates))
    plant["one"].load(vehicle("lean"))
    plant["two"].load(vehicle("rich"))
    metrics = plant.run(0.5).metrics
    assert (metrics["one.total_in.lean"], metrics["two.total_in.rich"]) == approx((50, 50))


def test_what_is_left_on_a_belt_is_not_loaded_into_the_wrong_ship():
    parts = [*piles(1000), Combiner("join"), Conveyor("belt", 100, 0.2), Loader("loader")]
    plant = build(parts, "a join belt loader", "b join")
    plant["loader"].load(vehicle("rich"))
    plant["loader"].load(vehicle("lean"))
    with pytest.warns(drs.ModelWarning, match="'loader' is offered 'rich'"):
        assert plant.run(5).metrics["loader.total_in"] == approx(100)


def test_a_return_way_clears_the_belt_between_products():
    parts = [*piles(1000), Combiner("join"), Conveyor("belt", 100, 0.2), Loader("loader")]
    parts += [Divider("chute", priority=["loader"]), Sink("spill")]
    plant = build(parts, "a join belt chute loader", "b join", "chute spill")
    plant["loader"].load(vehicle("rich"))
    second = plant["loader"].load(vehicle("lean"))
    metrics = plant.run(second).metrics
    assert (plant.env.now, metrics["spill.total_in.rich"]) == approx((2.4, 20))
    assert metrics["loader.total_in.lean"] == approx(100)


def test_a_blend_moves_at_the_harmonic_mean_and_can_be_named():
    parts = [*piles(1000), Combiner("join", ratio={"a": 1, "b": 3}), Sink("out", product="lean")]
    parts += [ProductValve("feeder", {"rich": 100, "lean": 50}), Converter("name", product="lean")]
    metrics = build(parts, "a join feeder name out", "b join").run(1).metrics
    assert metrics["out.total_in.lean"] == approx(1 / (0.25 / 100 + 0.75 / 50))
    assert metrics["out.grade.fe"] == approx(0.45)


def test_a_truck_carries_its_load_from_one_unit_to_another():
    parts = [Stockpile("pile", level=60, material="lean", reclaim="fifo"), Loader("loader", 100)]
    parts += [Source("feed", 100, material="rich"), Unloader("tip", 100), Sink("out")]
    parts += [Fleet("trucks", 1, 100, [Load("loader"), Travel(1), Unload("tip"), Travel(1)])]
    result = build(parts, "feed pile loader", "tip out").run(7.5)
    assert list(result.logs["tip.cargoes"]["grade.fe"]) == approx([0.48, 0.6])
    assert result.metrics["out.total_in.lean"] == approx(60)


def test_a_vehicle_forgets_what_it_has_unloaded():
    cycle = [Load("loader"), Unload("tip"), Fill(1, {"fe": 0.1}), Unload("tip")]
    parts = [Source("feed", 100, material="rich"), Loader("loader"), Unloader("tip", 100)]
    plant = build([*parts, Sink("out"), Fleet("trucks", 1, 100, cycle)], "feed loader", "tip out")
    assert list(plant.run(6.5).logs["tip.cargoes"]["grade.fe"]) == approx([0.6, 0.1, 0.6])


def test_hatches_are_one_cargo_on_top_of_a_part_load():
    plant = build([Source("feed", 10, material="rich"), Loader("loader")], "feed loader")
    ship = vehicle({"fe": 0.1}, load=50)

    def hatches():
        yield plant["loader"].load(ship, 30)
        plant["feed"].material = "lean"
        yield plant["loader"].load(ship, 20)

    plant.env.process(hatches())
    log = plant.run(9).logs["loader.cargoes"]
    assert (list(log["mass"]), list(log["grade.fe"])) == (approx([50]), approx([0.52]))
    assert plant["ore"].grade(ship)["fe"] == approx(0.31)


@pytest.mark.parametrize(
    ("pile", "message"),
    [
        (lambda: Stockpile("a", product="rick"), "did you mean 'rich'"),
        (lambda: Stockpile("a", level=1, product="rich", material="lean"), "but holds 'lean'"),
    ],
)
def test_a_wrong_pile_is_refused(pile, message):
    with pytest.raises(drs.ModelError, match=message):
        build([Source("feed", 1), pile()], "feed a").run(1)


def test_a_vehicle_of_a_fleet_may_have_an_order_of_its_own():
    fleet = Fleet("ships", 1, 100, [Travel(1)], material="rich")
    build([fleet]).run(0.5)
    ship = fleet.vehicles[0]
    fleet.fill(ship, "lean")
    assert ship.order == "rich"
    ship.load, ship.material = 0, "lean"
    assert ship.order == "lean"


@pytest.mark.parametrize("transits", [(0, 0.4), (0.13, 0.4), (0, 0)])
def test_two_dumpers_share_a_belt_without_blending(transits):
    parts = [*piles(), Combiner("join"), Conveyor("belt", 120, 0.2), Divider("split")]
    for name, product, transit in zip("xy", ("rich", "lean"), transits, strict=True):
        parts += [Unloader(name, 100), Conveyor(name + "_belt", 100, transit)]
        cycle = [Unload(name), Fill(drs.Exponential(2))]
        parts += [Fleet(product + "_trains", 2, 70, cycle, material=product)]
    plant = build(parts, "x x_belt join belt split a", "y y_belt join", "split b")
    metrics = plant.run(40).metrics
    assert metrics["a.level.lean"] + metrics["b.level.rich"] < 1e-9
    assert min(metrics["a.level"], metrics["b.level"]) > 1000
    assert metrics["ore.balance_error"] < 1e-9
