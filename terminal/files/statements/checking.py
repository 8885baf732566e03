"""Check a statement with the floor's public key alone, and compare it with the firm's own fills."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from terminal.files.statements.own_fills import OwnFill
from terminal.floor.wording import counted
from terminal.rules.commitment import commitment_to
from terminal.rules.firms import firm_key
from terminal.signed_note import NoteError, PublicKey, read_key, signed_text
from terminal.views.record import statement_text as t

MOST_DIFFERENCES = 20
_UNTIL = " until "


class Checked(NamedTuple):
    is_sound: bool
    sentences: list[str]


class Signed(NamedTuple):
    """A statement whose signature holds."""

    firm: str
    day: date
    statement: t.Statement


def keys_as_text(key: str, former: Mapping[str, date]) -> str:
    return "\n".join([key, *(f"{each}{_UNTIL}{until}" for each, until in former.items())])


def read_keys(text: str) -> dict[PublicKey, date]:
    """Each key that `keys_as_text` wrote, with the last day for which it vouches. Raises NoteError."""
    keys = {}
    for line in filter(str.strip, text.strip().splitlines()) if text.strip() else [""]:
        key, _, until = line.strip().partition(_UNTIL)
        try:
            last_day = date.fromisoformat(until) if until else date.max
        except ValueError:
            raise NoteError("A former key must end with a date, such as until 2026-03-16. Copy it again.") from None
        keys[read_key(key)] = last_day
    return keys


def open_statement(note: bytes, keys: Mapping[PublicKey, date]) -> Signed:
    """Raises NoteError. Nothing in a note is read until its signature has been checked."""
    text, key = signed_text(note, list(keys))
    try:
        statement = t.read_statement(text)
        signed = Signed(str(statement.facts[t.FIRM]), date.fromisoformat(str(statement.facts[t.DATE])), statement)
        _seed(signed, None)
        _stated_fills(signed)
    except (ValueError, LookupError, ArithmeticError):
        raise NoteError("The floor signed it, but this release cannot read it. Upgrade wheel-terminal.") from None
    if signed.day > keys[key]:
        raise NoteError(
            f"It is for {signed.day}, but its key was replaced on {keys[key]}, and others may have that key."
        )
    return signed


def check_statement(
    signed: Signed, seen_commitment: str | None = None, own: Iterable[OwnFill] | None = None
) -> Checked:
    """`seen_commitment` is the one that was published at the open, if the firm kept it."""
    fills = counted(len(signed.statement.tables[t.FILLS]), "fill")
    results = [(True, f"The signature is good. It is the statement of {signed.firm} for {signed.day}, with {fills}.")]
    if t.PRACTICE in signed.statement.facts:
        results.append((True, "It comes from a practice floor, so none of its fills is real."))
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


class _StatedFill(NamedTuple):
    series: str | None
    contracts: int
    price: Decimal
    member: str | None
    standing: str | None


def _stated_fills(signed: Signed) -> dict[tuple[int, str], _StatedFill]:
    """By each one's id, and the firm's side."""
    return {
        (int(row["Fill"] or 0), row["Side"] or ""): _StatedFill(
            row["Series"], int(row["Contracts"] or 0), Decimal(row["Price"] or 0), row["Member"], row["Standing"]
        )
        for row in signed.statement.tables[t.FILLS]
    }


def _compared(signed: Signed, own: Iterable[OwnFill]) -> list[tuple[bool, str]]:
    stated = _stated_fills(signed)
    kept = {(fill.id, side): fill for fill in own if fill.day == signed.day for side in _sides(signed, fill, stated)}
    adjusted = {row["Fill"]: row["From"] for row in signed.statement.tables.get(t.ADJUSTMENTS, ())}
    differences = [
        f"Fill {id} {difference}.{f' A ruling adjusted it from {former}.' if former else ''}"
        for id, side in sorted(stated.keys() | kept.keys())
        for former in [adjusted.get(str(id))]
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


def _difference(row: _StatedFill | None, fill: OwnFill | None, side: str) -> str | None:
    if fill is None:
        assert row is not None
        if row.standing == "busted":  # An export leaves these out.
            return None
        return f"({side} {row.contracts} at {row.price}) is in the statement, but not in your record"
    if row is None:
        return f"({side} {fill.contracts} at {fill.price}) is in your record, but not in the statement"
    took_it = side == ("sold" if fill.side == "buy" else "bought")
    member, standing = fill.member if took_it else row.member, "busted" if fill.is_busted else "stands"
    own = _StatedFill(fill.series, fill.contracts, fill.price, member, standing)
    differing = [
        f"{name} {stated} in the statement, but {kept} in your record"
        for name, stated, kept in zip(row._fields, row, own, strict=True)
        if stated != kept
    ]
    return f"has {', and '.join(differing)}" if differing else None
