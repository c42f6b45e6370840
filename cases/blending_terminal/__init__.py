"""A terminal stacks two grades of iron ore apart and blends them into ships (invented data)."""

from pathlib import Path

MODEL = Path(__file__).with_name("model.toml")
