"""The handler for OrderMassCancelRequest. FIX 4.2 has no such message, so there it is an extension of ours."""

from collections.abc import Callable, Iterator, Sequence
from uuid import uuid4

from terminal.fix.handler import Commands, Handler, refuse_if_stale
from terminal.fix.instruments import require_option, series_of, underlying_of
from terminal.fix.message import Draft, Message
from terminal.fix.order_fields import SIDES, side_code, unsupported
from terminal.fix.rejects import NO_ORDER, UNKNOWN_SERIES, cancel_reject, fix_text
from terminal.fix.tags import FIX_42, MsgType, Tag
from terminal.floor import commands as c
from terminal.floor.floor import Floor
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.rules.series import parse_series

_SERIES, _CLASS, _ALL = "1", "2", "7"  # MassCancelRequestType.
_REFUSED = "0"  # MassCancelResponse.


def open_orders(floor: Floor, source: str) -> list[OpenOrder]:
    return [order for order in floor.state.manual_queue.values() if order.source == source]


class MassCancelHandler(Handler):
    def reads_earlier_results(self, message: Message) -> bool:
        return True

    def commands(self, message: Message) -> Commands:
        message.text(Tag.ClOrdID)
        covers, comp_id = self._scope(message), self.store.comp_id
        side = SIDES.get(side_code(message), "neither") if Tag.Side in message.fields else None
        refuse_if_stale(self.context, message)
        return [
            c.CancelOrder(id=order.order, reason=f"Mass cancel by {comp_id} over FIX.", source=comp_id)
            for order in self.store.engine.inspect(lambda floor: open_orders(floor, comp_id))
            if covers(order) and side in (None, order.side)
        ]

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        """An order that filled just before its cancel arrived is not counted, and fails nothing."""
        cancelled = sum(not outcome.refusal for outcome in outcomes)
        refusal = next(
            (each.refusal for each in outcomes if each.refusal and each.refusal.reason != "unknown_order"), None
        )
        if message.version == FIX_42:
            if refusal or not cancelled:
                yield cancel_reject(message, None, refusal or Refusal("unknown_order", "No open order matched."))
            return
        kind = message.fields[Tag.MassCancelRequestType]
        fields = {
            Tag.ClOrdID: message.fields[Tag.ClOrdID],
            Tag.OrderID: NO_ORDER if refusal else f"M{uuid4().hex}",
            Tag.MassCancelRequestType: kind,
            Tag.MassCancelResponse: _REFUSED if refusal else kind,
            Tag.MassCancelRejectReason: refusal and _reject_reason(kind, refusal),
            Tag.TotalAffectedOrders: cancelled,
            Tag.Text: refusal and fix_text(refusal),
        }
        yield Draft(MsgType.OrderMassCancelReport, fields)

    def _scope(self, message: Message) -> Callable[[OpenOrder], bool]:
        """A class that is not listed is refused, since success would tell the client that its orders were gone."""
        kind = message.text(Tag.MassCancelRequestType)
        if kind not in (_SERIES, _CLASS, _ALL):
            raise unsupported(message, Tag.MassCancelRequestType, "1 (a series), 2 (a class) or 7 (all)")
        if kind == _ALL:
            return lambda order: True
        require_option(message)
        series = series_of(message, self.context.class_of) if kind == _SERIES else None
        root = series.root if series else underlying_of(message)
        self.store.engine.inspect(lambda floor: floor.listed(root))
        if series:
            return lambda order: order.series == series.symbol
        return lambda order: root in (order.option_class, parse_series(order.series).root)


def _reject_reason(kind: str, refusal: Refusal) -> int:
    """MassCancelRejectReason has the type's own number for an unknown series or underlying."""
    return int(kind) if refusal.reason in UNKNOWN_SERIES else 0 if refusal.reason == "unsupported" else 99
