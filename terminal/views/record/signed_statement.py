"""One firm's closed day, signed with the floor's key."""

from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction

from terminal.floor import events as e
from terminal.floor.days.signing_key import private_half, public_half
from terminal.floor.entitlements import holder_units
from terminal.floor.history import FillRecord
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.roster.firms import firm_as_spelled
from terminal.floor.scope import EVERYTHING
from terminal.floor.wording import NOT_REAL
from terminal.journal.errors import DamagedFile
from terminal.journal.records import RecordedDay
from terminal.rules.arithmetic import decimal_text
from terminal.rules.firms import firm_key
from terminal.views.entitlements.dues import accounts_of
from terminal.views.logs import filtering as logs
from terminal.views.queries import Filter
from terminal.views.record import statement_text as t
from terminal.views.source import Source, not_yours

Row = Sequence[object]


def signed_statement(source: Source, given_firm: str, on: date) -> str:
    from terminal.signed_note import sign  # Slow to load, and few calls of the program sign.

    state, records = source.floor.state, source.records
    firm = firm_as_spelled(state, given_firm)
    if not (source.scope.everything or firm_key(source.scope.firm or "") == firm_key(firm)):
        raise not_yours("That statement", "firm")
    known = {name for each in state.members.values() for name in (each.firm, *(f for _, f in each.former_firms))}
    if firm not in known:
        raise Refusal("unknown_firm", f"No member is of the firm {quoted(firm)}. Check its name.", "firm")
    (day,) = source.days(on, on)
    if day.close_entry is None:
        raise Refusal("day_open", f"{on} is still open. Its statement can be signed after the close.", "day")
    if state.public_key is None:
        raise Refusal("no_key", "This floor has no key yet. It gets one at its next open, or by `make_key`.")
    if (key := records.key()) is None or public_half(key) != state.public_key:
        raise DamagedFile("The floor file", "its private key is not the one that it published")
    if (private_key := private_half(key)) is None:
        message = (
            "This file is a backup, or was restored from one, so it lacks the floor's private key. "
            "If the floor's own file is lost, two supervisors must replace the key."
        )
        raise Refusal("no_key", message)
    # Release 1.0 may have recorded one firm under several spellings.
    spellings = sorted(name for name in {*known, *records.respelled_firms()} if firm_key(name) == firm_key(firm))
    fills = list(_fills(source, on, spellings))
    tables = {
        "Units and entitlements": t.StatementTable(
            ("Class", "Method", "Holder", "Ratio", "Units", "Due", "Exactly", "Received"),
            list(_entitlements(source, day, day.close_entry, spellings)),
        ),
        t.FILLS: t.StatementTable(
            ("Fill", "Time", "Series", "Side", "Contracts", "Price", "Member", "From", "Standing", "Order"),
            sorted((row for _, row in fills), key=lambda row: (row[0], row[3])),
        ),
        "Trades": t.StatementTable(
            ("Class", "Member", "Contracts", "Series", "Side", "Price", "Standing", "Trade"),
            list(_trades(source, on, spellings)),
        ),
    }
    if adjusted := {(fill.id, fill.former_price, fill.price) for fill, _ in fills if fill.former_price}:
        tables[t.ADJUSTMENTS] = t.StatementTable(("Fill", "From", "To"), sorted(adjusted))
    return sign(t.write_statement(_facts(source, firm, day, day.close_entry), tables), private_key)


def _facts(source: Source, firm: str, day: RecordedDay, close_entry: int) -> dict[str, object]:
    records = source.records
    (opened,) = (each for each in records.events_of(day.entry) if isinstance(each, e.DayOpened))
    (closed,) = (each for each in records.events_of(close_entry) if isinstance(each, e.DayClosed))
    return {
        **({t.PRACTICE: NOT_REAL} if source.floor.state.is_practice else {}),
        t.FIRM: firm,
        t.DATE: day.date,
        "Made at": source.now,
        "As of entry": records.head()[0],
        "Closed at entry": close_entry,
        t.LAST_HASH: day.last_hash,
        t.SEED: closed.seed,
        "Seed was": None if opened.commitment is None else "given" if opened.seed_given else "drawn",
        t.SALT: opened.commitment and records.salt(day.date),
        t.COMMITMENT: opened.commitment,
        **({} if closed.reopening_seed is None else {"Seed after reopening": closed.reopening_seed}),
    }


def _entitlements(source: Source, day: RecordedDay, close_entry: int, spellings: Sequence[str]) -> Iterator[Row]:
    """Units are those in force at the close, with everyone on who took part that day."""
    state, accounts = source.floor_before(close_entry).state, accounts_of(source, day)
    members = {id for id, member in state.members.items() if member.firm in spellings}
    for symbol, listed in state.classes.items():
        took_part = {each.holder: each for each in accounts if each.option_class == symbol}
        for row in holder_units(took_part, listed.settings, listed.review):
            if row.holder in (spellings if listed.method.pools_firms else members):
                account = took_part.get(row.holder)
                due, received = (account.due, account.received) if account else (Fraction(0), 0)
                ratio = row.ratio if listed.review else None
                yield symbol, listed.settings.method, row.holder, ratio, row.units, decimal_text(due), due, received


def _fills(source: Source, on: date, spellings: Sequence[str]) -> Iterator[tuple[e.Fill, Row]]:
    for firm in spellings:
        for done, record in enumerate(logs.fills(source.records, EVERYTHING, Filter(on, on, firm=firm))):
            if not done % 1000:
                source.step("Reading", done, 0)
            fill = record.fill
            if fill.firm == firm:
                yield fill, _fill_row(record, "sold" if fill.side == "buy" else "bought", fill.member)
            if fill.order_firm == firm:
                yield fill, _fill_row(record, "bought" if fill.side == "buy" else "sold", fill.order_member)


def _fill_row(record: FillRecord, side: str, member: str | None) -> Row:
    fill, standing = record.fill, "stands" if record.bust_reason is None else "busted"
    origin = "wheel" if fill.turn else "book" if fill.against else "crowd"
    return fill.id, fill.at, fill.series, side, fill.contracts, fill.price, member, origin, standing, fill.order


def _trades(source: Source, on: date, spellings: Sequence[str]) -> Iterator[Row]:
    for firm in spellings:
        for record in logs.trades(source.records, EVERYTHING, Filter(on, on, firm=firm)):
            trade = record.trade
            standing = "pending" if trade.pending else "counts" if trade.counts else "earns-nothing"
            standing = standing if record.void_reason is None else "void"
            yield (
                trade.option_class,
                trade.member,
                trade.contracts,
                trade.series,
                trade.side,
                trade.price,
                standing,
                trade.id,
            )
