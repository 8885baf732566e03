"""Count each execution once: not again as its order, not once it is cancelled, and not if the floor has it."""

from collections.abc import Iterator

from terminal.desk.desk import Viewpoint
from terminal.files.importing.cancellations import Cancellations
from terminal.files.importing.kinds import Kind
from terminal.files.importing.order_rows import repeated_orders
from terminal.files.importing.read_trade import ReadTrade
from terminal.files.importing.repeats import sift
from terminal.files.importing.report import Notes
from terminal.files.importing.rows import Verdict
from terminal.floor.refusal import Refusal

_ORDER_UNCLEAR = (
    "It is an order's row, and the executions' rows beside it do not add up to it. Export one or the other alone."
)


def counted_once(trades: list[ReadTrade], desk: Viewpoint, notes: Notes) -> Iterator[Verdict]:
    """A row that is left out gets no verdict, and is noted instead."""
    orders = {each.row: is_sure for each, is_sure in repeated_orders(trades)}
    trades = [each for each in trades if each.row not in orders]
    pairs = Cancellations(trades)
    left_out = {row: Kind.ORDERS for row, is_sure in orders.items() if is_sure} | pairs.left_out
    doubts = {row: _ORDER_UNCLEAR for row, is_sure in orders.items() if not is_sure} | pairs.unclear
    trades = [each for each in trades if each.row not in left_out and each.row not in doubts]
    yield from ((row, Refusal("unclear_row", message)) for row, message in doubts.items())
    for row, verdict in sift(trades, pairs.undone, desk):
        left_out.pop(row, None)
        yield row, verdict
    for row, kind in sorted(left_out.items()):
        notes.leave_out(kind.name.lower(), kind.value, row)
    if pairs.unpaired:
        notes.add("The trade that a row cancels is not in the file", *pairs.unpaired)
