"""The network demo's two windows."""

from contextlib import ExitStack

from terminal.demo.simulator import Simulator
from terminal.desk.desk import Desk
from terminal.ui.app import Windows, run_window


def run_pair(first: Desk, second: Desk, simulator: Simulator) -> int:
    with ExitStack() as stack:

        def open_both() -> Desk:
            """By now Qt has started."""
            stack.callback(Windows(second, simulator).close)
            return first

        return run_window(open_both, simulator)
