"""Keys that files and `--set` must reach, and those that must not pass unnoticed."""

import pytest
from pytest import approx

import drs
from units import Fill, Fleet, Load, Loader, Sink, Source, Travel, Unload, Unloader
from units.haulage import DumpSite, Shovel, TruckFleet
from units.port import Arrivals

SHARES = """
format = 1
until = 1
connect = [["rich", "blend", "mill", "screen", "product"], ["lean", "blend"], ["screen", "tails"]]

[materials.ore]
components = ["cu", "slime"]
products = { high = { cu = "4%" } }

[units]
rich = { type = "source", material = "high" }
lean = { type = "source", material = { cu = "10000 g/t" } }
blend = { type = "combiner", rate = 1000, ratio = { rich = "25%", lean = "75%" } }
mill = { type = "converter", turns = { other = { slime = "10%" } } }
screen = { type = "separator", recovery = { product = { cu = "80%", slime = "50%" } } }
product = { type = "sink" }
tails = { type = "sink" }
"""


def test_shares_may_be_written_as_percentages(tmp_path):
    (tmp_path / "mill.toml").write_text(SHARES)
    metrics = drs.load(tmp_path / "mill.toml").run().metrics
    assert metrics["product.total_in.cu"] == approx(0.8 * (10 + 7.5))
    assert metrics["product.total_in.slime"] == approx(0.5 * 0.1 * (1000 - 17.5))


def shuttle():
    plant = drs.Plant()
    plant.connect(plant.add(Source("mine")), plant.add(Loader("chute", 100)))
    plant.connect(plant.add(Unloader("dumper", 100)), plant.add(Sink("yard")))
    cycle = [Load(plant["chute"], hatches=2, pause=1), Unload("dumper"), Travel(1)]
    plant.add(Fleet("trains", 1, 100, cycle))
    return plant


@pytest.mark.parametrize(
    ("settings", "trip"),
    [
        ({}, 4),
        ({"1.hatches": 3}, 5),
        ({"1.pause": "30 min"}, 3.5),
        ({"1.pause": "+50%"}, 4.5),
        ({"1.mass": "50 t"}, 3),
        ({"1.trim_rate": 10, "1.trim": 10}, 4.9),
        ({"2.rakes": 2, "2.shunt": 2}, 6),
    ],
)
def test_settings_reach_the_steps_of_a_model_in_python(settings, trip):
    plant = drs.load(shuttle, {f"trains.cycle.{key}": each for key, each in settings.items()})
    assert plant.run(30).metrics["trains.mean_trip"] == approx(trip)


@pytest.mark.parametrize(
    "part",
    [
        Fleet("trains", 1, 10, [Fill(1)], material="lump"),
        Arrivals("trains", [Fill(1, material={"fe": 0.6})], 10, times=[0]),
        Shovel("trains", 1, material="lump"),
    ],
)
def test_a_material_that_nothing_follows_gives_a_warning(part):
    plant = drs.Plant()
    plant.add(part)
    with pytest.warns(drs.ModelWarning, match=r"trains gives .* add a Materials"):
        plant.run(1)


def test_trucks_have_on_board_what_is_loaded_and_not_yet_tipped():
    plant = drs.Plant()
    plant.connect(plant.add(Unloader("chute", 50)), plant.add(Sink("mill")))
    plant.add(Shovel("face", 1))
    plant.add(DumpSite("tip", into="chute"))
    trucks = plant.add(TruckFleet("trucks", 2, 100, haul=2, back=9))
    seen = [(plant.run(time), trucks.on_board)[1] for time in (0.5, 1.5, 2.5, 3.5, 6, 8)]
    assert seen == approx([0, 100, 200, 175, 50, 0])
