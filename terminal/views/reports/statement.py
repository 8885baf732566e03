"""A member's daily statement."""

from collections.abc import Sequence
from datetime import date

from terminal.floor.events import Fill
from terminal.floor.history import FillRecord, TradeRecord
from terminal.floor.state import Member
from terminal.floor.wording import awaited, counted, method_title
from terminal.journal.records import RecordedDay
from terminal.rules.methods import METHODS
from terminal.views.document import Cell, Document, DocumentTable, Section, rounded
from terminal.views.entitlements.dues import accounts_of
from terminal.views.logs import filtering as logs
from terminal.views.phrases import clock, joined, series_label
from terminal.views.position.holdings import PositionTally
from terminal.views.presence import sign_ons_of
from terminal.views.queries import MULTIPLIER, Filter, Holding
from terminal.views.reports.sign_ons import sign_on_table
from terminal.views.source import Source, not_yours
from terminal.views.why.units import why_it_earns_nothing


def daily_statement(source: Source, member_id: str, on: date) -> Document:
    member, (day,), scope = source.member(member_id), source.days(on, on), source.scope
    firm = member.firm_on(on)
    whole = scope.covers(None, firm)
    if not whole and not scope.classes:
        raise not_yours(f"{member.id}'s statement", "member")
    wanted = Filter(on, on, member=member.id)
    fills, trades = list(logs.fills(source.records, scope, wanted)), list(logs.trades(source.records, scope, wanted))
    sign_ons = [
        row
        for row in sign_ons_of(source, day, None)
        if row["member"] == member.id and scope.covers(row["class"], row["firm"])
    ]
    summary = _summary(fills, member.id)
    if not whole:
        summary.append(f"This is not the whole statement: you may see only {joined(sorted(scope.classes))}.")
    sections = [
        Section("The day", summary, _wheels(source, day, member, {row["class"] for row in sign_ons}, fills)),
        *_position(source, wanted),
        last_hash_section(day, "statement"),
        listing("Fills", _fills(source, fills, member.id)),
        listing("Trades in the crowd", _trades(trades)),
        listing("Signing on and off", sign_on_table(source, sign_ons)),
    ]
    name = f" ({member.name})" if member.name else ""
    return Document(f"Statement of {on} for {member.id}{name}", f"Of {firm} · {source.provenance()}", sections)


def listing(heading: str, table: DocumentTable) -> Section:
    return Section(heading, [], table) if table.rows else Section(heading, ["None."])


def _sold(fill: Fill, member: str) -> bool:
    """`side` is the order's. A member takes the other side, unless the order was their own booking."""
    return fill.side == ("buy" if fill.member == member else "sell")


def _summary(fills: Sequence[FillRecord], member: str) -> list[str]:
    standing = [record.fill for record in fills if record.bust_reason is None]
    sold = sum(fill.contracts for fill in standing if _sold(fill, member))
    bought = sum(fill.contracts for fill in standing) - sold
    sentences = [f"{counted(len(standing), 'fill')}: {counted(bought, 'contract')} bought and {sold:,} sold."]
    if busted := len(fills) - len(standing):
        sentences.append(f"That leaves out {counted(busted, 'busted fill')}, listed below.")
    return sentences


def _wheels(
    source: Source, day: RecordedDay, member: Member, classes: set[str], fills: Sequence[FillRecord]
) -> DocumentTable | None:
    rows = []
    for symbol, method, holder, due, received, busted in accounts_of(source, day):
        if symbol in classes and holder == (member.firm_on(day.date) if METHODS[method].pools_firms else member.id):
            own = sum(
                fill.contracts
                for fill, _, _ in fills
                if fill.turn and (fill.option_class, fill.member) == (symbol, member.id)
            )
            rows.append((symbol, method_title(method), holder, rounded(due), received, busted, own))
    columns = ("Class", "Wheel", "Holder", "Holder due", "Holder got", "Since busted", "To this member")
    return DocumentTable(columns, rows) if rows else None


def _position(source: Source, wanted: Filter) -> list[Section]:
    tally = PositionTally(source.scope, wanted)
    while (percent := tally.catch_up(source.records)) < 100:
        source.step("Adding up the position", percent, 100)
    if not tally.classes:
        return [Section("Position by class", ["None."])]
    about = (
        "The day's fills and crowd trades together, from the member's own side, without those busted or void. "
        f"Premium is dollars received less dollars paid, at {MULTIPLIER} times the price."
    )
    by_class = dict(sorted(tally.classes.items())) | {"All classes": tally.total}
    by_series = {
        series_label(each.series) if each.series else f"{each.option_class}, no series given": each
        for each in sorted(tally.traded_series(), key=lambda each: (each.option_class, each.series))
    }
    return [
        Section("Position by class", [about, *tally.total.caveats], _holdings("Class", by_class)),
        listing("Position by series", _holdings("Series", by_series)),
    ]


def _holdings(title: str, holdings: dict[str, Holding]) -> DocumentTable:
    return DocumentTable(
        (title, "Bought", "Average paid", "Sold", "Average received", "Net", "Premium $"),
        [(name, h.bought, h.buy_price, h.sold, h.sell_price, h.net, h.premium) for name, h in holdings.items()],
    )


def last_hash_section(day: RecordedDay, document: str) -> Section:
    heading = "The day's last hash"
    if day.close_entry is None or day.last_hash is None:
        return Section(heading, [f"The day is still open, so this {document} is provisional and has no hash yet."])
    return Section(
        heading,
        [
            f"The day closed at entry {day.close_entry}, with seed {day.seed}. That entry's SHA-256 hash is",
            day.last_hash,
            f"Keep this {document}. Each entry's hash covers every entry before it, so if the floor's file passes "
            "wheel-terminal verify --hash with this hash, nothing up to the close has been changed, added or removed "
            "since you were given it.",
            "It does not show that what was entered was true, or that the file was not rewritten before this "
            f"{document} was made. Nor does it cover busts, adjustments, voids and trades entered after the close.",
        ],
    )


def _fills(source: Source, fills: Sequence[FillRecord], member: str) -> DocumentTable:
    zone = source.floor.state.time_zone
    rows: list[tuple[Cell, ...]] = [
        (
            str(fill.id),
            clock(fill.at, zone),
            series_label(fill.series),
            "Sold" if _sold(fill, member) else "Bought",
            fill.contracts,
            fill.price,
            fill.order,
            f"Rev. {fill.revolution}, turn {fill.turn}"
            if fill.turn
            else "Book"
            if fill.against or fill.origin == "booking"
            else "Crowd",
            f"Busted: {bust}" if bust else f"Adjusted from {fill.former_price}" if fill.former_price else None,
        )
        for fill, bust, _ in fills
    ]
    marked = frozenset(index for index, row in enumerate(rows) if row[-1])
    return DocumentTable(
        ("Fill", "Time", "Series", "Side", "Contracts", "Price", "Order", "From", "Note"), rows, marked
    )


def _trades(trades: Sequence[TradeRecord]) -> DocumentTable:
    rows: list[tuple[Cell, ...]] = []
    for trade, void, *_ in trades:
        note = "Yes" if trade.counts else why_it_earns_nothing(trade.kind, trade.in_person)
        note = f"Not yet: it awaits {awaited(trade)}" if trade.pending else note
        what = series_label(trade.series) if trade.series else trade.option_class
        rows.append(
            (trade.id, what, trade.side, trade.contracts, trade.price, note if void is None else f"Void: {void}")
        )
    return DocumentTable(("Trade", "Class or series", "Side", "Contracts", "Price", "Counts"), rows)
