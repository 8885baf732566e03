"""The floor: commands in, events out."""

from collections.abc import Iterable, Sequence

import msgspec

import terminal.floor
from terminal.floor import commands as c
from terminal.floor.access import check_role
from terminal.floor.caches import Caches
from terminal.floor.classes.chain import feed_series_met
from terminal.floor.context import APPLIERS, HANDLERS, Context, applies
from terminal.floor.entry_notes import EDITION, EditionStarted, FeedPricesUsed, FeedSeriesMet, HolidaysMet, Note
from terminal.floor.events import Event
from terminal.floor.history import History
from terminal.floor.orders.timers import catch_up
from terminal.floor.orders.waking import settle
from terminal.floor.refusal import Refusal
from terminal.floor.roster.firms import tell_of_spellings
from terminal.floor.state import State
from terminal.floor.subjects import import_subjects


@applies(EditionStarted)
def start_edition(floor: Context, note: EditionStarted) -> None:
    """The limit orders that 1.0 queued take their places in the book, by their times of arrival."""
    floor.state.edition = note.edition
    for order in floor.state.manual_queue.values():
        order.rests = order.can_rest
    floor.index_orders()
    for listed in floor.state.classes.values():
        if listed.today.wheel:
            listed.today.wheel.note_new_rules(listed.settings)


import_subjects(terminal.floor)

_ORDER_FLOW = frozenset(
    {c.Order, c.ReplaceOrder, c.CancelOrder, c.ExecuteOrder, c.Book, c.Unbook, c.Quote, c.FeedQuotes, c.CrowdOrder}
)
"""The commands whose time can end what is timed. A sign-on with a late `at` must not lift a disengagement."""


class Floor(Context):
    def __init__(self, state: State, history: History) -> None:
        super().__init__(state, history)
        self.caches = Caches()
        self.notes: Sequence[Note] = ()
        """What the journal must keep before the last command's events."""
        self._runs_by_clock = True
        self._is_first = False

    def handle(self, command: c.Command, now: str, secret: str | None = None) -> list[Event]:
        """Apply one command at the time `now`, or raise Refusal with nothing changed."""
        kind, state = type(command), self.state
        if state.edition != EDITION and kind is not c.ShowUnits:
            return self._handle_first(command, now, secret)
        self.secret, self.notes, self.command_to_store, self._calendar_met = secret, (), None, None
        if self.feed.used:
            self.feed.forget_use()
        events = self.events = []
        # Most commands come from a feed in an open day, and for them `prepare` comes to no more than this.
        if command.by is None and command.at is None and state.day and kind.who and not kind.needs_by:
            self.at = self.now = now
            self.today, self.by, self.has_own_time = state.day, None, False
        else:
            self.prepare(command, now)
        if self.book.recheck and not self._is_first:
            self.book.recheck.clear()
        try:
            HANDLERS[kind](self, command)
        except Refusal as refusal:
            if events:
                raise RuntimeError("A command was refused after it had changed the floor.") from refusal
            raise
        if kind in _ORDER_FLOW:
            self._runs_by_clock = command.at is None
            if self.timers:
                catch_up(self)
        if self.book.recheck:
            settle(self)
        if self._calendar_met:
            self.notes = (self._calendar_met,)
        if self.feed.used and events and (prices := self.feed.used_prices()):
            self.notes = (*self.notes, FeedPricesUsed(prices=prices))
        if self.feed.new_series and events and kind is not c.ShowUnits:
            met = feed_series_met(self)
            if met and not self._is_replay:
                self._add_note(met)
        return events

    def _add_note(self, note: Note) -> None:
        self.follow([note])
        self.notes = (*self.notes, note)

    def handle_again(self, command: c.Command, now: str, secret: str | None, notes: Sequence[Note]) -> list[Event]:
        """As `handle`, with the calendar and the feed's prices as the command's entry recorded them."""
        met = (note for note in notes if isinstance(note, HolidaysMet))
        self._recorded_calendar = next(met, HolidaysMet(holidays={}))
        self.recall_feed(notes)
        self._is_replay = True
        try:
            events = self.handle(command, now, secret)
        finally:
            self._recorded_calendar, self._is_replay = None, False
        for note in notes:
            if isinstance(note, FeedSeriesMet):
                self._add_note(note)
        return events

    def recall_feed(self, recorded: Iterable[Event]) -> None:
        """Hold the feed's prices that an entry was decided by. Only for a floor that looks at the past."""
        self.feed.load(next((note.prices for note in recorded if isinstance(note, FeedPricesUsed)), {}))

    def _handle_first(self, command: c.Command, now: str, secret: str | None) -> list[Event]:
        """Start this edition of the rules with the command. If that leaves nothing to record, it has not started."""
        before, events = msgspec.json.encode(self.state), []
        started = EditionStarted(edition=EDITION)
        try:
            start_edition(self, started)
            self._is_first = True  # So that the orders which have just joined the book are looked at.
            events = self.handle(command, now, secret)
            if events and self.state.is_open:  # A closed floor is told at its next open.
                tell_of_spellings(self)
        finally:
            self._is_first = False
            if not events:
                self.state = msgspec.json.decode(before, type=State)
                self._derive()
        self.notes = (started, *self.notes)
        return events

    def prepare(self, command: c.Command, now: str) -> None:
        """Take the command's time and author, and check their role. The state stays as it is."""
        self.now, self.has_own_time = now, command.at is not None
        self.at = now if command.at is None else self.moment(command.at, "at")
        self.today = self.state.day or self.date_at(self.at)
        self.by = command.by
        check_role(self, command)

    def follow(self, events: Iterable[Event]) -> None:
        """Move on by recorded events, working nothing out again."""
        for event in events:
            if applier := APPLIERS.get(type(event)):
                applier(self, event)

    def command_due(self, now: str) -> c.Command | None:
        """What a running host enters by itself: the close of a day whose date is over, or else `check_time`.

        There is no `check_time` while orders bring their own times, as in a replay.
        """
        state = self.state
        if state.is_open and now >= self.day_ends and not state.opened_late:
            return c.CloseDay()
        is_waiting = self.is_timer_due(now) or any(self.book.held.values())
        is_due = state.is_open and state.edition == EDITION and self._runs_by_clock and is_waiting
        return c.CheckTime() if is_due else None
