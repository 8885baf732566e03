"""`wheel-terminal replay`."""

from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import click
import msgspec

from terminal.cli.common import ALL_WELL, FILE, FOUND_WRONG, db_option, user_option, writing_desk
from terminal.cli.documents import print_document
from terminal.cli.reading_options import choices_for, naming_options, reading_options
from terminal.demo.tape_floor import sample_replay
from terminal.files.importing.choices import Choices
from terminal.files.importing.table import open_table
from terminal.floor.fields import MAX_GUARANTEE
from terminal.floor.refusal import Refusal
from terminal.floor.wording import counted
from terminal.printable import printable, printable_json
from terminal.tapes.controls import TIME_ZONE, USUAL_GUARANTEE, USUAL_METHOD, WHEEL_METHODS
from terminal.tapes.fitting import as_class, for_floor, require_practice, require_prints
from terminal.tapes.layout import TAPE
from terminal.tapes.reading import read_tape
from terminal.tapes.replay import Replay
from terminal.tapes.result import compare_methods, figures, result_document
from terminal.tapes.tape import Tape
from terminal.views.queries import GetBoard

_BAD_ROWS_LISTED = 100


@click.command()
@click.argument("file", metavar="TAPE", type=FILE)
@db_option(help="A practice floor. If it is new, one with sample members is made for the tape.")
@click.option("--class", "symbol", metavar="CLASS", help="The class to play, or to play a tape of one class as.")
@click.option("--date", metavar="DATE", help="The prints' date, where the tape gives times alone.")
@click.option("--method", type=click.Choice(WHEEL_METHODS), help=f"A sample floor's method ({USUAL_METHOD}).")
@click.option(
    "--guarantee", type=click.IntRange(1, MAX_GUARANTEE), help=f"A sample floor's guarantee ({USUAL_GUARANTEE})."
)
@click.option("--compare", is_flag=True, help="Also show what each firm would have received under each method.")
@reading_options
@click.option("--good-rows", is_flag=True, help="Play the good rows only, though others are bad.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object.")
@user_option
def replay(
    file: Path,
    db: Path,
    symbol: str | None,
    method: str | None,
    guarantee: int | None,
    compare: bool,
    good_rows: bool,
    as_json: bool,
    user: str | None,
    **reading: Any,
) -> int:
    """Play TAPE, a file of option prints with their bid and ask, as a day's quotes and orders.

    It says what went to the wheel, what rested, what needed a person, and what it assumed. The orders stay on the
    floor's record, so a live floor refuses a tape.
    """
    choices = choices_for(TAPE, **reading)
    # A tape that cannot be played must leave no new floor behind.
    tape = None if db.exists() else tape_at(file, choices, symbol, good_rows)
    with writing_desk(db, user) as desk:
        board = desk.ask(GetBoard())
        is_new = not (board.members or board.day)
        if not is_new:
            require_practice(board)
        if is_new:
            tape = tape or tape_at(file, choices, symbol, good_rows)
            played = sample_replay(desk, tape, method or USUAL_METHOD, guarantee or USUAL_GUARANTEE)
        elif method or guarantee:
            raise click.UsageError("--method and --guarantee are for a new floor. This one's classes have their own.")
        else:
            played = Replay(desk, for_floor(tape_at(file, choices, symbol, good_rows, board.time_zone), board))
        while played.next_print:
            played.play()
        comparisons = compare_methods(desk, played) if compare else {}
        if as_json:
            result = {**figures(played), **({"compared": comparisons} if compare else {})}
            click.echo(printable_json(msgspec.json.encode(result)))
        else:
            print_document(result_document(desk, played, comparisons))
            if not compare:
                first = played.tape.classes[0]
                click.echo(printable(f"\nFor another method: wheel-terminal compare {first} --method spoke --db {db}"))
    return FOUND_WRONG if played.tally.refusals or played.tape.bad_rows else ALL_WELL


def tape_at(file: Path, choices: Choices, symbol: str | None, good_rows: bool, time_zone: str = TIME_ZONE) -> Tape:
    """Lists any bad rows. Raises Refusal unless it can be played."""
    today = datetime.now(ZoneInfo(time_zone)).date()
    with naming_options(TAPE):
        tape = read_tape(file.name, open_table(file, TAPE, choices), choices, time_zone, today)
    for bad in tape.bad_rows[:_BAD_ROWS_LISTED]:
        click.echo(printable(f"Row {bad.row}: {bad.message}"), err=True)
    if tape.bad_rows and not good_rows:
        bad_rows = counted(len(tape.bad_rows), "bad row")
        raise Refusal("bad_rows", f"Nothing was played: the tape has {bad_rows}. Mend it, or add --good-rows.")
    require_prints(tape)
    return as_class(tape, symbol) if symbol else tape
