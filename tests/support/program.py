"""Run the real command line in a process of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PYTHON = sys.executable
if os.name == "nt" and sys.prefix != sys.base_prefix:
    # There an environment's Python only starts the real one, which a test could then neither interrupt nor kill.
    PYTHON, os.environ["__PYVENV_LAUNCHER__"] = sys._base_executable, sys.executable
PROGRAM = [PYTHON, "-m", "terminal"]


def run_program(*arguments, **options):
    command = [*PROGRAM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=ROOT, timeout=120, **options)


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]
