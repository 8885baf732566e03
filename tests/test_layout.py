"""The recipes of docs/architecture.md work on a copy of the program, and its modules import in no circle."""

import re
import shutil
import subprocess
import sys
from graphlib import TopologicalSorter
from textwrap import dedent

import grimp
import pytest

from tests.support.program import ROOT

PAGE = (ROOT / "docs/architecture.md").read_text("utf-8")
BLOCKS = [dedent(block) for block in re.findall(r"```python\n(.*?) *```", PAGE, re.DOTALL)]

NEW_METHOD = """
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

NEW_SUBJECT = """
import pathlib
from terminal.views import queries as q, wire
from tests.support.floors import SampleFloor
from tests.support.record import verdict

query = wire.decode_query(wire.encode(q.ListRemarks("XYZ")))
with SampleFloor(pathlib.Path("floor.db")) as floor:
    floor.list_class()
    print(floor.refusal("remark", "XYZ", reason="Mine", by="S").reason)
    subscription = floor.desk.subscribe()
    floor.do("remark", "XYZ", reason="Thin today", by="OFF1")
    floor.desk.log_in("A", None)
    update = wire.decode_update(wire.encode(subscription.take()))
    print(update.affects(query), update.affects(q.ListRemarks("ABC")), update.events[0].sentence())
with SampleFloor(floor.path, members={}) as floor:
    print(floor.desk.ask(query), verdict(floor.path).problem)
"""


@pytest.fixture
def copy(tmp_path):
    for package in ("terminal", "tests/support"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("ui"))
    return tmp_path


def printed_by(program, copy):
    trial = subprocess.run([sys.executable, "-c", program], cwd=copy, capture_output=True, text=True, timeout=120)
    assert trial.stderr == ""
    return trial.stdout.splitlines()


def insert_import(path, line):
    path.write_text(path.read_text("utf-8").replace("from terminal.", f"{line}\nfrom terminal.", 1), "utf-8")


def test_a_new_method_is_listed_fills_orders_and_survives_a_restart(copy):
    (copy / "terminal/rules/fewest_first.py").write_text(next(block for block in BLOCKS if "FewestFirst" in block))
    registry = copy / "terminal/rules/methods.py"
    registry.write_text(registry.read_text("utf-8").replace("(Classic(), ", "(FewestFirst(), Classic(), "), "utf-8")
    insert_import(registry, "from terminal.rules.fewest_first import FewestFirst")
    assert printed_by(NEW_METHOD, copy) == ["{'A': 30, 'S': 10}"]


def test_a_new_subject_needs_its_own_folders_and_three_lines(copy):
    for block in (block for block in BLOCKS if block.startswith("# terminal/")):
        path = copy / block.split()[1]
        assert path.parent.name == "remarks"
        path.parent.mkdir(exist_ok=True)
        path.with_name("__init__.py").touch()
        path.write_text(block)
    lines = re.findall(r"\| `(terminal/\S+)` \| `(from .*)` \|", PAGE)
    assert len(lines) == 3
    for index, line in lines:
        insert_import(copy / index, line)
    assert printed_by(NEW_SUBJECT, copy) == [
        "not_permitted",
        "True False A remark was made on XYZ",
        "['Thin today'] None",
    ]


def test_no_modules_import_in_a_circle_even_by_finding_subjects():
    graph = grimp.build_graph("terminal", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    for finder in graph.find_modules_that_directly_import("terminal.floor.subjects"):
        package = finder.rpartition(".")[0]
        imports[finder] |= {each for subject in graph.find_children(package) for each in graph.find_children(subject)}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules


def test_a_class_name_has_one_meaning():
    sources = (path.read_text("utf-8") for path in (ROOT / "terminal").rglob("*.py"))
    names = [name for source in sources for name in re.findall(r"^class (\w+)", source, re.MULTILINE)]
    assert {name for name in names if names.count(name) > 1} == set()
