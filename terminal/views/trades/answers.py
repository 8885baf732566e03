"""Answer about pending trades. A witness sees another firm's only while it is pending, and only in part."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from terminal.floor import events as e
from terminal.floor.calendar import stamp
from terminal.floor.entitlements import holder_of, review_for
from terminal.floor.fields import SUPERVISORS
from terminal.floor.floor import Floor
from terminal.floor.member import Member
from terminal.floor.trades.witnesses import may_confirm
from terminal.journal.errors import ArchiveError
from terminal.journal.records import Records, Row
from terminal.rules.methods import METHODS
from terminal.rules.review import CountedTrades, ReviewPeriod
from terminal.rules.settings import Settings
from terminal.views import queries as q
from terminal.views.reading import Reading, answers

DAYS_IN_INBOX = 5
_PENDING = "trades INDEXED BY idx_trades_pending WHERE pending AND void_entry IS NULL"
_GROUPS = (
    "SELECT class, member, firm, date, broker, awaits, by, count(*) AS trades, group_concat(n) AS numbers "
    f"FROM {_PENDING} GROUP BY 1, 2, 3, 4, 5, 6, 7"
)


class _Reader(NamedTuple):
    user: Member | None
    members: dict[str, Member]
    specialists: dict[str, str]  # By class.

    def may_witness(self, row: Row) -> bool:
        return self.user is not None and bool(self._able(row, [self.user]))

    def witnesses(self, row: Row) -> tuple[str, ...]:
        """Those who stand in the crowd come before the supervisors."""
        able = self._able(row, [each for each in self.members.values() if not each.left])
        able.sort(key=lambda each: (each.id != row["broker"], each.role in SUPERVISORS))
        return tuple(each.id for each in able)

    def _able(self, row: Row, people: Sequence[Member]) -> list[Member]:
        symbol, day = row["class"], date.fromisoformat(row["date"])
        trade = e.TradeRecorded(
            id="", option_class=symbol, member=row["member"], firm=row["firm"], contracts=1, date=day, counts=False
        )
        trade.by, trade.awaits = row["by"], row["awaits"]
        return [each for each in people if may_confirm(each, trade, self.specialists[symbol], self.members)]


def _reader(reading: Reading) -> _Reader:
    """Taken after the record, so that it knows every member whom a trade there names."""
    reading.records.head()
    members, specialists = reading.inspect(
        lambda floor: (dict(floor.state.members), {name: each.specialist for name, each in floor.state.classes.items()})
    )
    user = members.get(reading.user or "")
    return _Reader(None if user is None or user.left else user, members, specialists)


@answers(q.ListPending)
def list_pending(reading: Reading, query: q.ListPending) -> q.Page[q.PendingTrade]:
    reader, scope = _reader(reading), reading.scope
    groups = reading.records.rows(_GROUPS)
    listed = sorted(
        (reading.user is None or group["broker"] != reading.user, not may_witness, int(number))
        for group in groups
        if (may_witness := reader.may_witness(group)) or scope.covers(group["class"], group["firm"])
        for number in group["numbers"].split(",")
    )
    rows = (reading.records.row("SELECT * FROM trades WHERE n = ?", number) for *_, number in listed[: query.count])
    witnesses: dict[tuple[object, ...], tuple[str, ...]] = {}  # Most trades share theirs with many others.
    trades = []
    for row in filter(None, rows):
        alike = tuple(row[column] for column in ("class", "member", "firm", "date", "broker", "awaits", "by"))
        if alike not in witnesses:
            witnesses[alike] = reader.witnesses(row)
        trades.append(_as_seen(row, reader, reading, witnesses[alike]))
    return q.Page(tuple(trades), 0, len(listed))


def _as_seen(row: Row, reader: _Reader, reading: Reading, witnesses: tuple[str, ...]) -> q.PendingTrade:
    is_named = reading.user is not None and row["broker"] == reading.user
    has_terms = is_named or reading.scope.covers(row["class"], row["firm"])
    return q.PendingTrade(
        id=row["id"],
        at=row["at"],
        date=date.fromisoformat(row["date"]),
        option_class=row["class"],
        member=row["member"],
        firm=row["firm"],
        contracts=row["contracts"],
        broker=row["broker"],
        is_share=row["ticket"] is not None,
        may_witness=reader.may_witness(row),
        awaits=row["awaits"],
        witnesses=witnesses,
        by=row["by"] if has_terms else None,
        series=row["series"] if has_terms else None,
        side=row["side"] if has_terms else None,
        price=Decimal(row["price"]) if has_terms and row["price"] else None,
    )


@answers(q.GetTradeMatters)
def get_trade_matters(reading: Reading, query: q.GetTradeMatters) -> q.TradeMatters:
    reader, to_witness, naming_user, own = _reader(reading), 0, 0, 0
    for group in reading.records.rows(_GROUPS):
        if reader.may_witness(group):
            to_witness += group["trades"]
            naming_user += group["trades"] * (group["broker"] == reading.user)
        elif reader.user and group["firm"] == reader.user.firm:
            own += group["trades"]
    stale: tuple[q.StaleUnits, ...] = ()
    if reading.scope.everything:
        periods = reading.inspect(_periods_in_force)
        found = (_stale_units(reading.records, symbol, period) for symbol, period in periods.items())
        stale = tuple(each for each in found if each.voided or each.confirmed)
    orphaned = tuple(_orphaned_fills(reading.records)) if reading.scope.surveillance else ()
    return q.TradeMatters(to_witness, naming_user, own, stale, orphaned)


def _orphaned_fills(records: Records) -> Iterator[q.OrphanedFill]:
    """No command says that such a fill is right to stand, so it leaves the inbox by age if nobody busts it."""
    since = records.value("SELECT entry FROM days ORDER BY entry DESC LIMIT 1 OFFSET ?", DAYS_IN_INBOX - 1) or 0
    select = "SELECT * FROM trades INDEXED BY idx_trades_void WHERE void_entry > ?"
    for share in records.rows(f"{select} AND rejected_by NOTNULL AND ticket NOTNULL", [since]):
        ticket = records.ticket(date.fromisoformat(share["date"]), share["ticket"])
        with suppress(ArchiveError):  # The rest of the inbox does not depend on an archive.
            for fill, bust_reason, *_ in filter(None, map(records.fill, ticket.ticket.fills if ticket else ())):
                if fill.member == share["member"] and bust_reason is None:
                    why = (share["ticket"], share["rejected_by"], share["void_reason"])
                    yield q.OrphanedFill(fill.id, fill.option_class, share["member"], fill.contracts, *why)


def _periods_in_force(floor: Floor) -> dict[str, ReviewPeriod]:
    """A period that ended with the last close is replaced at the next open, so nothing is left to mend in it."""
    state = floor.state
    reviews = ((symbol, listed.review) for symbol, listed in state.classes.items())
    return {
        symbol: review.period
        for symbol, review in reviews
        if review and state.day and (state.is_open or review.ends > state.day)
    }


def _stale_units(records: Records, symbol: str, period: ReviewPeriod) -> q.StaleUnits:
    fixed = records.value("SELECT max(entry) FROM periods WHERE class = ?", symbol)
    in_review, values = "class = ?1 AND counts AND date BETWEEN ?3 AND ?4", (symbol, fixed, *map(str, period))
    voided = records.value(
        f"SELECT count(*) FROM trades INDEXED BY idx_trades_void WHERE void_entry > ?2 AND {in_review} "
        "AND coalesce(confirm_entry, entry) < ?2",
        *values,
    )
    confirmed = records.value(
        f"SELECT count(*) FROM trades INDEXED BY idx_trades_confirmed WHERE confirm_entry > ?2 AND {in_review} "
        "AND void_entry IS NULL",
        *values,
    )
    return q.StaleUnits(symbol, voided, confirmed)


@answers(q.ListPendingUnits)
def list_pending_units(reading: Reading, query: q.ListPendingUnits) -> list[q.PendingUnits]:
    user, pending = _reader(reading).user, defaultdict(list)
    select = f"SELECT class, member, firm, date, contracts, count(*) FROM {_PENDING} AND firm = ? GROUP BY 1, 2, 4, 5"
    for symbol, member, firm, day, *sizes in reading.records.execute(select, [user and user.firm]):
        pending[symbol].append(CountedTrades(member, firm, date.fromisoformat(day), *sizes))

    def look(floor: Floor) -> tuple[date, list[tuple[str, Settings, list[str]]]]:
        members, classes = floor.state.members, [floor.state.classes[symbol] for symbol in pending]
        return floor.next_day(stamp(reading.now)), [
            (each.symbol, each.next_settings, [holder_of(members[seat], each.next_settings) for seat in each.seats])
            for each in classes
        ]

    starts, classes = reading.inspect(look)
    return [line for each in classes for line in _units(reading.records, starts, *each, pending[each[0]])]


def _units(
    records: Records, starts: date, symbol: str, settings: Settings, seats: list[str], pending: list[CountedTrades]
) -> list[q.PendingUnits]:
    method, counted = METHODS[settings.method], dict[tuple[date, date], Sequence[CountedTrades]]()

    def adding(more: list[CountedTrades]) -> Callable[[date, date], list[CountedTrades]]:
        def trades(first: date, last: date) -> list[CountedTrades]:
            if (first, last) not in counted:
                counted[first, last] = records.counted_trades(symbol, first, last)
            return [*counted[first, last], *(each for each in more if first <= each.date <= last)]

        return trades

    reviews = [review_for(records, symbol, starts, settings, trades=adding(more)) for more in ([], pending)]
    units = [method.units(review.ratios, dict.fromkeys(seats), settings) for review in reviews if review]
    by_holder = defaultdict(list)
    for each in pending if units else ():
        by_holder[each.firm if method.pools_firms else each.member].append(each)
    return [
        q.PendingUnits(
            symbol,
            holder,
            sum(each.trades for each in its),
            sum(each.trades * each.contracts for each in its),
            *(each.get(holder, 0) for each in units),
        )
        for holder, its in by_holder.items()
    ]
