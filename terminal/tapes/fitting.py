"""Fit a tape to the floor that it will be played on: its classes, and its days."""

from collections import Counter
from datetime import date

from msgspec.structs import replace

from terminal.files.importing.instruments import classes_by_root
from terminal.files.importing.symbols import series_of
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.wording import counted
from terminal.tapes.tape import Print, Tape
from terminal.views.queries import Board


def require_practice(board: Board) -> None:
    if not board.is_practice:
        message = (
            "This floor is live, and a tape's fills would stay on its record. "
            "Play it on a new floor, or on one that `wheel-terminal practice` has made from this one."
        )
        raise Refusal("live_floor", message)


def require_prints(tape: Tape) -> None:
    if not tape.prints:
        why = " ".join(note for note in tape.notes if note.startswith("Skipped"))
        raise Refusal("empty_tape", f"The tape has no prints to play. {why}".strip())


def as_class(tape: Tape, symbol: str) -> Tape:
    """That class's prints alone. A tape of one other class is played under this one's name."""
    symbol, classes = symbol.strip().upper().lstrip("^$").replace(".", ""), tape.classes
    if own := [each for each in tape.prints if symbol in (each.option_class, each.series.root)]:
        if symbol not in classes:
            own = [replace(each, option_class=symbol) for each in own]
        return _narrowed(tape, own, "other_classes", f"of other classes than {symbol}")
    if len({each.series.root for each in tape.prints}) != 1:
        message = f"The tape has no prints of {quoted(symbol)}. It has {', '.join(classes[:20]) or 'none at all'}."
        raise Refusal("unknown_class", message, "class")
    try:
        prints = [_renamed(each, symbol) for each in tape.prints]
    except ValueError:
        raise Refusal("bad_field", f"Class {quoted(symbol)} must be 1 to 6 letters or digits.", "class") from None
    return tape._replace(prints=prints, notes=[*tape.notes, f"The prints of {classes[0]} were played as {symbol}."])


def _renamed(each: Print, symbol: str) -> Print:
    return replace(each, option_class=symbol, series=series_of(symbol, *each.series[2:]))


def for_floor(tape: Tape, board: Board) -> Tape:
    """For a floor that is already set up. Raises Refusal if none of the tape can be played on it."""
    owners = classes_by_root(board)
    listed = [replace(each, option_class=owner) for each in tape.prints if (owner := owners.get(each.series.root))]
    if not listed:
        message = (
            f"The floor lists none of the tape's classes ({', '.join(tape.classes[:20])}). Name one to play it as."
        )
        raise Refusal("unknown_class", message, "class")
    tape = _narrowed(tape, listed, "not_listed", "of classes or roots that the floor does not list")
    days = tape.days
    if board.day is None or (days == [board.day] if board.is_open else days[0] > board.day):
        return tape
    if len(days) == 1 and (board.is_open or not tape.is_dated):
        return _moved(tape, board.day if board.is_open and board.day else board.next_day)
    if board.is_open:
        raise Refusal("day_open", f"The tape has {len(days)} days, and {board.day} is still open. Close it first.")
    message = f"The tape begins on {days[0]}, and the floor has already closed {board.day}. Play it on a new floor."
    raise Refusal("day_out_of_order", message)


def _moved(tape: Tape, day: date) -> Tape:
    ahead = day - tape.prints[0].day
    alive = [replace(each, day=day, at=each.at + ahead) for each in tape.prints if each.series.expiry >= day]
    if not alive:
        raise Refusal("expired_series", f"All of the tape's series expired before {day}. Play it on a new floor.")
    note = f"The tape was played on the floor's own day, {day}, at its own times of day."
    return _narrowed(tape._replace(notes=[*tape.notes, note]), alive, "expired", f"whose series expired before {day}")


def _narrowed(tape: Tape, kept: list[Print], kind: str, which: str) -> Tape:
    if not (others := len(tape.prints) - len(kept)):
        return tape._replace(prints=kept)
    left_out = Counter(tape.left_out) + Counter({kind: others})
    return tape._replace(
        prints=kept, left_out=left_out, notes=[f"Skipped {counted(others, 'print')} {which}.", *tape.notes]
    )
