"""Options and errors that several commands share."""

import gc
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import click

from terminal.cli.console import is_attended, is_terminal
from terminal.desk.desk import Viewpoint
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.file_reader import FileReader, read_floor
from terminal.host.local_desk import LocalDesk

F = TypeVar("F", bound=Callable[..., object])
PASSPHRASE_VARIABLE = "WHEEL_TERMINAL_PASSPHRASE"
ALL_WELL, FOUND_WRONG, COULD_NOT_RUN = 0, 1, 2
FILE = click.Path(path_type=Path, readable=False)


class CouldNotRun(click.ClickException):
    exit_code = COULD_NOT_RUN


def db_option(*, required: bool = True, help: str = "The floor file.") -> Callable[[F], F]:
    return click.option("--db", type=FILE, required=required, metavar="PATH", help=help)


user_option = click.option(
    "--user",
    metavar="ID",
    help=f"Who you are. A floor with passphrases asks for yours, or takes it from {PASSPHRASE_VARIABLE}.",
)


def log_in(viewpoint: Viewpoint, user: str | None) -> None:
    try:
        if user is not None:
            viewpoint.log_in(user, _passphrase(user) if viewpoint.is_locked_out() else None)
        viewpoint.require_login()
    except Refusal as refusal:
        raise CouldNotRun(refusal.message) from None


def _passphrase(user: str) -> str:
    if PASSPHRASE_VARIABLE in os.environ:
        return os.environ[PASSPHRASE_VARIABLE]
    # With no terminal the prompt would read standard input, which may be the commands.
    prompt = f"Passphrase for {user}"
    if not ((is_terminal(0) or is_terminal(2)) and is_attended(f"{prompt}: ")):
        raise CouldNotRun(f"There is no terminal to ask for {user}'s passphrase. Set {PASSPHRASE_VARIABLE}.")
    return str(click.prompt(prompt, hide_input=True, err=True))


@contextmanager
def writing_desk(db: Path | None, user: str | None) -> Iterator[LocalDesk]:
    with LocalDesk(Engine(db), whole_outcomes=True) as desk:
        log_in(desk, user)
        yield desk


@contextmanager
def reading_desk(db: Path, user: str | None) -> Iterator[FileReader]:
    with read_floor(db) as reader:
        log_in(reader, user)
        yield reader


@contextmanager
def tuned_for_a_stream() -> Iterator[None]:
    thresholds, interval = gc.get_threshold(), sys.getswitchinterval()
    # A commit's objects all go once it is told, so searching them for cycles meanwhile is wasted time.
    gc.set_threshold(100_000)
    gc.freeze()  # Nor need the program itself be searched again.
    # The thread that inserts rows needs Python's lock often and briefly. It would wait 5 ms each time.
    sys.setswitchinterval(0.0001)
    try:
        yield
    finally:
        gc.unfreeze()
        gc.set_threshold(*thresholds)
        sys.setswitchinterval(interval)
