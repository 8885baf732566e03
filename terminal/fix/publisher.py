"""Reads the journal and sends one client the reports that concern it.

The session remembers the last entry that it reported, so nothing is missed while the client is disconnected.
"""

from terminal.fix.logon import Authorization
from terminal.fix.member_reports import drop_copy_reports, member_reports
from terminal.fix.order_cache import OrderCache
from terminal.fix.order_reports import OrderReports
from terminal.fix.outbox import Outbox
from terminal.fix.routing import reverse_route, routed
from terminal.fix.store import MessageStore
from terminal.floor import events as e
from terminal.journal.entries import Entry
from terminal.journal.records import LAST

_ALWAYS_OF_INTEREST = (e.FillBusted, e.OrderCancelled, e.OrderReplaced, e.FixAllowed, e.FixRevoked)


def may_concern(event: e.Event, authorization: Authorization) -> bool:
    """Whether a session should read the journal now, and not at its next tick."""
    firm, member = authorization.client.drop_copy_for, authorization.client.member
    if isinstance(event, e.Fill):
        if firm:
            return firm in (event.firm, event.order_firm)
        return event.manual or event.against is not None or (member is not None and event.member == member)
    if isinstance(event, e.SignedOn | e.SignedOff):
        return event.member == member
    return isinstance(event, _ALWAYS_OF_INTEREST)


def message_id(entry: Entry) -> str:
    """The key in `unanswered` of the message that caused this entry. Its later commands add `#` and a number."""
    return (entry.request or "").partition("#")[0]


class ReportPublisher:
    def __init__(self, store: MessageStore, outbox: Outbox, orders: OrderCache, authorization: Authorization) -> None:
        self._store = store
        self._outbox = outbox
        self._orders = orders
        self._with_trades = authorization.client.drop_copy_trades

    def catch_up(self, through: int = LAST) -> None:
        state = self._store.state
        if through <= state.reported_through:
            return
        for entry in self._store.records.entries(state.reported_through, through):
            self._publish(entry)
            state.reported_through = entry.entry

    def _publish(self, entry: Entry) -> None:
        store, state, events = self._store, self._store.state, entry.decoded_events()
        if state.firm:
            for report in drop_copy_reports(store, state.firm, events, with_trades=self._with_trades):
                self._outbox.send(report)
            return
        cause = state.unanswered.get(message_id(entry))
        for report in OrderReports(store, self._orders, entry.entry, cause).of(events):
            self._outbox.send(report)
        if state.member and entry.entry > state.member_since:
            for report in member_reports(store, state.member, events, solicited=cause is not None):
                self._outbox.send(routed(report, reverse_route(cause)) if cause else report)
