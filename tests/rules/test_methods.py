"""Another exchange's rule is one new file and one registration: tried on a copy of the program."""

import re
import shutil
import subprocess
import sys

from tests.support.program import ROOT

NEW_FILE = re.findall(r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text("utf-8"), re.DOTALL)[0]

TRIAL = """
import pathlib, msgspec
from tests.support.floors import SampleFloor, totals

path = pathlib.Path("floor.db")
with SampleFloor(path) as floor:
    floor.list_class("fewest_first", market_makers=["A"])
    floor.open()
    assert totals(floor.order(30)) == {"S": 30}
    assert msgspec.json.decode(msgspec.json.encode(floor.state), type=type(floor.state)) == floor.state
with SampleFloor(path, members={}) as reopened:
    print(totals([fill for id in "WXYZ" for fill in reopened.order(10, id=id)]))
"""


def test_a_new_method_is_listed_fills_orders_and_survives_a_restart(tmp_path):
    for package in ("terminal", "tests/support"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("ui"))
    (tmp_path / "terminal/rules/fewest_first.py").write_text(NEW_FILE)
    registry = tmp_path / "terminal/rules/methods.py"
    registered = registry.read_text("utf-8").replace("(Classic(), ", "(FewestFirst(), Classic(), ")
    registry.write_text("from terminal.rules.fewest_first import FewestFirst\n" + registered, "utf-8")
    trial = subprocess.run([sys.executable, "-c", TRIAL], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (trial.stdout.strip(), trial.stderr) == ("{'A': 30, 'S': 10}", "")
