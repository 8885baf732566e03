"""Sends one client the reports that concern it.

The session remembers the last entry that it reported, so nothing is missed while the client is disconnected.
"""

import logging
from collections.abc import Iterator, Sequence

from terminal.booth_log import public
from terminal.fix.dispatcher import SessionInterest
from terminal.fix.logon import Authorization
from terminal.fix.member_reports import drop_copy_reports, member_reports
from terminal.fix.message import Draft, Message, reverse_route, routed
from terminal.fix.order_cache import OrderCache
from terminal.fix.order_reports import OrderReports
from terminal.fix.outbox import Outbox
from terminal.fix.store import MessageStore
from terminal.fix.tags import MsgType, Tag
from terminal.floor import events as e
from terminal.floor.floor import Floor
from terminal.floor.outcome import Outcome
from terminal.journal.entries import Entry
from terminal.journal.errors import ArchiveError
from terminal.journal.records import LAST
from terminal.views.record.storage import UNSENT_REPORTS

JOURNAL_STEP_ENTRIES = 500

log = logging.getLogger(__name__)


class ReportPublisher:
    def __init__(
        self,
        store: MessageStore,
        outbox: Outbox,
        orders: OrderCache,
        authorization: Authorization,
        subscription: SessionInterest,
    ) -> None:
        self._store = store
        self._outbox = outbox
        self._orders = orders
        self._subscription = subscription
        self._with_trades = authorization.client.drop_copy_trades
        self.causes: dict[int, Message] = {}  # By entry, the client's own message that led to it.

    @property
    def backlog_entries(self) -> int:
        """How much of the journal is still to be read, as after an absence."""
        return max(0, self._subscription.since - self._store.state.reported_through)

    def publish_next(self) -> None:
        """One step of the backlog or, if that is short, all that is due."""
        is_long = self.backlog_entries > JOURNAL_STEP_ENTRIES
        self.catch_up(self._store.state.reported_through + JOURNAL_STEP_ENTRIES if is_long else LAST)

    def catch_up(self, through: int = LAST) -> None:
        store, state = self._store, self._store.state
        if through <= state.reported_through:
            return

        def take(_: Floor) -> tuple[int, int, list[Outcome]]:
            last = min(through, store.engine.ledger.journal.last_entry)
            return min(last, self._subscription.since), last, self._subscription.take(last)

        since, last, fresh = store.engine.inspect(take)
        if since > state.reported_through or fresh:
            store.stop_reading()  # So that the record holds these entries.
        if since > state.reported_through:
            for entry in self.entries(state.reported_through, since):
                self._publish(entry.entry, entry.decoded_events())
        for outcome in fresh:
            self._publish(outcome.entry, outcome.events)
        state.reported_through = max(state.reported_through, last)

    def entries(self, after: int, through: int = LAST) -> Iterator[Entry]:
        """Passes over a day whose archive cannot be read, which would otherwise keep the client out for good."""
        records = self._store.records
        for archive in records.archives.listed("last_entry > ? AND first_entry <= ?", after, through):
            try:
                yield from records.entries(after, min(through, archive.last_entry))
            except ArchiveError as error:
                self._tell_supervisors(archive.date, f"its reports of {archive.date}, if it had any", error)
                self._orders.forget_day_orders(archive.date)
            after = archive.last_entry
        if after < through:
            yield from records.entries(after, through)

    def _publish(self, entry: int, events: Sequence[e.Event]) -> None:
        restores = self._store.restores
        try:
            for report in self._reports(entry, events):
                self._outbox.send(_marked(report, entry, self._store) if restores.last_entry else report)
        except ArchiveError as error:  # As when a fill of that day is busted.
            self._tell_supervisors(str(entry), f"its report of entry {entry:,}, if it had one", error)

    def _reports(self, entry: int, events: Sequence[e.Event]) -> Iterator[Draft]:
        store, state, cause = self._store, self._store.state, self.causes.get(entry)
        if state.firm:
            yield from drop_copy_reports(store, state.firm, events, with_trades=self._with_trades)
            return
        yield from OrderReports(store, self._orders, entry, cause).of(events)
        if state.member and entry > state.member_since:
            for report in member_reports(store, state.member, events, solicited=cause is not None):
                yield routed(report, reverse_route(cause)) if cause else report

    def _tell_supervisors(self, name: str, what: str, error: ArchiveError) -> None:
        store = self._store
        key = f"{UNSENT_REPORTS}{store.comp_id}\t{name}"
        if not store.has_attachment(key):
            sentence = f"{store.comp_id} was not sent {what}. Give it those fills by export. {error}"
            store.attach(key, (store.records.head()[0], sentence))
            log.warning("FIX: %s", sentence, extra=public(f"FIX: a client was not sent its reports. {error}"))


def _marked(report: Draft, entry: int, store: MessageStore) -> Draft:
    """A report of what the backup held may have been sent before it was restored, and is flagged so."""
    if report.type == MsgType.ExecutionReport:
        report = report._replace(
            fields={**report.fields, Tag.ExecID: f"{report.fields[Tag.ExecID]}{store.restores.of_entry(entry)}"}
        )
    return routed(report, {Tag.PossResend: "Y"}) if entry <= store.restores.last_entry else report
