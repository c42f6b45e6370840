"""Shovels, trucks, a crusher, trains, a terminal and ships in one chain (invented data)."""

from pathlib import Path

MODEL = Path(__file__).with_name("model.toml")
