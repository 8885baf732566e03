"""Sends a client's application messages to the floor in batches, and answers each exactly once.

One commit holds the commands, the number of the last message read and the messages themselves. A second holds the
answers. After a kill between the two, the next logon finds the messages still there, and the journal says what came
of each.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple
from uuid import uuid4

from terminal.fix.echo import clearing_party
from terminal.fix.handler import Commands, Handler, SessionContext
from terminal.fix.mass_cancel import MassCancelHandler
from terminal.fix.message import Message, reverse_route, routed
from terminal.fix.order_entry import CancelHandler, NewOrderHandler, ReplaceHandler, StatusHandler
from terminal.fix.outbox import Outbox
from terminal.fix.quote_entry import MassQuoteHandler, QuoteCancelHandler, QuoteHandler
from terminal.fix.quoting import Quoter
from terminal.fix.rejects import business_reject
from terminal.fix.sign_on import SignOnHandler
from terminal.fix.tags import TAG_NAMES, MsgType, Tag
from terminal.fix.validation import check_enumerations
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.journal.ledger import Request

MAX_RETRIES = 5
_KEPT_TAGS = frozenset(TAG_NAMES) - {Tag.Password, Tag.Text}
_NOT_SUPPORTED = Refusal("unsupported", "This MsgType (35) is not supported. Send D, F, G, H, q, S, i, Z or f.")
_DROP_COPY_ONLY = Refusal("not_permitted", "This logon is for drop copy only. Send orders and quotes under another.")
_REASON_LOST = Refusal("interrupted", "This was refused, and the terminal stopped before it said why. Send it again.")


class _Waiting(NamedTuple):
    message: Message
    commands: Commands
    retries: int


class Application:
    def __init__(self, context: SessionContext, outbox: Outbox) -> None:
        self._context = context
        self._store = context.store
        self._outbox = outbox
        quoter = Quoter(context)
        self._handlers: dict[str, Handler] = {
            MsgType.NewOrderSingle: NewOrderHandler(context),
            MsgType.OrderCancelRequest: CancelHandler(context),
            MsgType.OrderCancelReplaceRequest: ReplaceHandler(context),
            MsgType.OrderStatusRequest: StatusHandler(context),
            MsgType.OrderMassCancelRequest: MassCancelHandler(context),
            MsgType.Quote: QuoteHandler(context, quoter),
            MsgType.MassQuote: MassQuoteHandler(context, quoter),
            MsgType.QuoteCancel: QuoteCancelHandler(context, quoter),
            MsgType.SecurityStatus: SignOnHandler(context),
        }
        self._run, self._requests_made = uuid4().hex[-16:], count()  # Ids in order are quicker to index.
        self._waiting: list[_Waiting] = []
        self._waiting_ids: set[str] = set()  # The ClOrdIDs and OrigClOrdIDs of those that wait.
        self._answered_through = 0  # The last journal entry that an answered message made.

    def from_app(self, message: Message) -> None:
        """Raises Rejection if the message is malformed. What goes to the floor waits for `flush`."""
        if message.type == MsgType.BusinessMessageReject:
            return  # Refusing a refusal could go on for ever.
        if self._store.state.firm or message.type not in self._handlers:
            self.flush()
            reject = business_reject(message, _DROP_COPY_ONLY if self._store.state.firm else _NOT_SUPPORTED)
            self._outbox.send(routed(reject, reverse_route(message)))
            return
        check_enumerations(message)
        ids = {id for tag in (Tag.ClOrdID, Tag.OrigClOrdID) if (id := message.fields.get(tag))}
        if ids & self._waiting_ids or self._handlers[message.type].reads_earlier_results(message):
            self.flush()
        self._read(message, retries=0)
        self._waiting_ids |= ids

    def after_rejection(self, message: Message) -> None:
        if message.type in self._handlers:
            self.flush()
            if commands := self._handlers[message.type].after_rejection(message):
                self._store.commit([each if isinstance(each, Refusal) else Request(each) for each in commands])

    def _read(self, message: Message, retries: int) -> None:
        try:
            commands = self._handlers[message.type].commands(message)
        except Refusal as refusal:
            commands = [refusal.with_traceback(None)]
        self._waiting.append(_Waiting(message, commands, retries))

    def resume(self) -> None:
        """Answers the messages that the last connection sent to the floor, and did not live to answer."""
        state = self._store.state
        stored: dict[str, list[Outcome]] = defaultdict(list)
        publisher, read_through, is_whole = self._context.publisher, state.reported_through, True
        for entry in publisher.entries(state.reported_through) if state.unanswered else ():
            is_whole, read_through = is_whole and entry.entry == read_through + 1, entry.entry
            # A message's later commands add `#` and a number to its id.
            if (id := (entry.request or "").partition("#")[0]) in state.unanswered:
                stored[id].append(Outcome(entry=entry.entry))
                publisher.causes[entry.entry] = state.unanswered[id]
        is_whole = is_whole and read_through >= self._store.records.head()[0]
        for id, message in state.unanswered.items():
            if stored[id] or is_whole:  # With a day unread, nothing shows that it was refused.
                self._answer(message, stored[id] or [Outcome(refusal=_REASON_LOST)])
        self._finish_batch()

    def flush(self) -> None:
        """Sends all that waits to the floor in one commit, and queues the answers."""
        while self._waiting:
            batch, self._waiting = self._waiting, []
            outcomes = iter(self._store.commit([request for each in batch for request in self._requests(each)]))
            again = []
            results = [(waiting, [next(outcomes) for _ in waiting.commands]) for waiting in batch]
            self._context.publisher.causes = {
                each.entry: waiting.message for waiting, own in results for each in own if each.entry
            }
            for waiting, own in results:
                handler = self._handlers[waiting.message.type]
                if waiting.retries < MAX_RETRIES and handler.should_retry(waiting.commands, own):
                    again.append(waiting)
                else:
                    self._answer(waiting.message, own)
            self._finish_batch()
            for waiting in again:
                self._read(waiting.message, waiting.retries + 1)
        self._waiting_ids.clear()

    def _finish_batch(self) -> None:
        self._context.publisher.catch_up(self._answered_through)
        self._store.state.unanswered, self._context.publisher.causes = {}, {}

    def _requests(self, waiting: _Waiting) -> list[Request | Refusal]:
        message, commands, _ = waiting
        if not self._handlers[message.type].is_recovered:
            return [each if isinstance(each, Refusal) else Request(each) for each in commands]
        id = f"fix/{self._run}-{next(self._requests_made)}"
        kept = clearing_party(message)
        kept |= {tag: message.fields[tag] for tag in _KEPT_TAGS.intersection(message.fields)}
        self._store.state.unanswered[id] = Message(kept)
        return [
            each if isinstance(each, Refusal) else Request(each, id=f"{id}#{place}" if place else id, is_new=True)
            for place, each in enumerate(commands)
        ]

    def _answer(self, message: Message, outcomes: Sequence[Outcome]) -> None:
        """Reports are published for many messages at once, unless another answer has to come between them."""
        self._answered_through = max([self._answered_through, *(outcome.entry for outcome in outcomes)])
        for draft in self._handlers[message.type].answers(message, outcomes):
            self._context.publisher.catch_up(self._answered_through)
            self._outbox.send(routed(draft, reverse_route(message)))
