"""Batches with a recipe, a yield and a cleaning time."""

import pytest
from pytest import approx

import drs
from rigs import from_text, outage, put, run

MIXER = """
connect = [["sand", "mixer", "out"], ["lime", "mixer", "dust"]]
[units]
sand = { type = "source", rate = 60 }
lime = { type = "source", rate = 10 }
out = { type = "sink", rate = 72 }
dust = { type = "sink" }
[units.mixer]
type = "batch"
size = 80
duration = 3
recipe = { sand = 3, lime = 1 }
yields = "90%"
waste = "dust"
cleaning = "30 min"
"""


def test_the_slowest_ingredient_sets_the_time_to_fill():
    metrics = run(from_text(MIXER), 4 * (2 + 3 + 1 + 0.5))
    totals = [metrics[key] for key in ("sand.total_out", "lime.total_out", "out.total_in")]
    assert totals == approx([240, 80, 288])
    assert (metrics["dust.total_in"], metrics["mixer.batches"]) == approx((32, 4))


def test_ingredients_in_turn():
    plant = from_text(MIXER, {"mixer.in_turn": True})
    metrics = run(plant, 1.5)
    assert (metrics["sand.total_out"], metrics["lime.total_out"]) == approx((60, 5))
    assert run(plant, 2 * 7.5 + 0.5)["sand.total_out"] == approx(150)


def test_an_outage_pauses_the_cleaning():
    plant = from_text(MIXER)
    outage(plant, "mixer", 6.25, 8.25)
    plant.run(8.4)
    assert plant["mixer"].phase == "cleaning"
    assert run(plant, 9.5)["lime.total_out"] == approx(30)


def test_a_new_recipe_begins_with_the_next_batch():
    plant = from_text(MIXER)
    put(plant, 1, "mixer.recipe", {"sand": 1, "lime": 0})
    metrics = run(plant, 10)
    assert (metrics["sand.total_out"], metrics["lime.total_out"]) == approx((140, 20))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("lime = 1 }", "lim = 1 }", r"mixer.recipe: unknown branch 'lim'"),
        (", lime = 1 }", " }", "mixer.recipe leaves out 'lime'"),
        ("lime = 1 }", "lime = -1 }", "mixer.recipe.lime is negative"),
        ('waste = "dust"', "", "2 outlets"),
        ('"90%"', "90", "from 0 to 1"),
    ],
)
def test_mistakes_are_named(old, new, message):
    with pytest.raises(drs.ModelError, match=message):
        from_text(MIXER.replace(old, new)).run(1)


def test_a_loss_needs_a_way_out():
    text = MIXER.replace('waste = "dust"', "").replace('"mixer", "dust"]', '"mixer"]')
    with pytest.raises(drs.ModelError, match="needs a way out"):
        from_text(text.replace('dust = { type = "sink" }', "")).run(1)
