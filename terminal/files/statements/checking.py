"""Check a statement with the floor's public key alone, and compare it with the firm's own fills."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from terminal.desk.sentences import counted
from terminal.files.statements import text as t
from terminal.files.statements.own_fills import OwnFill
from terminal.rules.commitment import commitment_to
from terminal.rules.firms import firm_key
from terminal.signed_note import NoteError, PublicKey, signed_text

MOST_DIFFERENCES = 20


class Checked(NamedTuple):
    is_sound: bool
    sentences: list[str]


class Signed(NamedTuple):
    """A statement whose signature holds."""

    firm: str
    day: date
    statement: t.Statement


def open_statement(note: bytes, key: PublicKey) -> Signed:
    """Raises NoteError. Nothing in a note is read until its signature has been checked."""
    text = signed_text(note, key)
    try:
        statement = t.read_statement(text)
        return Signed(str(statement.facts[t.FIRM]), date.fromisoformat(str(statement.facts[t.DATE])), statement)
    except (ValueError, KeyError):
        raise NoteError("The floor signed it, but this release cannot read it. Upgrade wheel-terminal.") from None


def check_statement(
    signed: Signed, seen_commitment: str | None = None, own: Iterable[OwnFill] | None = None
) -> Checked:
    """`seen_commitment` is the one that was published at the open, if the firm kept it."""
    fills = counted(len(signed.statement.tables[t.FILLS]), "fill")
    results = [(True, f"The signature is good. It is the statement of {signed.firm} for {signed.day}, with {fills}.")]
    results.append(_seed(signed, seen_commitment))
    if own is not None:
        results += _compared(signed, own)
    return Checked(all(is_sound for is_sound, _ in results), [sentence for _, sentence in results])


def _seed(signed: Signed, seen: str | None) -> tuple[bool, str]:
    facts = signed.statement.facts
    stated, seed = facts[t.COMMITMENT], int(facts[t.SEED] or 0)
    if seen is not None and seen != stated:
        return False, f"The commitment at the open was {seen}, but the statement has {stated or 'none'}."
    if stated is None:
        return True, "The day opened before the floor had a key, so there was no commitment to its seed."
    if commitment_to(signed.day, facts[t.SALT] or "", seed) != stated:
        return False, f"Its seed, {seed}, does not open its commitment."
    if seen:
        return True, f"Its seed, {seed}, opens the commitment that you saw at the open."
    return True, f"Its seed, {seed}, opens its commitment, {stated}. That should be the one published at the open."


def _compared(signed: Signed, own: Iterable[OwnFill]) -> list[tuple[bool, str]]:
    stated = {(int(row["Fill"] or 0), row["Side"] or ""): row for row in signed.statement.tables[t.FILLS]}
    kept = {(fill.id, side): fill for fill in own if fill.day == signed.day for side in _sides(signed, fill, stated)}
    differences = [
        f"Fill {id} {difference}."
        for id, side in sorted(stated.keys() | kept.keys())
        if (difference := _difference(stated.get((id, side)), kept.get((id, side)), side))
    ]
    if not differences:
        return [(True, f"It agrees with your own record of {counted(len(kept), 'fill')}.")]
    more = [f"{len(differences) - MOST_DIFFERENCES:,} more differ."] * (len(differences) > MOST_DIFFERENCES)
    return [(False, sentence) for sentence in differences[:MOST_DIFFERENCES] + more]


def _sides(signed: Signed, fill: OwnFill, stated: Mapping[tuple[int, str], object]) -> Iterator[str]:
    """The firm's sides of a fill. An official's export holds other firms' fills too, and those have none."""
    firm = firm_key(signed.firm)
    orders_side, other_side = ("bought", "sold") if fill.side == "buy" else ("sold", "bought")
    takes_it = firm_key(fill.firm or "") == firm
    if takes_it:
        yield other_side
    # A table does not say whose the order was, so there the statement is taken at its word.
    is_untold = fill.order_firm is None and (fill.id, orders_side) in stated
    if firm_key(fill.order_firm or "") == firm or fill.is_own_order or is_untold:
        yield orders_side


def _difference(row: Mapping[str, str | None] | None, fill: OwnFill | None, side: str) -> str | None:
    if fill is None:
        assert row is not None
        return f"({side} {row['Contracts']} at {row['Price']}) is in the statement, but not in your record"
    if row is None:
        return f"({side} {fill.contracts} at {fill.price}) is in your record, but not in the statement"
    took_it = side == ("sold" if fill.side == "buy" else "bought")
    pairs = {
        "series": (row["Series"], fill.series),
        "contracts": (int(row["Contracts"] or 0), fill.contracts),
        "price": (Decimal(row["Price"] or 0), fill.price),
        "member": (row["Member"], fill.member if took_it else row["Member"]),
        "standing": (row["Standing"], "busted" if fill.is_busted else "stands"),
    }
    differing = [
        f"{name} {stated} in the statement, but {kept} in your record"
        for name, (stated, kept) in pairs.items()
        if stated != kept
    ]
    return f"has {', and '.join(differing)}" if differing else None
