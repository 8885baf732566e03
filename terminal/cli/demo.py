"""`wheel-terminal demo` and `wheel-terminal practice`."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import click

from terminal.cli.common import FILE, db_option, reading_desk, user_option
from terminal.cli.window import offer_window_controls, openers, require_display, tape_desk
from terminal.demo.practice import copy_of, make_practice
from terminal.demo.sample import Sample, large_demo, sample_floor
from terminal.desk.controls import GetFlow
from terminal.desk.desk import Desk
from terminal.host.local_desk import LocalDesk
from terminal.host.process_desk import open_apart
from terminal.host.worker import Worker
from terminal.network.extra import require_extra
from terminal.printable import printable
from terminal.tapes.controls import GetTape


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
    with Worker() as worker:
        from terminal.ui.app import run_window

        desk = open_apart(_demo_desk, large, worker=worker)
        return run_window(lambda: desk, openers(), desk.control(GetFlow()))


@click.command()
@click.argument("new", type=FILE)
@db_option(help="The floor to take them from. It is only read, and may be in use.")
@user_option
def practice(new: Path, db: Path, user: str | None) -> None:
    """Make NEW, a practice floor with another floor's members, classes and recent trades.

    It shares no key, passphrase, FIX logon or backup folder with that floor, so whoever opens it sees every firm's
    trades in it.
    """
    with reading_desk(db, user) as floor:
        commands = copy_of(floor)
    make_practice(new, commands)
    click.echo(printable(f"Made a practice floor. Open it with: wheel-terminal --db {new}"))


@contextmanager
def _demo_desk(large: bool) -> Iterator[Desk]:
    with _floor(large) as sample:
        offer_window_controls(sample.engine)
        yield LocalDesk(sample.engine)


def _floor(large: bool) -> AbstractContextManager[Sample]:
    return large_demo() if large else sample_floor()


def _tape_demo(path: Path) -> int:
    from terminal.cli.replay import tape_at
    from terminal.files.importing.choices import Choices
    from terminal.ui.app import run_window

    # Nothing is kept, so bad rows are listed and the rest is played.
    with open_apart(tape_desk, tape_at(path, Choices(), None, good_rows=True)) as desk:
        return run_window(lambda: desk, openers(), desk.control(GetTape()))


def _network_demo(large: bool) -> int:
    require_extra()
    from terminal.network.demo import two_desks
    from terminal.ui.network.demo_windows import run_pair

    with _floor(large) as sample, two_desks(sample.engine) as desks:
        try:
            return run_pair(*desks, openers())
        finally:
            sample.simulator.stop()  # Before its host goes.
