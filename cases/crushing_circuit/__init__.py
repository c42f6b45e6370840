"""A cone crusher in closed loop with a screen, behind a mixed surge bin (invented data)."""

from pathlib import Path

MODEL = Path(__file__).with_name("model.toml")
