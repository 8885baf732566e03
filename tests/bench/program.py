"""A release's whole program, run as a user runs it."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing, contextmanager

from tests.support.program import PROGRAM, ROOT


class Program:
    def __init__(self, bench, root=ROOT, label="ours"):
        self._bench, self._label = bench, label
        # As in an installed copy, modules are compiled once. That happens in `new_floor`, which is not timed.
        compiled = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(bench.folder / "compiled")}
        self._options = {"cwd": root, "env": os.environ | compiled | {"PYTHONPATH": str(root)}}
        self.last_run = None

    def _run(self, lines, floor):
        return subprocess.run([*PROGRAM, "run", lines, "--db", floor], stdout=subprocess.DEVNULL, **self._options)

    def new_floor(self, lines):
        floor = self._bench.new_file(f"{self._label}-start.db")
        self._run(lines, floor).check_returncode()
        return floor

    def run_seconds(self, lines, floor, orders):
        """On a copy of the floor, from start-up to the last printed event. It must store so many orders."""
        self.last_run = shutil.copy(floor, self._bench.new_file(f"{self._label}-run.db"))
        start = self._bench.clock()
        status = self._run(lines, self.last_run).returncode
        seconds = self._bench.clock() - start
        assert status in (0, 1)  # 1 is for a refusal, which a cancel that comes too late gets.
        with closing(sqlite3.connect(self.last_run)) as db:
            assert db.execute("SELECT count(*) FROM orders").fetchone() == (orders,)
        return seconds

    @contextmanager
    def started(self, *arguments):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([*PROGRAM, *arguments], **pipes, **self._options) as process:
            try:
                yield process
            finally:
                process.kill()
