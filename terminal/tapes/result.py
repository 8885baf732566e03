"""What a replay did and assumed, as figures and as a document, and the same orders under each method."""

from collections.abc import Iterator, Mapping
from typing import Any

from terminal.desk.desk import Viewpoint
from terminal.floor.wording import counted
from terminal.rules.methods import METHODS
from terminal.tapes.replay import Replay
from terminal.tapes.tally import BOOK, FATES, PERSON, REFUSED, RESTED, WHEEL
from terminal.tapes.tape import Tape
from terminal.views.document import Cell, Document, DocumentTable, Section, percent
from terminal.views.queries import CompareSettings, GetBoard, Progress, unwatched

MOST_CLASSES_COMPARED = 10
Comparisons = Mapping[str, Mapping[str, Mapping[str, Any]]]
"""By class and then by method, the figures that `compare --json` prints."""

_FATES = {
    WHEEL: "Went to the wheel",
    BOOK: "Traded with the book",
    RESTED: "Rested in the book",
    PERSON: "Needed a person",
    REFUSED: "Refused",
}
_REASONS = {
    "over_guarantee": "larger than the guarantee",
    "book_priority": "held back by the book",
    "away_better": "with a better price elsewhere",
}


def figures(replay: Replay) -> dict[str, Any]:
    tally, tape = replay.tally, replay.tape
    return {
        "prints": replay.played,
        "classes": tape.classes,
        "days": tape.days,
        **{fate: {"orders": tally.orders[fate], "contracts": tally.contracts[fate]} for fate in FATES},
        "rested_then": {where: tally.later[where] for where in (WHEEL, BOOK)},
        "reasons": dict(tally.reasons),
        "refusals": [{"reason": key, "count": n, "message": text} for key, (n, text) in tally.refusals.items()],
        "left_out": tape.left_out,
        "bad_rows": [bad._asdict() for bad in tape.bad_rows],
        "assumptions": list(assumptions(replay)),
        "notes": tape.notes,
    }


def assumptions(replay: Replay) -> Iterator[str]:
    yield "Each print's bid and ask became our quote, just before its order. No other market quotes."
    yield "Each print became a public customer's limit order at its price, whoever really traded and wherever."
    yield "It buys if its price is nearer the ask, and sells if it is nearer the bid."
    if midway := replay.sides.at_midpoint:
        yield (
            f"At the midpoint ({counted(midway, 'print')}), it buys after a rise in its series and sells after a fall. "
            "With neither, the sides take turns."
        )
    yield "An order inside the spread rests until a later quote or order reaches it. Nobody cancels or replaces it."
    yield "An order over the guarantee is counted as needing a person and is then cancelled."
    if not all(line.method.wheel for line in replay.classes.values()):
        yield "In a size pro rata class the orders met only what was in the book, since a tape has no members' quotes."
    if replay.joins_open_day:
        yield "The day was already open, so those who were signed on took part, and it was left open."
    else:
        yield "Every market maker signed on at the open and stayed on. The day closed after its last print."
    if not replay.tape.is_dated:
        yield f"The tape gives no date, so it was played on {replay.tape.prints[0].day}."


def compare_methods(desk: Viewpoint, replay: Replay, progress: Progress = unwatched) -> Comparisons:
    """Of the busiest classes, over the days played so far."""
    played = replay.tape.prints[: replay.played]
    sizes = dict.fromkeys(sorted({each.option_class for each in played}), 0)
    for each in played:
        sizes[each.option_class] += 1

    def under(symbol: str, method: str) -> Mapping[str, Any]:
        return desk.ask(CompareSettings(symbol, played[0].day, played[-1].day, {"method": method}), progress).figures

    busiest = sorted(sizes, key=lambda symbol: -sizes[symbol])[:MOST_CLASSES_COMPARED]
    return {symbol: {method: under(symbol, method) for method in METHODS} for symbol in busiest}


def result_document(desk: Viewpoint, replay: Replay, comparisons: Comparisons) -> Document:
    firms = {id: member.firm for id, member in desk.ask(GetBoard()).members.items()}
    tape, days = replay.tape, replay.tape.days
    when = f"on {days[0]}" if len(days) == 1 else f"on {len(days)} days from {days[0]} to {days[-1]}"
    classes = ", ".join(tape.classes) if len(tape.classes) <= 8 else f"{len(tape.classes):,} classes"
    so_far = "" if replay.next_print is None else f"{replay.played:,} of "
    sections = [
        _fates(replay),
        *(_methods(symbol, by_method, firms) for symbol, by_method in comparisons.items()),
        Section("What was assumed", list(assumptions(replay))),
        Section("How the tape was read", [*tape.notes, *_bad_rows(tape)]),
    ]
    return Document(
        f"Replay of {tape.name}", f"{so_far}{counted(len(tape.prints), 'print')} of {classes} {when}", sections
    ).as_practice()


def _bad_rows(tape: Tape) -> list[str]:
    return [f"Left out {counted(len(tape.bad_rows), 'bad row')}."] if tape.bad_rows else []


def _fates(replay: Replay) -> Section:
    tally, sentences = replay.tally, []
    orders, contracts = tally.orders.total(), tally.contracts.total()
    rows: list[list[Cell]] = [
        [title, n, percent(n, orders), size, percent(size, contracts)]
        for fate, title in _FATES.items()
        for n, size in [(tally.orders[fate], tally.contracts[fate])]
        if n or fate != REFUSED
    ]
    if rested := tally.contracts[RESTED]:
        sentences.append(
            f"Of the {counted(rested, 'contract')} that rested, {tally.later[WHEEL]:,} later went to the wheel, "
            f"{tally.later[BOOK]:,} traded with another order, and {rested - tally.later.total():,} did not trade."
        )
    if reasons := [f"{n:,} {_REASONS.get(key, key.replace('_', ' '))}" for key, n in tally.reasons.most_common()]:
        sentences.append(f"Orders that needed a person: {', '.join(reasons)}.")
    sentences += [f"The floor refused {counted(n, 'command')} like this: {text}" for n, text in tally.refusals.values()]
    return Section(
        "What became of the orders", sentences, DocumentTable(["On arrival", "Orders", "%", "Contracts", "%"], rows)
    )


def _methods(symbol: str, by_method: Mapping[str, Mapping[str, Any]], firms: Mapping[str, str]) -> Section:
    """By firm, since some methods pool a firm's members and others do not."""
    columns: dict[str, dict[str, int]] = {}
    for method, found in by_method.items():
        for title, side in (("As played", "recorded"), (METHODS[method].title, "replayed")):
            column = columns[title] = {}
            for each in found["holders"]:
                firm = firms.get(each["holder"], each["holder"]) if found["holders_are"] == "member" else each["holder"]
                column[firm] = column.get(firm, 0) + each[side]["contracts"]
    names = sorted(
        {firm for column in columns.values() for firm in column}, key=lambda f: (-columns["As played"].get(f, 0), f)
    )
    rows: list[list[Cell]] = [[firm, *(column.get(firm, 0) for column in columns.values())] for firm in names]
    about = "The contracts that each firm received, and would have from the same orders with the same crowd."
    return Section(f"{symbol} under each method", [about], DocumentTable(["Firm", *columns], rows))
