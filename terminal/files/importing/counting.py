"""Count each of a file's executions once: not again as its order, and not once it is cancelled."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Literal

from msgspec import Struct

from terminal.files.importing.report import Notes
from terminal.files.importing.row_kinds import Kind
from terminal.files.importing.rows import Verdict
from terminal.floor.commands import Trade
from terminal.floor.refusal import Refusal
from terminal.rules.series import Series

Role = Literal["execution", "order", "cancellation", "marked", "correction"]
"""A `marked` row has a code for cancelled, which may stand on the trade, on its cancellation or on both."""


class ReadTrade(Struct, gc=False):
    row: int
    trade: Trade  # Its id is empty if the row gave none.
    clock: str  # HHMM or HHMMSS, if the row has a time.
    series: Series | None  # Even where the trade cannot keep it.
    is_negative: bool = False
    role: Role = "execution"
    order_id: str = ""
    original_id: str = ""  # The trade that it cancels or corrects.
    account: str = ""

    @property
    def day(self) -> date:
        assert self.trade.date is not None
        return self.trade.date

    @property
    def option(self) -> str:
        return self.series.symbol if self.series else self.trade.option_class

    @property
    def is_sale(self) -> bool:
        return self.trade.side == "sell"


_ORDER_UNCLEAR = (
    "It is an order's row, and the executions' rows beside it do not add up to it. Export one or the other alone."
)


def counted_once(
    trades: list[ReadTrade], sift: Callable[[list[ReadTrade], list[ReadTrade]], Iterator[Verdict]], notes: Notes
) -> Iterator[Verdict]:
    """A row that is left out gets no verdict, and is noted instead."""
    orders = {each.row: is_sure for each, is_sure in repeated_orders(trades)}
    trades = [each for each in trades if each.row not in orders]
    pairs = Cancellations(trades)
    left_out = {row: Kind.ORDERS for row, is_sure in orders.items() if is_sure} | pairs.left_out
    doubts = {row: _ORDER_UNCLEAR for row, is_sure in orders.items() if not is_sure} | pairs.unclear
    trades = [each for each in trades if each.row not in left_out and each.row not in doubts]
    yield from ((row, Refusal("unclear_row", message)) for row, message in doubts.items())
    for row, verdict in sift(trades, pairs.undone):
        left_out.pop(row, None)
        yield row, verdict
    for row, kind in sorted(left_out.items()):
        notes.leave_out(kind.name.lower(), kind.value, row)
    if pairs.unpaired:
        notes.add("The trade that a row cancels is not in the file", *pairs.unpaired)


def repeated_orders(trades: Sequence[ReadTrade]) -> Iterator[tuple[ReadTrade, bool]]:
    """Each order's row that must not be counted, and whether that is sure. An order with no executions stands."""
    if not any(each.role == "order" for each in trades):
        return
    alike: defaultdict[tuple[str, str, bool], list[ReadTrade]] = defaultdict(list)
    for each in trades:
        if each.role in ("order", "execution", "correction"):
            alike[each.option, each.trade.member, each.is_sale].append(each)
    for rows in alike.values():
        settled = _by_id(rows)
        settled |= _by_place([each for each in rows if each.row not in settled])
        days: defaultdict[object, list[ReadTrade]] = defaultdict(list)
        for each in rows:
            if each.row not in settled:
                days[each.trade.date].append(each)
            elif each.role == "order":
                yield each, True
        for rest in days.values():
            yield from _by_total(rest)


def _by_id(rows: Sequence[ReadTrade]) -> set[int]:
    ordered = {each.order_id for each in rows if each.role == "order" and each.order_id}
    both = ordered & {each.order_id for each in rows if each.role != "order"}
    return {each.row for each in rows if each.order_id in both}


def _by_place(rows: Sequence[ReadTrade]) -> set[int]:
    """An order that the executions straight after it add up to."""
    settled: set[int] = set()
    run: list[int] = []
    left = 0
    for each in rows:
        if each.role == "order":
            run, left = [each.row], each.trade.contracts
        elif left > 0:
            run.append(each.row)
            left -= each.trade.contracts
            if not left:
                settled.update(run)
    return settled


def _by_total(rows: Sequence[ReadTrade]) -> Iterator[tuple[ReadTrade, bool]]:
    """Of one day's rows in any order. Unless the executions cover them all, some order may stand alone."""
    orders = [each for each in rows if each.role == "order"]
    if executed := sum(each.trade.contracts for each in rows if each.role != "order"):
        is_sure = executed >= sum(each.trade.contracts for each in orders)
        yield from ((each, is_sure) for each in orders)


class Cancellations:
    def __init__(self, trades: Sequence[ReadTrade]) -> None:
        self.left_out: dict[int, Kind] = {}
        self.unclear: dict[int, str] = {}  # By row, the message.
        self.unpaired: list[int] = []  # Cancellations of trades that the file does not have.
        self.undone: list[ReadTrade] = []  # What an earlier import may have recorded.
        undoing = [each for each in trades if each.role in ("cancellation", "marked", "correction")]
        options = {each.option for each in undoing}
        self._alike: defaultdict[tuple[str, str], list[ReadTrade]] = defaultdict(list)
        for each in trades if options else ():
            if each.option in options:
                self._alike[each.option, each.trade.member].append(each)
        named = {each.original_id for each in undoing if each.original_id}
        self._by_id = {each.trade.id: each for each in trades if each.trade.id in named and not each.original_id}
        # Those that name their trade choose first, so that no guess takes it from them.
        for each in sorted(undoing, key=lambda each: (each.role != "cancellation", not each.original_id)):
            if each.role == "correction":
                self._correct(each)
            elif each.row not in self.left_out:
                self._cancel(each)

    def _cancel(self, row: ReadTrade) -> None:
        found = self._candidates(row)
        if len({each.trade.price for each in found}) > 1 and row.trade.price is None:
            rows = " or ".join(str(each.row) for each in found[:5])
            self.unclear[row.row] = f"It cancels a trade, which may be that of row {rows}. Remove it and that trade."
        elif found:
            original = min(found, key=lambda each: _distance(each, row))
            self.left_out |= {row.row: Kind.CANCELLATIONS, original.row: Kind.CANCELLED}
            self.undone.append(original)
        else:
            self.left_out[row.row] = Kind.CANCELLED if row.role == "marked" else Kind.CANCELLATIONS
            self.undone.append(row)
            if row.role == "cancellation":
                self.unpaired.append(row.row)

    def _candidates(self, row: ReadTrade) -> list[ReadTrade]:
        if named := self._by_id.get(row.original_id):
            return [] if named.row in self.left_out else [named]
        return [
            each
            for each in self._alike[row.option, row.trade.member]
            if each is not row
            and each.row not in self.left_out
            and each.role != "cancellation"
            and not (row.original_id and each.trade.id)
            and each.trade.contracts == row.trade.contracts
            and (row.trade.price in (None, each.trade.price) or each.trade.price is None)
            and each.account == row.account
            and _days_before(each, row) >= 0
            and _is_reversed_by(each, row)
        ]

    def _correct(self, row: ReadTrade) -> None:
        alike = [each for each in self._alike[row.option, row.trade.member] if each is not row]
        if original := self._by_id.get(row.original_id):
            if original.row not in self.left_out:
                self.left_out[original.row] = Kind.CANCELLED
                self.undone.append(original)
        elif not row.original_id and not any(each.role in ("cancellation", "marked") for each in alike):
            earlier = [each.row for each in alike if each.role == "execution" and not _days_before(each, row)]
            if earlier:
                message = f"It corrects a trade, which may be that of row {earlier[0]}. Remove the one that is wrong."
                self.unclear[row.row] = message


def _is_reversed_by(trade: ReadTrade, row: ReadTrade) -> bool:
    """A cancellation's side is that of the trade which it undoes. A mere code leaves only the sign to go by."""
    if row.role == "marked":
        return trade.is_negative != row.is_negative
    return row.trade.side is None or trade.is_sale == row.is_sale


def _days_before(trade: ReadTrade, row: ReadTrade) -> int:
    return (row.day - trade.day).days


def _distance(trade: ReadTrade, row: ReadTrade) -> tuple[bool, bool, int, bool, int]:
    """Least for the likeliest. Of like trades the earlier is taken, since the later may be its rebooking."""
    is_marked, is_correction = trade.role == "marked", trade.role == "correction"
    return not is_marked, is_correction, _days_before(trade, row), trade.clock[:4] != row.clock[:4], trade.row
