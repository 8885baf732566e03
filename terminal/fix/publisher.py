"""Reads the journal and sends one client the reports that concern it.

The session remembers the last entry that it reported, so nothing is missed while the client is disconnected.
"""

from collections.abc import Iterator
from datetime import date

from terminal.fix.execution_reports import ReportBuilder, drop_copy
from terminal.fix.message import Draft
from terminal.fix.order_state import OrderState, order_by_id
from terminal.fix.outbox import Outbox
from terminal.fix.store import MessageStore
from terminal.fix.tags import MsgType, Tag
from terminal.floor import events as e
from terminal.journal.entries import Entry
from terminal.journal.records import LAST


def may_concern(event: e.Event, firm: str | None) -> bool:
    """Whether a session should look at the journal now, and not when it next would."""
    if isinstance(event, e.Fill):
        return event.firm == firm if firm else event.manual
    return isinstance(event, e.FillBusted | e.OrderCancelled | e.FixAllowed | e.FixRevoked)


class ReportPublisher:
    def __init__(self, store: MessageStore, outbox: Outbox) -> None:
        self._store = store
        self._outbox = outbox

    def catch_up(self, through: int = LAST) -> None:
        state = self._store.state
        for entry in self._store.records.entries(state.reported_through, through):
            for report in self._drop_copies(entry) if state.firm else self._order_reports(entry):
                self._outbox.send(report)
            state.reported_through = entry.entry

    def reporter(self, order: OrderState) -> ReportBuilder:
        return ReportBuilder(self._store.state.version, order, self._store.echo(order.day, order.id))

    def _drop_copies(self, entry: Entry) -> Iterator[Draft]:
        state = self._store.state
        for event in entry.decoded_events():
            if (isinstance(event, e.Fill) and event.firm == state.firm) or (
                isinstance(event, e.FillBusted) and event.fill.firm == state.firm
            ):
                yield drop_copy(state.version, event)

    def _order_reports(self, entry: Entry) -> Iterator[Draft]:
        events = entry.decoded_events()
        reporters: dict[tuple[date, str], ReportBuilder | None] = {}  # None for another source's order.

        def reporter_of(day: date, id: str) -> ReportBuilder | None:
            if (day, id) not in reporters:
                records = self._store.records
                row = order_by_id(records, self._store.comp_id, day, id)
                reporters[day, id] = self.reporter(OrderState.recorded(records, row, entry.entry)) if row else None
            return reporters[day, id]

        for place, event in enumerate(events, 1):
            match event:
                case e.OrderReceived() if event.source != self._store.comp_id:
                    return
                case e.OrderReceived():
                    arrival = reporters[event.day, event.order] = self.reporter(OrderState.on_arrival(event))
                    yield from (arrival.acknowledged(entry.entry, rest) for rest in events if type(rest) is e.Manual)
                case e.Fill() if reporter := reporter_of(event.day, event.order):
                    yield reporter.filled(event)
                case e.FillBusted() if reporter := reporter_of(event.fill.day, event.fill.order):
                    yield reporter.busted(event)
                case e.OrderCancelled() if reporter := reporter_of(event.day, event.order):
                    yield reporter.cancelled(f"C{entry.entry}-{place}", event, self._cancel_request(entry))

    def _cancel_request(self, entry: Entry) -> str | None:
        cause = self._store.state.unanswered.get(entry.request or "")
        return cause.fields[Tag.ClOrdID] if cause and cause.type == MsgType.OrderCancelRequest else None
