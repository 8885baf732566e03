"""Put a client's orders, cancels and quotes to the floor, and answer each exactly once.

One commit holds the commands, the number of the last message read and the messages themselves. A second holds the
answers. After a kill between the two, the next logon finds the messages still there, and the journal says what came
of each.
"""

from collections.abc import Iterator
from datetime import date
from itertools import count
from uuid import uuid4

from msgspec.structs import replace

from terminal.fix.message import Draft, Message
from terminal.fix.order_messages import IMMEDIATE_OR_CANCEL, order_of, quote_of, side_code
from terminal.fix.order_state import OrderState, order_by_reference
from terminal.fix.outbox import Outbox
from terminal.fix.publisher import ReportPublisher
from terminal.fix.rejects import business_reject, cancel_reject, order_reject, quote_answer
from terminal.fix.store import Echo, MessageStore
from terminal.fix.tags import MsgType, Tag
from terminal.floor import commands as c
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal, quoted
from terminal.journal.ledger import Request
from terminal.rules.series import parse_series

_KEPT_TAGS = frozenset(Tag) - {Tag.Password, Tag.Text}
_UNKNOWN_ORDER = Refusal("unknown_order", "This logon has sent no order with that ClOrdID. Check it.")
_NO_REPLACING = Refusal("unsupported", "An order cannot be replaced. Cancel it, and send another.")
_NOT_SUPPORTED = Refusal("unsupported", "This MsgType (35) is not supported. Send D, F, H or S.")
_DROP_COPY_ONLY = Refusal("not_permitted", "This logon is for drop copy only. Send orders and quotes under another.")
_REASON_LOST = Refusal("interrupted", "This was refused, and the terminal stopped before it said why. Send it again.")

Waiting = tuple[Message, c.Command | None]
"""A cancel has no command until its order has been looked up."""


class Application:
    def __init__(self, store: MessageStore, outbox: Outbox, publisher: ReportPublisher) -> None:
        self._store = store
        self._outbox = outbox
        self._publisher = publisher
        self._waiting: list[Waiting] = []
        self._new_orders: set[str] = set()  # The ClOrdIDs among those waiting.
        self._leftovers: list[Request] = []  # Cancels of what immediate-or-cancel orders left open.

    def from_app(self, message: Message) -> None:
        """Raises Rejection if the message is malformed. What goes to the floor waits for `flush`."""
        if message.type == MsgType.BusinessMessageReject:
            return  # Refusing a refusal could go on for ever.
        try:
            self._dispatch(message)
        except Refusal as refusal:
            self.flush()
            self._refuse(message, refusal)

    def _dispatch(self, message: Message) -> None:
        if self._store.state.firm:
            raise _DROP_COPY_ONLY.with_traceback(None)
        match message.type:
            case MsgType.NewOrderSingle:
                order = order_of(message, self._store.comp_id)
                self._wait_behind(order.id, (message, order))
            case MsgType.Quote:
                self._waiting.append((message, quote_of(message)))
            case MsgType.OrderCancelRequest | MsgType.OrderCancelReplaceRequest:
                message.text(Tag.ClOrdID)
                original = message.text(Tag.OrigClOrdID)
                if message.type != MsgType.OrderCancelRequest:
                    raise _NO_REPLACING.with_traceback(None)
                self._wait_behind(original, (message, None))
            case MsgType.OrderStatusRequest:
                side_code(message)
                self.flush()
                self._send(self._status(message.text(Tag.ClOrdID)) or order_reject(message, _UNKNOWN_ORDER))
            case _:
                raise _NOT_SUPPORTED.with_traceback(None)

    def _wait_behind(self, reference: str, waiting: Waiting) -> None:
        """An earlier order of that ClOrdID goes to the floor first, so that this message finds it on record."""
        if reference in self._new_orders:
            self.flush()
        self._waiting.append(waiting)
        if waiting[1] is not None:
            self._new_orders.add(reference)

    def resume(self) -> None:
        """Answer what the last connection put to the floor and did not live to answer."""
        state, query = self._store.state, "SELECT entry FROM journal WHERE request = ?"
        for request, message in state.unanswered.items():
            entry = self._store.records.value(query, request)
            self._answer(message, Outcome(entry=entry) if entry else Outcome(refusal=_REASON_LOST))
        state.unanswered = {}
        self.flush()

    def flush(self) -> None:
        store, state = self._store, self._store.state
        while self._waiting or self._leftovers:
            batch, leftovers = self._waiting, self._leftovers
            self._waiting, self._leftovers, self._new_orders = [], [], set()
            day = store.engine.inspect(lambda floor: floor.state.day) or date.min
            requests: list[Request | Refusal] = []
            for message, command in batch:
                id = f"fix/{uuid4().hex}"
                state.unanswered[id] = Message({tag: text for tag, text in message.fields.items() if tag in _KEPT_TAGS})
                prepared = self._prepared(message, command, day)
                requests.append(prepared if isinstance(prepared, Refusal) else Request(prepared, id=id))
            outcomes = store.commit([*requests, *leftovers])
            for waiting, outcome in zip(batch, outcomes, strict=False):
                if outcome.refusal and outcome.refusal.reason == "duplicate_id":
                    self._waiting.append(waiting)  # Another source took the id after it was chosen.
                else:
                    self._answer(waiting[0], outcome)
            if leftovers:
                self._publisher.catch_up()
            state.unanswered = {}

    def _prepared(self, message: Message, command: c.Command | None, day: date) -> c.Command | Refusal:
        records, comp_id = self._store.records, self._store.comp_id
        if command is None:
            order = self._order(message.fields[Tag.OrigClOrdID])
            if order is None or not order.open:
                return _UNKNOWN_ORDER
            return c.CancelOrder(id=order.id, reason=f"Cancelled by {comp_id} over FIX.")
        if not isinstance(command, c.Order):
            return command
        earlier = order_by_reference(records, comp_id, command.id)
        if earlier and earlier["day"] == str(day):
            return Refusal("repeated", f"ClOrdID (11) {quoted(command.id)} was used today. That order stands as it is.")
        id = next(id for id in self._ids_for(command.id) if not records.is_used("orders", id, day))
        symbol = message.fields.get(Tag.Symbol)
        echo = Echo(None if symbol == parse_series(command.series).root else symbol, message.fields.get(Tag.Account))
        self._store.keep_echo(day, id, echo)
        return replace(command, id=id)

    def _ids_for(self, reference: str) -> Iterator[str]:
        yield reference
        qualified = f"{self._store.comp_id}/{reference}"[:90].rstrip()
        yield qualified
        yield from (f"{qualified}/{number}" for number in count(2))

    def _answer(self, message: Message, outcome: Outcome) -> None:
        if outcome.refusal:
            self._refuse(message, outcome.refusal)
        elif message.type == MsgType.Quote:
            self._send(quote_answer(message, None))
        else:
            self._publisher.catch_up(outcome.entry)
        if not outcome.refusal and message.fields.get(Tag.TimeInForce) == IMMEDIATE_OR_CANCEL:
            order = self._order(message.fields[Tag.ClOrdID]) if message.type == MsgType.NewOrderSingle else None
            if order and order.open:
                self._leftovers.append(Request(c.CancelOrder(id=order.id, reason="Immediate or cancel.")))

    def _refuse(self, message: Message, refusal: Refusal) -> None:
        if refusal is _DROP_COPY_ONLY or refusal is _NOT_SUPPORTED:
            self._send(business_reject(message, refusal))
        elif message.type == MsgType.Quote:
            self._send(quote_answer(message, refusal))
        elif message.type != MsgType.NewOrderSingle:
            self._publisher.catch_up()  # The fill that makes a cancel too late is reported first.
            self._send(cancel_reject(message, self._order(message.fields[Tag.OrigClOrdID]), refusal))
        elif refusal.reason == "repeated" and "Y" in map(message.fields.get, (Tag.PossResend, Tag.PossDupFlag)):
            self._send(self._status(message.fields[Tag.ClOrdID]))
        else:
            self._send(order_reject(message, refusal))

    def _order(self, reference: str) -> OrderState | None:
        row = order_by_reference(self._store.records, self._store.comp_id, reference)
        return OrderState.recorded(self._store.records, row) if row else None

    def _status(self, reference: str) -> Draft | None:
        self._publisher.catch_up()
        order = self._order(reference)
        return self._publisher.reporter(order).status() if order else None

    def _send(self, draft: Draft | None) -> None:
        if draft:
            self._outbox.send(draft)
