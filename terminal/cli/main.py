"""The entry point, its commands, and the exit status."""

import gc
import logging
import sys
from importlib import import_module
from io import StringIO
from pathlib import Path

import click

from terminal.booth_log import BoothLog
from terminal.cli.common import COULD_NOT_RUN, FILE, FOUND_WRONG, db_option
from terminal.cli.console import discard_output, is_output_closed, prepare_console
from terminal.cli.fix_options import fix_options, fix_settings
from terminal.errors import FloorFileError
from terminal.floor.refusal import Refusal
from terminal.places import log_file
from terminal.printable import printable
from terminal.version import __version__

SUBCOMMANDS = {
    "demo": "demo:demo",
    "practice": "demo:practice",
    "run": "run:run",
    "replay": "replay:replay",
    "units": "units:units",
    "explain": "answers:explain",
    "compare": "answers:compare",
    "report": "reports:report",
    "import": "importing:import_file",
    "export": "exporting:export",
    "serve": "serve:serve",
    "network": "network:network",
    "verify": "upkeep:verify",
    "key": "statements:key",
    "statement": "statements:statement",
    "check-statement": "statements:check_statement",
    "archive": "upkeep:archive",
    "backup": "upkeep:backup",
    "restore": "upkeep:restore",
}
"""Each one's module in this package, and its name there. Only the one that is called is imported."""

log = logging.getLogger("terminal")


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in SUBCOMMANDS:
            return None
        module, name = SUBCOMMANDS[cmd_name].split(":")
        command: click.Command = getattr(import_module(f"terminal.cli.{module}"), name)
        return command


@click.group(cls=LazyGroup, invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@db_option(required=False, help="The floor file to open in the window. By default, one in your data folder.")
@click.option(
    "--connect",
    type=FILE,
    metavar="CREDENTIALS",
    help="Join a network as this desk. With a host's credentials, the window also hosts the floor file.",
)
@fix_options
@click.version_option(__version__, prog_name="wheel-terminal")
@click.pass_context
def cli(
    context: click.Context,
    db: Path | None,
    connect: Path | None,
    fix: str | None,
    fix_cert: Path | None,
    fix_key: Path | None,
    fix_without_tls: bool,
) -> int | None:
    """A terminal for an options floor's automatic execution wheel. With no command, it opens the window.

    Exit status: 0 all well; 1 something was refused or found wrong; 2 it could not run.
    """
    if context.invoked_subcommand is None:
        from terminal.cli.window import open_window

        return open_window(db, connect, fix_settings(fix, fix_cert, fix_key, fix_without_tls))
    given: dict[str, object] = {
        "--db": db,
        "--connect": connect,
        "--fix": fix,
        "--fix-cert": fix_cert,
        "--fix-key": fix_key,
    }
    given["--fix-without-tls"] = fix_without_tls or None
    if option := next((name for name, value in given.items() if value is not None), None):
        raise click.UsageError(f"Put {option} after `{context.invoked_subcommand}`.")
    return None


class _OneLine(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return printable(record.getMessage())


def _start_logging() -> None:
    console = logging.StreamHandler()
    console.setFormatter(_OneLine())
    console.setLevel(logging.WARNING)
    log.addHandler(console)
    log.addHandler(BoothLog())
    log.setLevel(logging.INFO)


def exit_status(arguments: list[str] | None = None) -> int:
    try:
        return int(cli.main(arguments, "wheel-terminal", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show(shown := StringIO())
        click.echo(printable(shown.getvalue()), nl=False, err=True)
        return error.exit_code
    except Refusal as refusal:
        click.echo(printable(f"Refused: {refusal}"), err=True)
        return FOUND_WRONG
    except FloorFileError as error:
        click.echo(printable(f"Error: {error}"), err=True)
    except click.Abort:
        click.echo("Interrupted. All that was printed is stored.", err=True)
    except SystemExit:  # click's answer to a closed pipe.
        discard_output()
    except OSError as error:
        if is_output_closed(error):
            discard_output()
        else:
            where = f": {error.filename}" if error.filename else ""
            click.echo(printable(f"Error: {error.strerror or error}{where}."), err=True)
    except Exception:
        log.exception("Something unexpected went wrong. All that was stored is safe. Details are in %s", log_file())
    return COULD_NOT_RUN


def main() -> None:
    prepare_console()
    if getattr(sys, "frozen", False):  # In a bundle, the host's process and its workers are this same program.
        import multiprocessing

        multiprocessing.freeze_support()
    _start_logging()
    status = exit_status()
    gc.freeze()  # All is closed, and Python would now search a large floor for cycles, only to free them.
    sys.exit(status)
