"""What the short table of a run says of grades and activities."""

from drs.command.main import main

MODEL = """
format = 1
until = 10
connect = [["mine", "chute"]]
materials.ore.components = ["fe"]
units.mine = { type = "source", material = { fe = 0.625 } }
units.chute = { type = "loader", rate = 100 }
fleets.trains = { count = 1, payload = 100, cycle = [{ load = "chute" }, { dump = 4 }] }
berths.quay = {}
downtime.fog = { units = ["quay"], periods = [[1, 3.25]] }
"""


def test_it_shows_delivered_grades_time_by_activity_and_closures(tmp_path, capsys):
    (tmp_path / "port.toml").write_text(MODEL)
    assert main(["run", str(tmp_path / "port.toml")]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[lines.index("delivered (%) fe other") + 1] == "chute 62.5 37.5"
    assert lines[lines.index("part time by activity") + 1] == "trains dump 80.0%, load 20.0%"
    assert "time_closed 2.25" in lines
