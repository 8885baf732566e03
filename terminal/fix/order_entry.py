"""Handlers for NewOrderSingle, OrderCancelRequest, OrderCancelReplaceRequest and OrderStatusRequest."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain, count
from zoneinfo import ZoneInfo

from terminal.fix.echo import Echo, echo_of
from terminal.fix.execution_reports import SIDE_CODES, ReportBuilder
from terminal.fix.handler import Commands, Handler, SessionContext, is_resent, refuse_if_stale
from terminal.fix.instruments import contradicting_tag
from terminal.fix.message import Draft, Message
from terminal.fix.order_fields import (
    CAPACITY_TAGS,
    DAY,
    account_of,
    condition_fields,
    has_conditions,
    order_fields,
    refuse_unsupported_conditions,
    side_code,
    size_and_limit,
)
from terminal.fix.order_state import REPLACED_DOWN, OrderState
from terminal.fix.rejects import cancel_reject, order_reject
from terminal.fix.tags import Tag, label
from terminal.floor import commands as c
from terminal.floor.outcome import Outcome
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal, quoted
from terminal.rules.series import parse_series

_CONDITIONS = (Tag.TimeInForce, Tag.ExpireTime, Tag.ExpireDate, Tag.ExecInst, Tag.MinQty)


class _OrderHandler(Handler):
    def _order(self, cl_ord_id: str) -> OrderState | None:
        """The order as it stands now. Any report on it that was still to come goes first."""
        self.context.publisher.catch_up()
        return self.context.orders.by_cl_ord_id(cl_ord_id)

    def _refuse_if_taken(self, cl_ord_id: str) -> None:
        if self.context.orders.is_taken(cl_ord_id, self.context.today):
            raise Refusal("repeated", f"ClOrdID (11) {quoted(cl_ord_id)} is in use. That order stands as it is.")

    def _check_conditions(self, message: Message) -> None:
        cancels = self.context.authorization.client.cancel_on_disconnect
        refuse_unsupported_conditions(message, self.store.engine.now(), cancel_on_disconnect=cancels)


class NewOrderHandler(_OrderHandler):
    def __init__(self, context: SessionContext) -> None:
        super().__init__(context)
        self._refused_ids: set[tuple[date, str]] = set()

    def commands(self, message: Message) -> Commands:
        cl_ord_id, _ = message.text(Tag.ClOrdID), side_code(message)
        message.text(Tag.OrdType), message.text(Tag.OrderQty), message.decimal(Tag.OrderQty), echo_of(message)
        # A repeat is looked for first: any other reject of it would report the live order as dead.
        self._refuse_if_taken(cl_ord_id)
        context = self.context
        refuse_if_stale(context, message, lambda: context.orders.by_cl_ord_id(cl_ord_id) is not None)
        context.require("orders")
        fields = order_fields(message, context.class_of, has_customers=context.authorization.has_customers)
        if has_conditions(message):
            self._check_conditions(message)
            now = self.store.engine.now().astimezone(ZoneInfo(context.time_zone))
            fields |= condition_fields(message, now, context.today)
        ids = {"id": self._free_id(cl_ord_id), "source": self.store.comp_id, "reference": cl_ord_id}
        return [parse_fields({"do": "order", **ids, **fields})]

    def _free_id(self, cl_ord_id: str) -> str:
        """The ClOrdID itself, unless another source has used it as an id."""
        today = self.context.today

        def is_free(id: str) -> bool:
            is_used = self.store.engine.inspect(lambda floor: floor.history.is_used("orders", id, today))
            return not is_used and (today, id) not in self._refused_ids

        if is_free(cl_ord_id):
            return cl_ord_id
        qualified = f"{self.store.comp_id}/{cl_ord_id}"[:90].rstrip()
        return next(filter(is_free, chain([qualified], (f"{qualified}/{number}" for number in count(2)))))

    def should_retry(self, commands: Commands, outcomes: Sequence[Outcome]) -> bool:
        order, refusal = commands[0], outcomes[0].refusal
        if isinstance(order, c.Order) and refusal and refusal.reason == "duplicate_id":
            self._refused_ids.add((self.context.today, order.id))
            return True
        return False

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        if (refusal := outcomes[0].refusal) is None:
            return
        original = self._order(message.fields[Tag.ClOrdID]) if refusal.reason in ("repeated", "stale") else None
        if original and refusal.reason == "repeated" and is_resent(message):
            yield ReportBuilder(message.version, original).status()
        else:
            yield order_reject(message, refusal, original)


class StatusHandler(_OrderHandler):
    is_recovered = False

    def commands(self, message: Message) -> Commands:
        message.text(Tag.ClOrdID), side_code(message)
        return []

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        order = self._order(message.fields[Tag.ClOrdID])
        yield ReportBuilder(message.version, order).status() if order else order_reject(message, _unknown_order())


class CancelHandler(_OrderHandler):
    def commands(self, message: Message) -> Commands:
        order, source = self._open_order(message), self.store.comp_id
        return [c.CancelOrder(id=order.id, reason=f"Cancelled by {source} over FIX.", source=source)]

    def _open_order(self, message: Message) -> OrderState:
        """The order that the request names. Raises Refusal if the request's side or series is not that order's."""
        _, order = message.text(Tag.ClOrdID), self._order(message.text(Tag.OrigClOrdID))
        if order is None or not order.open or not self._is_on_the_floor(order):
            raise _unknown_order()
        is_other_side = Tag.Side in message.fields and side_code(message) != SIDE_CODES[order.side]
        if (
            tag := Tag.Side
            if is_other_side
            else contradicting_tag(message, parse_series(order.series), self.context.class_of)
        ):
            raise _differs(message, tag, "Check the OrigClOrdID (41).")
        return order

    def _is_on_the_floor(self, order: OrderState) -> bool:
        """The cache misses what happened while the CompID was a drop copy, and another order may have the id by now."""
        live = self.store.engine.inspect(lambda floor: floor.state.manual_queue.get(order.id))
        return live is not None and (live.source, live.day) == (self.store.comp_id, order.day)

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        if refusal := outcomes[0].refusal:
            yield cancel_reject(message, self._order(message.fields[Tag.OrigClOrdID]), refusal)


class ReplaceHandler(CancelHandler):
    """OrderQty is the order's new total, so what has traded counts toward it."""

    def commands(self, message: Message) -> Commands:
        cl_ord_id, _, echo = message.text(Tag.ClOrdID), message.text(Tag.OrigClOrdID), echo_of(message)
        self._refuse_if_taken(cl_ord_id)
        refuse_if_stale(self.context, message)
        self.context.require("orders")
        order, (total, limit) = self._open_order(message), size_and_limit(message)
        self._check_conditions(message)
        changed = [tag for tag in _CONDITIONS if _condition(echo, tag) != _condition(order.echo, tag)]
        if account_of(message, has_customers=self.context.authorization.has_customers) != order.account:
            changed += sorted(CAPACITY_TAGS & message.fields.keys())
        if limit is None and order.limit is not None:
            changed.append(Tag.OrdType)
        if changed:
            raise _differs(
                message, changed[0], "To change more than size and price, cancel the order and send another."
            )
        if not total:
            raise Refusal("bad_field", f"{label(Tag.OrderQty)} must be at least 1. To end the order, cancel it.")
        if (left := order.open + total - order.contracts) <= 0:
            return [c.CancelOrder(id=order.id, reason=REPLACED_DOWN, source=self.store.comp_id)]
        size = None if left == order.open else left  # The same total is no new size for what a part fill left.
        new = {"contracts": size, "limit": limit, "reference": cl_ord_id, "expect_open": order.open}
        return [parse_fields({"do": "replace_order", "id": order.id, "source": self.store.comp_id, **new})]

    def should_retry(self, commands: Commands, outcomes: Sequence[Outcome]) -> bool:
        return outcomes[0].refusal is not None and outcomes[0].refusal.reason == "order_changed"

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        refusal = outcomes[0].refusal
        is_done = refusal and refusal.reason == "repeated" and is_resent(message)
        if is_done and (order := self._order(message.fields[Tag.ClOrdID])):
            yield ReportBuilder(message.version, order).status()
        else:
            yield from super().answers(message, outcomes)


def _condition(echo: Echo, tag: int) -> object:
    """A replace states the whole order, so a tag that it leaves out has its default, as in a new order."""
    if tag == Tag.MinQty:
        return max(Decimal(echo.get(tag, 1)), Decimal(1))
    return echo.get(tag, DAY if tag == Tag.TimeInForce else None)


def _unknown_order() -> Refusal:
    return Refusal("unknown_order", "This logon has sent no order with that ClOrdID. Check it.")


def _differs(message: Message, tag: int, advice: str) -> Refusal:
    if tag not in message.fields:
        return Refusal("mismatch", f"{label(tag)} is left out, and the order has one. Repeat it. {advice}")
    return Refusal("mismatch", f"{label(tag)} {quoted(message.fields[tag])} is not the order's. {advice}")
