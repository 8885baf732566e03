"""Make the standard streams, prompts and the ways of being stopped behave alike on every system."""

import errno
import os
import signal
import sys
from _thread import interrupt_main
from io import TextIOWrapper

import click

if sys.platform == "win32":
    from terminal import windows

FIRST_KEY_S = 60


def prepare_console() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # The window's own program has no console.
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: PTH123, SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):  # A file or a pipe is given UTF-8, whatever the system's code page.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    if sys.platform == "win32":
        windows.when_told_to_end(interrupt_main)
    elif signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # Under nohup it is ignored, and stays so.
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))


def is_output_closed(error: OSError) -> bool:
    """Windows calls a pipe whose reader has gone an invalid argument, so click does not know it for one."""
    return sys.platform == "win32" and error.errno == errno.EINVAL and not (error.filename or error.winerror)


def discard_output() -> None:
    """Or Python would fail to flush it as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def is_terminal(descriptor: int) -> bool:
    if sys.platform == "win32":  # There NUL passes for one too.
        return os.isatty(descriptor) and windows.is_console(descriptor)
    return os.isatty(descriptor)


def is_attended(prompt: str) -> bool:
    """Whether anyone will answer. Windows gives a scheduled job a console, so only a first key can tell."""
    if sys.platform == "win32":
        click.echo(prompt, nl=False, err=True)
        is_there = windows.key_comes(FIRST_KEY_S)
        click.echo("\r" if is_there else "\n", nl=False, err=True)
        return is_there
    return True
