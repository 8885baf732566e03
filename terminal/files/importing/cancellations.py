"""Pair each cancellation or correction with the trade that it undoes, so that neither is counted."""

from collections import defaultdict
from collections.abc import Sequence

from terminal.files.importing.kinds import Kind
from terminal.files.importing.read_trade import ReadTrade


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
    assert trade.trade.date and row.trade.date
    return (row.trade.date - trade.trade.date).days


def _distance(trade: ReadTrade, row: ReadTrade) -> tuple[bool, bool, int, bool, int]:
    """Least for the likeliest. Of like trades the earlier is taken, since the later may be its rebooking."""
    is_marked, is_correction = trade.role == "marked", trade.role == "correction"
    return not is_marked, is_correction, _days_before(trade, row), trade.minute != row.minute, trade.row
