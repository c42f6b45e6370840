"""Runs the README's Python example, and checks that it prints what the README shows."""

import re
import subprocess
import sys
from pathlib import Path

text = Path(sys.argv[1]).read_text(encoding="utf-8")
code, shown = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", text, re.DOTALL).groups()
printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
print(printed.stdout, end="")
sys.exit(printed.stdout != shown)
