"""The ExecutionReports that one journal entry causes for one client's orders."""

from collections.abc import Iterator, Sequence
from datetime import date

from terminal.fix.echo import echo_of
from terminal.fix.execution_reports import ReportBuilder
from terminal.fix.message import Draft, Message, reverse_route
from terminal.fix.order_cache import OrderCache
from terminal.fix.order_state import REPLACED_DOWN, OrderState
from terminal.fix.store import MessageStore
from terminal.fix.tags import MsgType, Tag
from terminal.floor import events as e
from terminal.floor.orders.fills import BY_RULING
from terminal.floor.wording import MANUAL_REASONS
from terminal.rules.series import parse_series

_CHANGE_REQUESTS = (MsgType.OrderCancelRequest, MsgType.OrderCancelReplaceRequest)


class OrderReports:
    """`cause` is the client's own message that led to the entry, if one did."""

    def __init__(self, store: MessageStore, orders: OrderCache, entry: int, cause: Message | None) -> None:
        self._store = store
        self._orders = orders
        self._entry = entry
        self._cause = cause
        self._builders: dict[tuple[date, str], ReportBuilder | None] = {}  # None for another source's order.

    def of(self, events: Sequence[e.Event]) -> list[Draft]:
        """Also moves the cached orders on."""
        reports = [report for place, event in enumerate(events, 1) for report in self._of_event(event, place, events)]
        for builder in filter(None, self._builders.values()):
            self._orders.save(builder.order)
        return reports

    def _of_event(self, event: e.Event, place: int, events: Sequence[e.Event]) -> Iterator[Draft]:
        match event:
            case e.OrderReceived() if event.source != self._store.comp_id:
                self._builders[event.day, event.order] = None
            case e.OrderReceived():
                yield from self._arrived(event, events)
            case e.Fill():
                for builder, exec_id, firm, member in self._sides(event, was_open=event.basis != BY_RULING):
                    yield builder.filled(exec_id, event, builder.contra(firm, member))
            case e.FillChanged():
                for builder, exec_id, firm, member in self._sides(event.fill, was_open=False):
                    yield builder.changed(self._store, exec_id, event, builder.contra(firm, member))
            case e.OrderCancelled() | e.OrderReplaced() if found := self._builder(
                event.order, event.order_day, event.day
            ):
                cl_ord_id, cause = self._request_id(found.order), self._cause
                is_down = isinstance(event, e.OrderCancelled) and cl_ord_id and event.reason == REPLACED_DOWN
                if isinstance(event, e.OrderCancelled) and not is_down:
                    if cl_ord_id and not self._orders.is_taken(cl_ord_id, event.day):
                        self._orders.name(found.order, cl_ord_id, None)
                    yield found.cancelled(f"C{self._entry}-{place}", event, cl_ord_id)
                    return
                if cl_ord_id and cause:
                    self._orders.name(found.order, cl_ord_id, event.day)
                    found.order.echo |= {tag: text for tag, text in echo_of(cause).items() if tag != Tag.SymbolSfx}
                yield found.replaced(f"G{self._entry}", event, cl_ord_id)

    def _arrived(self, event: e.OrderReceived, events: Sequence[e.Event]) -> Iterator[Draft]:
        """An order that fills whole on arrival gets no acknowledgement."""
        order = OrderState.on_arrival(event)
        if cause := self._cause:
            symbol = cause.fields.get(Tag.Symbol)
            order.symbol = None if symbol == parse_series(event.series).root else symbol
            order.echo, order.route = echo_of(cause), reverse_route(cause)
        self._orders.name(order, order.cl_ord_id, event.day)
        builder = self._builders[event.day, event.order] = ReportBuilder(self._store.state.version, order)
        for rest in events:
            if isinstance(rest, e.Manual) and rest.order == event.order:
                yield builder.acknowledged(f"N{self._entry}", rest, _why_not_filled(event, rest))
                return

    def _sides(self, fill: e.Fill, *, was_open: bool) -> Iterator[tuple[ReportBuilder, str, str, str | None]]:
        """Each of the client's orders in the fill, with its ExecID and the firm and member on the other side."""
        if fill.origin is None and (builder := self._builder(fill.order, fill.order_day, fill.day, was_open)):
            yield builder, str(fill.id), fill.firm or ("BOOK" if fill.against else "CUSTOMER"), fill.member
        resting = fill.against if fill.against_order else None
        if resting and (builder := self._builder(resting, fill.against_day, fill.day, was_open)):
            yield builder, f"P{fill.id}", fill.order_firm or "BOOK", fill.order_member

    def _builder(self, id: str, earlier_day: date | None, today: date, was_open: bool = True) -> ReportBuilder | None:
        order_day = earlier_day or today
        if (order_day, id) not in self._builders:
            # An order of ours that was carried over is always cached, so another source's costs no look in an archive.
            is_carried = was_open and earlier_day is not None
            order = self._orders.cached(order_day, id) if is_carried else self._orders.by_id(order_day, id, self._entry)
            self._builders[order_day, id] = ReportBuilder(self._store.state.version, order) if order else None
        if builder := self._builders[order_day, id]:
            builder.order.reported_on = today if today > order_day else None
        return builder

    def _request_id(self, order: OrderState) -> str | None:
        """The ClOrdID of the client's request, if this order is the one that it named."""
        cause = self._cause
        if cause is None or cause.type not in _CHANGE_REQUESTS:
            return None
        is_named = cause.fields[Tag.OrigClOrdID] in (order.cl_ord_id, *order.chain)
        return cause.fields[Tag.ClOrdID] if is_named else None


def _why_not_filled(order: e.OrderReceived, rest: e.Manual) -> str:
    """In words for a person, and then by the reason's name for a program."""
    if order.immediate_or_cancel:
        fate = "Not filled at once, so it is cancelled"
    else:
        fate = "In the manual queue" if rest.good_till or rest.expires_at else "In the manual queue until the close"
    return f"{MANUAL_REASONS[rest.reason]}. {fate}: {rest.reason}"
