"""The flow rules on networks small enough to work out by hand."""

import pytest
from pytest import approx

import drs
from plants import plant_of
from units import Combiner, Conveyor, Divider, Sink, Source, Tank, Valve


def outflows(plant, names):
    return [plant[name].outflow for name in names.split()]


def inflows(plant, names):
    return [plant[name].inflow for name in names.split()]


def test_nested_dividers_each_split_their_own_flow():
    plant = plant_of(
        [Source("feed", 100), Divider("z"), Sink("a")],
        ["z", Divider("y"), Sink("b", 10)],
        ["y", Sink("c")],
    )
    assert inflows(plant, "a b c") == approx([50, 10, 40])


def test_nested_combiners_each_split_their_own_flow():
    plant = plant_of(
        [Source("b", 100), Combiner("first"), Combiner("second"), Sink("out", 100)],
        [Source("c", 100), "first"],
        [Source("a", 100), "second"],
    )
    assert outflows(plant, "a b c") == approx([50, 25, 25])


def test_a_divider_does_not_bid_against_the_combiner_that_limits_it():
    plant = plant_of(
        [Source("a", 100), Divider("d1"), Combiner("join"), Sink("out", 100)],
        [Source("b", 100), Divider("d2"), "join"],
        ["d1", Sink("x", 10)],
        ["d2", Sink("y", 10)],
    )
    assert outflows(plant, "a b") == approx([60, 60])


def test_a_blend_on_one_branch_does_not_draw_the_whole_feed():
    plant = plant_of(
        [Source("feed", 100), Divider("tower"), Sink("plain")],
        ["tower", Combiner("dose", ratio={"tower": 50, "lime": 1}), Sink("dosed")],
        [Source("lime"), "dose"],
    )
    assert inflows(plant, "plain dosed") == approx([50, 51])


def test_two_screens_share_a_belt_equally_whatever_their_ratios():
    plant = plant_of(
        [Source("a"), Divider("s1", ratio={"belt": 1, "x": 1}), Combiner("belt"), Sink("out", 50)],
        [Source("b"), Divider("s2", ratio={"belt": 1, "y": 9}), "belt"],
        ["s1", Sink("x")],
        ["s2", Sink("y")],
    )
    assert inflows(plant, "x y") == approx([25, 225])


def test_an_empty_bin_gets_its_share_of_what_rerouting_frees():
    plant = plant_of(
        [Source("feed", 100), Divider("tower"), Combiner("join"), Sink("x", 50)],
        [Source("other", 50), "join"],
        ["tower", Tank("bin", 10), Sink("a", 100)],
        ["tower", Sink("b")],
    )
    assert inflows(plant, "a b x") == approx([50, 50, 50])


def test_two_empty_bins_share_a_combiner():
    plant = plant_of(
        [Source("a", 100), Tank("one"), Combiner("join"), Sink("out", 100)],
        [Source("b", 100), Tank("two"), "join"],
    )
    assert outflows(plant, "one two") == approx([50, 50])


def test_a_full_bin_is_drawn_first_as_far_as_that_lets_it_receive():
    plant = plant_of(
        [Source("a", 70), Tank("bin", 5, 5), Combiner("join"), Sink("out", 100)],
        [Source("b", 100), "join"],
    )
    assert outflows(plant, "a b") == approx([70, 30])


def test_a_share_of_zero_takes_only_the_overflow():
    tower = Divider("tower", share={"a": 1, "b": 0})
    plant = plant_of([Source("feed", 100), tower, Sink("a", 70)], ["tower", Sink("b")])
    assert inflows(plant, "a b") == approx([70, 30])


@pytest.mark.parametrize(
    ("names", "ranks", "winner"),
    [("ab", (0, 0), 0), ("ba", (0, 0), 1), ("ab", (1, 0), 1)],
)
def test_rival_priorities_go_by_rank_and_then_by_name(names, ranks, winner):
    plant = plant_of([Combiner("join"), Sink("out", 100)])
    for name, rank in zip(names, ranks, strict=True):
        tower = plant.add(Divider(name, priority=["join"], rank=rank))
        plant.connect(plant.add(Source(f"{name}_feed", 100)), tower, "join")
        plant.connect(tower, plant.add(Sink(f"{name}_spill")))
    assert plant[f"{names[winner]}_spill"].inflow == 0
    assert plant[f"{names[1 - winner]}_spill"].inflow == 100


def test_upstream_decides_before_the_name():
    plant = plant_of(
        [
            Source("feed", 100),
            Divider("z", priority=["p"]),
            Valve("p"),
            Combiner("a", priority=["q"]),
        ],
        ["z", Valve("q"), "a", Sink("out")],
    )
    assert outflows(plant, "p q") == [100, 0]


def loop(feed, back, **split):
    return plant_of(
        [Source("feed", feed), Combiner("join"), Valve("belt", 100), Divider("tower", **split)],
        ["tower", Sink("out")],
        ["tower", Valve("back", back), "join"],
    )


def test_a_loop_carries_its_share_and_no_more():
    assert outflows(loop(10, 100, share={"out": 2, "back": 1}), "back belt") == approx([5, 15])


def test_a_loop_with_priority_fills_up_once_it_is_fed():
    assert outflows(loop(10, 50, priority=["back"]), "back feed") == [50, 10]


def test_an_unfed_loop_stands_still():
    plant = loop(0, 50, priority=["back"])
    assert (plant["belt"].outflow, plant["belt"].state) == (0, "starved")


def test_a_priority_that_only_a_ghost_could_meet_is_dropped():
    assert outflows(loop(10, 100, priority=["back"]), "back feed") == [0, 10]


def test_a_fed_loop_with_priority_and_no_limit_is_an_error():
    plant = loop(10, float("inf"), priority=["back"])
    plant["belt"].rate = float("inf")
    with pytest.raises(drs.SimulationError, match=r"nothing limits.*'tower'"):
        plant.run(1)


def test_a_ring_that_nothing_feeds_stands_still():
    plant = plant_of([Valve("a", 1), Valve("b", 1), "a"])
    assert plant.run(1).metrics["a.time_starved"] == 1


def test_a_huge_limit_written_for_unlimited_does_not_drown_the_real_ones():
    plant = plant_of(
        [Source("feed", 1e20), Divider("screen", ratio={"a": 1, "b": 2}), Sink("a", 1e-3)],
        ["screen", Sink("b", 1e15)],
    )
    assert inflows(plant, "a b") == approx([1e-3, 2e-3], rel=1e-12)


def test_belts_with_transit_are_rerouted_like_plain_ones():
    plant = plant_of(
        [
            Source("a", 100),
            Divider("tower"),
            Conveyor("p", 100, 1),
            Combiner("join"),
            Sink("x", 100),
        ],
        ["tower", Sink("y", 100)],
        [Source("b", 100), Conveyor("q", 100, 1), "join"],
    )
    plant.run(50)
    assert inflows(plant, "x y") == approx([100, 100])


def test_a_slowed_belt_gets_only_its_share_of_a_combiner():
    plant = plant_of(
        [Source("a", 100), Conveyor("belt", 100, 1), Combiner("join"), Sink("out", 100)],
        [Source("b", 100), "join"],
    )
    plant.run(50)
    assert outflows(plant, "a b") == approx([50, 50])


def test_the_sweep_alone_balances_but_falls_short(models):
    metrics = drs.load(models / "blocked_branch.toml", {"solver": "sweep"}).run().metrics
    assert [metrics["out_a.total_in"], metrics["out_b.total_in"]] == approx([10, 50])
    assert metrics["plant.balance_error"] == approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "metric", "value"),
    [
        ("tank_level", "tank.level", 105 / 11),
        ("batch_cycle", "out.total_in", 30),
        ("belt_stop", "out.total_in", 220),
        ("blend_switch", "a.total_out", 360),
        ("full_and_empty", "out.total_in", 600),
        ("train_and_ship", "dumper.total_out", 8000),
    ],
)
def test_the_sweep_is_exact_where_there_is_no_choice_of_route(models, name, metric, value):
    metrics = drs.load(models / f"{name}.toml", {"solver": "sweep"}).run().metrics
    assert metrics[metric] == approx(value)


def test_the_sweep_balances_a_recycle_loop(models):
    metrics = drs.load(models / "recycle.toml", {"solver": "sweep"}).run().metrics
    assert metrics["product.total_in"] == approx(0.7 * metrics["crusher.total_in"], abs=1e-9)
    assert metrics["product.total_in"] == approx(metrics["feed.total_out"], abs=1e-9)
    assert metrics["product.total_in"] > 0


def test_a_store_behind_a_loop_that_is_cut_off_gets_nothing():
    plant = plant_of(
        [Source("feed", 0), Combiner("join"), Conveyor("belt", 9, 1), Combiner("on")],
        ["on", Divider("tower"), Sink("out")],
        [Source("other", 0), "on"],
        ["tower", Valve("back", 5), "join"],
    )
    assert plant.run(5).metrics["belt.total_in"] == 0


def test_a_loop_downstream_does_not_cost_a_divider_its_share():
    plant = plant_of(
        [Source("a", 60), Combiner("join"), Divider("loop"), Sink("out", 60)],
        ["loop", Valve("back", 70), "join"],
        [Source("b", 60), Divider("tower"), Valve("p"), "join"],
        ["tower", Valve("q"), "join"],
    )
    assert outflows(plant, "a p q") == approx([20, 20, 20])
