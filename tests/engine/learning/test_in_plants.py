"""Learned distributions read their inputs from the running model."""

import numpy as np
import pytest

import drs
from drs.learning import learn
from units import Batch, Fill, Fleet, Sink, Source, Stockpile, Travel, Valve

LEARNED = '{{ dist = "learned", file = "net.json", unit = "min", inputs = {{ mass = "{}" }} }}'


@pytest.fixture(scope="module")
def network():
    """The time is a hundredth of the mass, give or take 2%."""
    rng = np.random.default_rng(0)
    mass = rng.uniform(100, 500, 1500)
    table = {"mass": mass, "time": mass / 100 * rng.lognormal(0, 0.02, 1500)}
    return learn(table, "time", ["mass"], components=1, steps=600)


@pytest.fixture
def model(network, tmp_path):
    """A model file in a folder of its own, in which two steps and a repair are learned."""

    def write(step="vehicle.load", repair="yard.level", payload=300):
        network.save(tmp_path / "site" / "net.json")
        file = tmp_path / "site" / "model.toml"
        file.write_text(f"""
            format = 1
            until = 10
            connect = [["feed", "out"], ["yard", "shut"]]
            [units]
            feed = {{ type = "source", rate = 1 }}
            out = {{ type = "sink" }}
            yard = {{ type = "stockpile", level = 400 }}
            shut = {{ type = "sink", rate = 0 }}
            [[failures]]
            units = ["feed"]
            uptime = "6 min"
            repair = {LEARNED.format(repair)}
            [fleets.trucks]
            count = 3
            payload = {payload}
            cycle = [{{ fill = 0 }}, {{ travel = {LEARNED.format(step)} }}, {{ dump = 0 }}]
        """)
        return file

    return write


@pytest.mark.filterwarnings("error")
def test_in_a_model_file(model):
    metrics = drs.load(model()).run().metrics
    assert metrics["trucks.mean_trip"] == pytest.approx(3 / 60, rel=0.03)
    assert metrics["feed.time_down"] == pytest.approx(10 * 4 / (4 + 6), rel=0.03)


def test_a_repair_reads_the_level_at_the_failure(network):
    plant = drs.Plant()
    plant.connect(plant.add(Source("feed", rate=100)), plant.add(Stockpile("yard")))
    plant.add(drs.Failure(["feed"], uptime=2, repair=network.given({"mass": "yard.level"})))
    assert plant.run(until=11).metrics["feed.time_down"] == pytest.approx(2 + 4, rel=0.05)


@pytest.mark.parametrize(("path", "hours"), [("unit.level", 4), ("bypass.outflow", 2)])
def test_a_batch_reads_levels_and_rates(network, path, hours):
    plant = drs.Plant()
    kiln = Batch("kiln", 400, network.given({"mass": path}))
    plant.connect(*map(plant.add, [Source("feed", rate=400), kiln, Sink("out", rate=400)]))
    plant.connect(*map(plant.add, [Source("more"), Valve("bypass", rate=200), Sink("away")]))
    batches = plant.run(until=600).metrics["kiln.batches"]
    assert batches == pytest.approx(600 / (1 + hours + 1), rel=0.03)


def test_each_vehicle_reads_its_own_load(network):
    plant = drs.Plant()
    cycle = [Fill(0), Travel(network.given({"mass": "vehicle.load"}))]
    plant.add(Fleet("small", 2, 150, cycle))
    plant.add(Fleet("large", 2, 450, cycle))
    metrics = plant.run(until=200).metrics
    assert metrics["small.mean_trip"] == pytest.approx(1.5, rel=0.03)
    assert metrics["large.mean_trip"] == pytest.approx(4.5, rel=0.03)


def test_draws_follow_the_seed_and_the_replication(model):
    runs = [drs.Model(model()).run(*key).metrics for key in ((0, 0), (0, 0), (0, 1), (1, 0))]
    assert runs[0] == runs[1]
    assert len({run["feed.time_down"] for run in runs}) == 3


def test_a_far_input_warns_once_in_each_run(model):
    far = drs.Model(model(payload=900))
    for replication in range(2):
        with pytest.warns(drs.ModelWarning, match=r"\(vehicle.load\).*far above") as caught:
            far.run(replication=replication)
        assert len(caught) == 1


@pytest.mark.filterwarnings("always")
def test_the_command_warns_once_for_all_replications(model, command):
    ran = command(f"run {model(payload=900)} --reps 3 --jobs 1")
    assert (ran.code, ran.err.count("far above")) == (0, 1)


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("level", 'give a path such as "yard.level"'),
        ("1.5 kt", "a bare number"),
        ("yrad.level", "did you mean 'yard'"),
        ("yard.levle", "did you mean 'level'"),
        ("vehicle.load", "unknown name 'vehicle'"),
    ],
)
def test_a_bad_path_is_named(model, command, path, message):
    ran = command(f"check {model(repair=path)}")
    assert ran.code == 2
    assert path in ran.err
    assert message in ran.err
