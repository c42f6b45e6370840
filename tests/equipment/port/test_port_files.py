"""Arrivals, timetables, tide tables and whole ports in model files."""

import pytest
from pytest import approx

import drs
from units.port import Arrivals, Delay, Tide

TRANSSHIPMENT = """
format = 1
until = 240
connect = [["yard", "shiploader"], ["crane", "ocean_hold"]]

[units]
yard = { type = "source" }
shiploader = { type = "loader", rate = 8200 }
crane = { type = "unloader", rate = 10250 }
ocean_hold = { type = "loader" }

[tides.tide]
constituents = { S2 = { amplitude = "1.5 m" } }

[channels.channel]
tide = "tide"
around = "both"
before = "30 min"
per_window = 1
max_draught = "12.2 m"

[berths]
quay = {}
layby = { capacity = 0 }

[charters.terms]
demurrage = 24000
laytime = "2 d"

[fleets.shuttles]
count = 2
payload = "50 kt"
draught = ["4 m", "14 m"]
cycle = [
  { seize = "quay", layby = "layby" },
  { transit = "channel", time = "30 min" },
  { moor = "quay", shift = "15 min" },
  { load = "shiploader", channel = "channel", hatches = 3, pause = "6 min" },
  { transit = "channel", time = "30 min", leaving = "quay" },
  { unload = "crane" },
]

[arrivals.ocean]
times = [0, "1 h"]
payload = "164 kt"
cycle = [{ notice = "terms" }, { load = "ocean_hold" }, { settle = "terms" }]
"""


@pytest.mark.filterwarnings("error::drs.ModelWarning")
def test_shuttles_take_turns_on_the_tide_and_fill_ocean_vessels(tmp_path):
    """The first is in at 0 and out at 5.7. Each later window, 6 h apart, takes one passage."""
    path = tmp_path / "port.toml"
    path.write_text(TRANSSHIPMENT)
    result = drs.load(path).run(100)
    entered = result.logs["channel.visits"].start.sort_values()
    assert list(entered[:5]) == approx([0, 5.7, 11.5, 17.5, 23.5])
    assert list(result.logs["terms.statements"].end) == approx([46, 94])  # out at 41.5, then 4.5 h
    assert result.metrics["terms.net_cost"] == approx(-2 * 500 + 45 * 1000)
    assert result.metrics["ocean_hold.total_in"] == approx(8 * 41_000)
    assert result.metrics["plant.balance_error"] == approx(0, abs=1e-6)
    dredged = drs.load(path, {"channel.max_draught": "14 m", "layby.capacity": 1}).run(10)
    assert dredged.metrics["shiploader.total_in"] == approx(50_000)


def arrive(until=100, **keys):
    plant = drs.Plant(start="2026-03-01", trace=True)
    ships = plant.add(Arrivals("ships", [Delay(1000)], **keys))
    return ships, list(plant.run(until).logs["ships.activities"].start)


def test_regular_arrivals_with_a_first_a_total_and_lateness():
    assert arrive(every=30)[1] == [30, 60, 90]
    assert arrive(every=30, first=0, total=2, late=1.5)[1] == [1.5, 31.5]


def test_arrivals_keep_no_trace_of_those_that_have_left():
    plant = drs.Plant()
    ships = plant.add(Arrivals("ships", [Delay(2.5)], every=1))
    metrics = plant.run(100.25).metrics
    assert [metrics[f"ships.{key}"] for key in ("arrived", "trips", "present")] == [100, 97, 3]
    assert [vehicle.name for vehicle in ships.vehicles] == ["ships_98", "ships_99", "ships_100"]


@pytest.mark.parametrize(
    "rows",
    [
        "time,vessel,cargo (kt),product\n30.5,Beta,60,\n6,Alpha,48,lump\n",
        "ETA;Ship;Payload;Material\n2026-03-01 06:00;Alpha;48 kt;lump\n"
        "2026-03-02 06:30;Beta;60000;\n",
        "Date,Time,Name,Tonnes,Product\n1 Mar 2026,6:00 am,Alpha,48000,lump\n"
        "2 Mar 2026,0630,Beta,60000,\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*does not follow")
def test_a_timetable_gives_each_vessel_its_own_particulars(tmp_path, rows):
    (tmp_path / "ships.csv").write_text(rows)
    ships, times = arrive(file=str(tmp_path / "ships.csv"), material="fines")
    assert times == [6, 30.5]
    found = [(each.name, each.payload, each.material) for each in ships.vehicles]
    assert found == [("Alpha", 48_000, "lump"), ("Beta", 60_000, "fines")]


def test_a_timetable_gives_priority_and_draught(tmp_path):
    (tmp_path / "ships.csv").write_text("time,name,priority,draft\n3,A,,9\n3,B,-1,\n3,C,-2,13\n")
    (tmp_path / "tide.csv").write_text(
        "date,time,height (cm)\n2026-03-01,06:00,0\n2026-03-01,12:00,400\n2026-03-01,18:00,0\n"
    )
    (tmp_path / "port.toml").write_text(
        'format = 1\nstart = 2026-03-01\n[tides]\ntide = { file = "tide.csv" }\n'
        '[channels]\nchannel = { tide = "tide", depth = 10 }\n'
        '[arrivals.ships]\nfile = "ships.csv"\ndraught = 8\npayload = 1\n'
        'cycle = [{ fill = 0 }, { transit = "channel", time = 1 }]\n'
    )
    log = drs.load(tmp_path / "port.toml").run(15).logs["channel.visits"]
    assert dict(zip(log.vehicle, log.start, strict=True)) == approx({"B": 3, "A": 4, "C": 10})


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("time,payload\n1,5\n,6\n", "cell A3.* is empty"),
        ("time,payload\n1,-5\n", "cell B2.* negative"),
        ("when,payload\n1,5\n", "add a column 'time'"),
        ("time,payload\n46082.25,5\n", "spreadsheet's date"),
        ("date,time\n2026-03-01,6.30\n", "not a time of day"),
        ("date,payload\n2025-03-01,5\n", "before the start"),
    ],
)
def test_a_bad_timetable_names_the_cell(tmp_path, rows, message):
    (tmp_path / "ships.csv").write_text(rows)
    with pytest.raises(drs.ModelError, match=message):
        arrive(file=str(tmp_path / "ships.csv"))


def test_a_mistyped_column_warns(tmp_path):
    (tmp_path / "ships.csv").write_text("time,paylod\n1,5\n")
    with pytest.warns(drs.ModelWarning, match="'paylod' is not used"):
        arrive(file=str(tmp_path / "ships.csv"))


def test_a_table_that_begins_on_the_first_day_is_mirrored_back():
    plant = drs.Plant()
    tide = plant.add(Tide("tide", heights=[(3, 4), (9, 0), (15, 4)]))
    assert tide.height(0) == approx(2)


def test_a_shared_stream_reads_the_vehicle_that_draws():
    class BySize(drs.Distribution):
        mean = 1

        def draw(self, rng, size):
            raise AssertionError("it needs its input")

        def sampler(self, rng, read=None):
            return read("vehicle.payload")

    plant = drs.Plant(trace=True)
    ships = plant.add(Arrivals("ships", [Delay(2), Delay(BySize())], 10, times=[0, 1]))
    plant.run(0.5)
    ships.payload = 20
    assert sorted(plant.run(30).logs["ships.activities"].end) == [2, 3, 12, 23]
