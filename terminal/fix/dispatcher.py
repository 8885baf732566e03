"""Hands each new entry of the journal to the sessions that it concerns, so that the others pay nothing for it."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence

from terminal.floor import events as e
from terminal.floor.floor import Floor
from terminal.floor.orders.fills import BY_RULING
from terminal.floor.outcome import Outcome
from terminal.floor.shared_state import FixClient
from terminal.host.engine import Engine

MAX_HELD_ENTRIES = 2000
_NEVER_REPORTED = frozenset({e.Quoted, e.QuoteLapsed, e.QuoteLost, e.Booked, e.OrderWoke, e.WheelLaid})

_Party = tuple[str, str | None]
"""A CompID, a member or a firm, with the word for which it is."""
_EVERYONE: _Party = ("everyone", None)


class SessionInterest:
    """The entries after `since` that concern one session. It reads earlier ones from the journal.

    Use it only while the engine is held.
    """

    def __init__(self, since: int, wake: Callable[[], None] = lambda: None) -> None:
        self.since = since
        self.wake = wake
        self._held: deque[Outcome] = deque()

    def add(self, outcome: Outcome) -> None:
        self._held.append(outcome)
        if len(self._held) > MAX_HELD_ENTRIES:  # The client is not keeping up.
            self._held.clear()
            self.since = outcome.entry

    def take(self, through: int) -> list[Outcome]:
        taken = []
        while self._held and self._held[0].entry <= through:
            taken.append(self._held.popleft())
        return taken


class Dispatcher:
    """`on_commit` is the engine's listener. An event of a kind that it does not know goes to every session."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._listening: dict[_Party, list[SessionInterest]] = {}
        self._senders: dict[str, str] = {}  # By its id, the CompID that sent each open order.

    def subscribe(self, comp_id: str, client: FixClient, wake: Callable[[], None]) -> SessionInterest:
        parties = [_EVERYONE, ("comp_id", comp_id)]
        parties += [each for each in (("member", client.member), ("firm", client.drop_copy_for)) if each[1]]

        def begin(floor: Floor) -> SessionInterest:
            subscription = SessionInterest(self._engine.ledger.journal.last_entry, wake)
            for party in parties:
                self._listening.setdefault(party, []).append(subscription)
            self._senders = {id: order.source for id, order in floor.state.manual_queue.items() if order.source}
            return subscription

        return self._engine.inspect(begin)

    def unsubscribe(self, subscription: SessionInterest) -> None:
        def end(_: Floor) -> None:
            others = {
                party: [each for each in its if each is not subscription] for party, its in self._listening.items()
            }
            self._listening = {party: its for party, its in others.items() if its}

        self._engine.inspect(end)

    def on_commit(self, outcomes: Sequence[Outcome]) -> None:
        if not self._listening:
            return
        woken: set[SessionInterest] = set()
        changed: set[str | None] = set()
        for outcome in outcomes:
            parties = {party for event in outcome.events for party in self._parties_to(event, changed)}
            for subscription in {each for party in parties for each in self._listening.get(party, ())}:
                subscription.add(outcome)
                woken.add(subscription)
        still_open = self._engine.ledger.floor.state.manual_queue
        for id in changed:
            if id and id not in still_open:
                self._senders.pop(id, None)
        for subscription in woken:
            subscription.wake()

    def _parties_to(self, event: e.Event, changed: set[str | None]) -> Iterable[_Party]:
        """Adds to `changed` the ids of the orders that may no longer be open."""
        senders = self._senders
        if type(event) is e.Fill and event.basis != BY_RULING:
            changed.update((event.order, event.against))
            return (
                *(("comp_id", senders.get(event.order)), ("member", event.order_member), ("firm", event.order_firm)),
                *(("comp_id", senders.get(event.against or "")), ("member", event.member), ("firm", event.firm)),
            )
        if type(event) is e.OrderReceived:
            return [("comp_id", event.source)]
        if type(event) in _NEVER_REPORTED:
            return ()
        if isinstance(event, e.Manual):
            if event.source:
                senders[event.order] = event.source
            return ()
        if isinstance(event, e.OrderReplaced | e.OrderCancelled):
            changed.add(event.order)
            return [("comp_id", senders.get(event.order))]
        if isinstance(event, e.Unbooked | e.SignedOn | e.SignedOff | e.EarlySignOn):
            return [("member", event.member)]
        return [("firm", event.firm)] if isinstance(event, e.TradeRecorded) else [_EVERYONE]
