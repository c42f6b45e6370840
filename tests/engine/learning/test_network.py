import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

from drs.errors import ModelError, ModelWarning
from drs.learning import learn, load
from drs.randomness import Uniform, distribution, stream


@pytest.fixture(scope="module")
def network():
    """The mean is a hundredth of the mass, times 1 plus a tenth of the moisture."""
    rng = np.random.default_rng(0)
    mass, moisture = rng.uniform(100, 300, 1500), rng.uniform(0, 10, 1500)
    hours = mass / 100 * (1 + moisture / 10) * rng.gamma(100, 0.01, 1500)
    table = {"mass": mass, "moisture": moisture, "hours": hours}
    return learn(table, "hours", ["mass", "moisture"], steps=300)


@pytest.fixture
def file(network, tmp_path):
    network.save(tmp_path / "hours.json")
    return tmp_path / "hours.json"


def rng():
    return stream(0, 0, "test")


def average(draw):
    return np.mean([draw() for _ in range(1000)])


def test_a_path_is_read_at_each_draw(file):
    state = {"vehicle.load": 120.0}
    inputs = {"moisture": 5, "mass": "vehicle.load"}
    learned = distribution({"dist": "learned", "file": str(file), "inputs": inputs}, "dump")
    draw = learned.sampler(rng(), lambda path: lambda: state[path])
    assert type(draw()) is float
    assert average(draw) == pytest.approx(1.8, rel=0.04)
    state["vehicle.load"] = 280.0
    assert average(draw) == pytest.approx(4.2, rel=0.04)
    assert learned.mean == pytest.approx(3, rel=0.05)
    with pytest.raises(ModelError, match="running model"):
        learned.draw(rng(), 1)


@pytest.mark.parametrize("mass", [Uniform(100, 200), {"dist": "uniform", "min": 100, "max": 200}])
def test_an_input_may_be_a_distribution(network, mass):
    learned = network.given({"mass": mass, "moisture": 5})
    drawn = learned.draw(rng(), 3000)
    sd = math.sqrt(1.01 * (2.25**2 + 1.5**2 / 12) - 2.25**2)
    assert (drawn.mean(), drawn.std()) == pytest.approx((2.25, sd), rel=0.06)
    assert (learned.mean, learned.sd) == pytest.approx((2.25, sd), rel=0.06)


def test_an_input_may_be_a_function(network):
    draw = network.given({"mass": lambda: 250, "moisture": 2}).sampler(rng())
    assert average(draw) == pytest.approx(3, rel=0.04)


def test_the_quick_sampler_draws_what_the_whole_network_does(network):
    masses, draw = np.linspace(100, 300, 300), network.sampler(rng())
    drawn = network.sample(rng(), {"mass": masses, "moisture": 3}, 300)
    assert [draw(mass, 3) for mass in masses] == pytest.approx(drawn, rel=1e-12)


def test_the_table_s_unit_is_converted(file):
    written = {"dist": "learned", "file": file, "inputs": {"mass": "a.b", "moisture": 5}}
    learned = distribution(written | {"unit": "h"}, "dump", {"1 h": 60}.get)
    assert average(learned.sampler(rng(), lambda _: lambda: 200)) == pytest.approx(180, rel=0.04)


@pytest.mark.filterwarnings("error")
def test_far_inputs_warn_once(network):
    masses = iter([305, 900, 950, 2])
    draw = network.given({"mass": masses.__next__, "moisture": 5}).sampler(rng())
    draw()
    with pytest.warns(ModelWarning, match="'mass'.*far above the training data") as caught:
        draw(), draw(), draw()
    assert len(caught) == 1


@pytest.mark.parametrize("mass", [math.nan, math.inf, None, "12"])
def test_an_input_that_is_no_number_stops_the_draw(network, mass):
    with pytest.raises(ModelError, match="input 'mass'"):
        network.sampler(rng())(mass, 5)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"mass": 1}, "'moisture' too"),
        ({"mass": 1, "moist": 1}, "did you mean 'moisture'"),
        ({"mass": 1, "moisture": 1, "wind": 1}, "unknown input 'wind'"),
        ({"mass": True, "moisture": 1}, "input 'mass' must be a number"),
        (["mass"], "inputs must give each of"),
    ],
)
def test_bad_inputs_are_named(file, inputs, message):
    with pytest.raises(ModelError, match=f"^dump.*{message}"):
        distribution({"dist": "learned", "file": file, "inputs": inputs}, "dump")


def test_a_saved_network_draws_the_same_with_numpy_alone(network, file):
    code = (
        "import sys; sys.modules['scipy'] = sys.modules['autograd'] = None;"
        "from drs.learning import load; from drs.randomness import stream;"
        "learned = load(sys.argv[1]).given({'mass': 150, 'moisture': 2});"
        "print(learned.sampler(stream(0, 0, 'test'))())"
    )
    printed = subprocess.check_output([sys.executable, "-c", code, file], text=True)
    twin = pickle.loads(pickle.dumps(network.given({"mass": 150, "moisture": 2})))
    assert float(printed) == twin.sampler(rng())()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data.update(format=2), "format 2"),
        (lambda data: data.pop("kind"), "not a whole learned distribution"),
        (lambda data: data.pop("mixture"), "'mixture' is missing"),
        (lambda data: data["layers"].pop(), "layers do not fit"),
        (lambda data: data["layers"][0]["biases"].__setitem__(0, math.nan), "finite numbers"),
        (lambda data: data["mixture"].update(points=[-1]), "negative"),
        (lambda data: data["inputs"][0].update(sd=0), "sd is 0"),
    ],
)
def test_a_damaged_file_is_refused(file, spoil, message):
    data = json.loads(file.read_text())
    spoil(data)
    file.write_text(json.dumps(data))
    with pytest.raises(ModelError, match=f"hours.json.*{message}"):
        load(file)


def test_a_cut_or_missing_file_is_refused(file):
    file.write_bytes(file.read_bytes()[:500])
    with pytest.raises(ModelError, match="not a whole"):
        load(file)
    with pytest.raises(ModelError, match="cannot read"):
        load(file.with_name("none.json"))
