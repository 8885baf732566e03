"""`wheel-terminal demo`."""

from contextlib import AbstractContextManager
from pathlib import Path

import click

from terminal.cli.common import FILE
from terminal.cli.window import require_display
from terminal.demo.large_demo import large_demo
from terminal.demo.sample import Sample, open_in, sample_floor
from terminal.host.process.parent import HostProcess
from terminal.network.extra import require_extra


@click.command()
@click.option("--network", is_flag=True, help="Start a server and a host on loopback, and open two desks' windows.")
@click.option("--tape", type=FILE, metavar="TAPE", help="Play this file of option prints, in place of simulated flow.")
@click.option("--large", is_flag=True, help="A floor of real size: 40 classes, one of them with 5,000 series.")
def demo(network: bool, tape: Path | None, large: bool) -> int:
    """Open the window on a throw-away floor with history and simulated flow."""
    if network and tape:
        raise click.UsageError("--tape plays in one window. Leave --network out.")
    if large and tape:
        raise click.UsageError("--tape makes a floor of its own. Leave --large out.")
    require_display()
    if tape:
        return _tape_demo(tape)
    if network:
        return _network_demo(large)
    with HostProcess() as host:
        from terminal.ui.app import run_window

        desk, simulator = open_in(host, _floor, large)
        return run_window(lambda: desk, simulator)


def _floor(large: bool) -> AbstractContextManager[Sample]:
    return large_demo() if large else sample_floor()


def _tape_demo(path: Path) -> int:
    from terminal.cli.replay import tape_at
    from terminal.demo.tape_floor import TapeFloor
    from terminal.files.importing.choices import Choices
    from terminal.ui.app import run_window

    # Nothing is kept, so bad rows are listed and the rest is played.
    with TapeFloor(tape_at(path, Choices(), None, good_rows=True)) as floor:
        return run_window(floor.open_desk, floor)


def _network_demo(large: bool) -> int:
    require_extra()
    from terminal.network.demo import two_desks
    from terminal.ui.network.demo_windows import run_pair

    with _floor(large) as sample, two_desks(sample.engine) as desks:
        return run_pair(*desks, sample.simulator)
