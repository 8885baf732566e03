"""`wheel-terminal` with no command: the window."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from terminal.cli.common import CouldNotRun
from terminal.cli.connecting import credentials_at
from terminal.cli.fix_options import check_tls
from terminal.desk.controls import HostOnNetwork, Learner
from terminal.desk.desk import Desk
from terminal.errors import Cancelled, FloorFileError
from terminal.fix.settings import FixSettings
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.host.process_desk import open_apart
from terminal.host.worker import Worker
from terminal.network.credentials import Credentials, read_credentials
from terminal.places import default_floor, default_practice
from terminal.tapes.controls import USUAL_GUARANTEE, USUAL_METHOD
from terminal.tapes.tape import Tape

if TYPE_CHECKING:
    from terminal.ui.kit.client import Openers


def require_display() -> None:
    """Refuses plainly where there is no display. Qt itself would abort with a message about plugins."""
    has_one = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform.startswith("linux") and not has_one:
        raise CouldNotRun(
            "There is no display to open the window on. "
            "`wheel-terminal run` and `wheel-terminal serve` work without one."
        )


def open_window(db: Path | None, connect: Path | None = None, fix: FixSettings | None = None) -> int:
    require_display()
    check_tls(fix)
    try:
        credentials = credentials_at(connect) if connect else None
    except FloorFileError as error:
        from terminal.ui.app import tell_why_not

        tell_why_not(str(error))
        raise
    if credentials and credentials.role == "desk":
        if fix:
            raise click.UsageError(
                "The FIX gateway runs on a host, and these are a desk's credentials. Leave --fix out."
            )
        return _open_workstation(db, credentials)
    with Worker() as worker:  # It starts while Qt is loaded.
        from terminal.ui.app import run_window

        def opening() -> Desk:
            path = db or (default_floor() if credentials or fix else _usual_floor())
            return open_apart(window_desk, path, credentials, worker=worker)

        try:
            return run_window(opening, openers(), gateway=fix)
        except Cancelled:  # The first question was closed with no answer.
            return 0


def _usual_floor() -> Path:
    """The live floor, or else the practice floor. With neither, this is the first start, and the user chooses."""
    from terminal.ui.practice.starting import FirstStart

    live, practice = default_floor(), default_practice()
    if not (live.exists() or practice.exists() or FirstStart(partial(_make_practice, practice)).exec()):
        raise Cancelled
    return practice if practice.exists() and not live.exists() else live


def _make_practice(path: Path, source: Learner | Desk) -> None:
    from terminal.demo.practice import copy_of, make_practice, set_up_for

    if isinstance(source, Learner):
        make_practice(path, set_up_for(source))
    else:
        with Worker() as worker:  # Weeks of trades would hold up the live floor's window.
            worker.call(make_practice, path, copy_of(source))


def openers() -> "Openers":
    from terminal.ui.kit.client import Openers

    return Openers(partial(open_apart, tape_desk), partial(open_apart, window_desk), _make_practice)


def _open_workstation(db: Path | None, credentials: Credentials) -> int:
    from terminal.network.desk.joining import join
    from terminal.ui.app import run_window

    if db is not None:
        raise click.UsageError("A desk keeps its own copy, in your data folder. Leave --db out.")
    return run_window(lambda: join(credentials, offline_will_do=True), openers())


def window_desk(path: Path, credentials: Credentials | None = None) -> Desk:
    """Opens the floor in the host's process. With a host's credentials, it goes on their network."""
    with ExitStack() as on_failure:
        engine = on_failure.enter_context(Engine(path, serving=True))
        offer_window_controls(engine)
        if engine.inspect(lambda floor: floor.state.is_practice):
            from terminal.demo.simulator import Simulator

            simulator = Simulator(LocalDesk(engine, trusted=True))  # The window starts it.
            engine.services.callback(simulator.stop)
            if not credentials and engine.inspect(lambda floor: floor.state.classes and not floor.state.day):
                with suppress(Refusal):  # Its first day opens by itself. Next day says why, if it cannot.
                    simulator.next_day()
        desk = _host(engine, credentials, offline_will_do=True) if credentials else LocalDesk(engine)
        on_failure.pop_all()
    return desk


@contextmanager
def tape_desk(tape: Tape, method: str = USUAL_METHOD, guarantee: int = USUAL_GUARANTEE) -> Iterator[Desk]:
    """Makes a tape's sample floor in the host's process. Its member logs in as on any floor."""
    from terminal.demo.tape_floor import TapeFloor

    with TapeFloor(tape, method, guarantee) as floor:
        offer_window_controls(floor.engine)
        yield LocalDesk(floor.engine)


def offer_window_controls(engine: Engine) -> None:
    """A window that holds the floor can run its gateway, and host it on a network."""
    from terminal.fix.gateway import WindowGateway

    WindowGateway(engine)
    engine.offer(HostOnNetwork, lambda control, _: _host(engine, read_credentials(control.credentials)))


def _host(engine: Engine, credentials: Credentials, *, offline_will_do: bool = False) -> Desk:
    from terminal.network.host.hosting_desk import host_and_join

    return host_and_join(engine, credentials, offline_will_do=offline_will_do)
