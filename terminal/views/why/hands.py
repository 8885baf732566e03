"""Who had a hand in a fill: whoever entered, replaced or withdrew something that decided it.

The names come from the journal's commands, so they are there for the fills of every release.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.calendar import seconds_after
from terminal.floor.quotes.feed import OURS
from terminal.journal.entries import Entry, decode_event
from terminal.rules.nbbo import opposite, reaches
from terminal.views.document import Section
from terminal.views.phrases import clock, joined, moment, said
from terminal.views.source import Source
from terminal.views.why.price import quote_word
from terminal.views.why.scene import Scene

JUST_BEFORE_S = 30
"""What was withdrawn or switched this shortly before an order came is told too."""

_ARRIVALS = (c.Order, c.Book, c.CrowdOrder, c.RuleOnDispute)
_DEEDS: dict[type[c.Command], str] = {
    c.Quote: "set a quote",
    c.FeedQuotes: "sent new prices",
    c.WithdrawQuotes: "withdrew quotes",
    c.ExcludeQuotes: "excluded another market's quotes",
    c.Order: "sent another order",
    c.ReplaceOrder: "replaced an order",
    c.CancelOrder: "cancelled an order",
    c.ExecuteOrder: "executed an order by hand",
    c.CrowdOrder: "entered a crowd ticket",
    c.Book: "entered a booking",
    c.Unbook: "took a booking out",
    c.Reengage: "re-engaged AUTO-X",
    c.Resume: "ended the halt",
    c.SignOn: "signed on",
    c.ChangeClass: "changed the class's settings",
}


class _Hand(NamedTuple):
    """With neither a member nor a feed, it is the operator."""

    by: str | None
    feed: str | None

    @classmethod
    def of(cls, entry: Entry) -> "_Hand":
        command = entry.decoded_command()
        return cls(command.by, getattr(command, "source", None))


class _Given(NamedTuple):
    """A market's price on the order's side, as one command left it."""

    price: Decimal | None
    hand: _Hand
    at: str


def who_had_a_hand(source: Source, scene: Scene, fill: e.Fill) -> Section:
    return Section("Who had a hand in it", list(_Telling(source, scene, fill).sentences()))


class _Telling:
    def __init__(self, source: Source, scene: Scene, fill: e.Fill) -> None:
        self._records, self._scope, self._scene, self._fill = source.records, source.scope, scene, fill
        self._opened: int = self._records.value("SELECT entry FROM days WHERE date = ?", str(fill.day))

    def sentences(self) -> Iterator[str]:
        fill, own = self._fill, self._entry(self._scene.entry)
        arrival = own
        if fill.origin != "ticket":
            arrival = self._arrival(fill.order, fill.order_day, is_booking=fill.origin == "booking")
        yield from self._entered(f"{(fill.origin or 'order').capitalize()} {fill.order}", arrival, fill.order_firm)
        if fill.origin is None:
            yield from self._replaced(fill.order, fill.order_day)
        if fill.against is not None:
            met = self._arrival(fill.against, fill.against_day, is_booking=not fill.against_order)
            what = f"{'Order' if fill.against_order else 'Booking'} {fill.against}, which it met,"
            yield from self._entered(what, met, fill.firm)
            if fill.against_order:
                yield from self._replaced(fill.against, fill.against_day)
        since, deeds = seconds_after(arrival.at, -JUST_BEFORE_S), list(self._deeds_in_series())
        yield from self._quotes(deeds)
        yield from self._taken_out(deeds, since)
        yield from self._stops(since)
        if arrival.entry != own.entry:
            yield self._set_off(own)

    def _name(self, hand: _Hand, owner: str | None = None, *, is_public: bool = False) -> str:
        """Quotes are public. Who handled an order or a booking is for its `owner` firm to see, and for their own."""
        symbol = self._fill.option_class
        is_told = self._scope.covers(symbol, owner)
        if hand.by:
            firm = self._scene.floor.state.members[hand.by].firm
            return hand.by if is_public or is_told or self._scope.covers(symbol, firm) else "someone outside your firm"
        if hand.feed:
            return f"the feed {hand.feed}" if is_told else "a feed"
        return "the operator"

    def _when(self, at: str) -> str:
        zone = self._scene.floor.state.time_zone
        is_same_date = self._scene.floor.date_at(at) == self._scene.floor.date_at(self._fill.at)
        return (clock if is_same_date else moment)(at, zone)

    def _entry(self, number: int | None) -> Entry:
        entry = self._records.entry(number or 0)
        assert entry is not None
        return entry

    def _arrival(self, id: str, day: date | None, *, is_booking: bool) -> Entry:
        return self._entry(self._records.entry_of("bookings" if is_booking else "orders", id, day or self._fill.day))

    def _entered(self, what: str, entry: Entry, owner: str | None) -> Iterator[str]:
        yield f"{what} was entered by {self._name(_Hand.of(entry), owner)} at {self._when(entry.at)}."

    def _replaced(self, id: str, day: date | None) -> Iterator[str]:
        day = day or self._fill.day
        sender = self._scene.floor.state.members.get(_Hand.of(self._arrival(id, day, is_booking=False)).by or "")
        owner = sender.firm if sender else None
        select = 'SELECT * FROM replacements WHERE "order" = ? AND coalesce(order_day, day) = ? AND entry <= ?'
        for part in self._records.parts_of_order(day, id):
            for row in part.rows(select, (id, str(day), self._scene.entry)):
                terms = ""
                if self._scope.covers(self._fill.option_class, owner):
                    terms = f", with {row['contracts']:,} at {row['limit'] or 'the market'}"
                who = self._name(_Hand.of(self._entry(row["entry"])), owner)
                yield f"It was replaced by {who} at {self._when(row['at'])}{terms}."

    def _deeds_in_series(self) -> Iterator[tuple[e.Quoted | e.QuoteLapsed | e.Booked | e.Unbooked, Entry]]:
        """The day's stored quotes and bookings in the fill's series, up to the fill."""
        records, series, last = self._records, self._fill.series, self._scene.entry
        archived = records.entries(self._opened, min(last, records.archived_through()))
        live = records.execute(
            "SELECT * FROM journal WHERE entry > ? AND entry <= ? AND instr(events, ?) ORDER BY entry",
            (self._opened, last, series),
        )
        for entry in (*(each for each in archived if series in each.events), *map(Entry._make, live)):
            for event in entry.decoded_events():
                if isinstance(event, e.Fill) and event.id == self._fill.id:
                    return
                if isinstance(event, e.Quoted | e.QuoteLapsed | e.Booked | e.Unbooked) and event.series == series:
                    yield event, entry

    def _quotes(self, deeds: Sequence[tuple[e.Event, Entry]]) -> Iterator[str]:
        side, word = self._fill.side, quote_word(self._fill.side)
        given: dict[str, list[_Given]] = {}
        for event, entry in deeds:
            if isinstance(event, e.Quoted | e.QuoteLapsed):
                price = (event.ask if side == "buy" else event.bid) if isinstance(event, e.Quoted) else None
                history = given.setdefault(event.market or OURS, [])
                if not history or history[-1].price != price:
                    history.append(_Given(price, _Hand.of(entry), event.at))
        fed = self._scene.floor.feed.prices.get(self._fill.series, {})
        for market in sorted(given.keys() - fed.keys()):
            *earlier, last = given[market]
            before = earlier[-1] if earlier else None
            done = f"by {self._name(last.hand, is_public=True)} at {self._when(last.at)}"
            if last.price is not None:
                replaced = ""
                if before and before.price is not None and before.hand != last.hand:
                    replaced = f", in place of {before.price} from {self._name(before.hand, is_public=True)}"
                yield f"{_whose(market)} {word} of {last.price} was entered {done}{replaced}."
            elif before:
                yield f"{_whose(market)} {word} of {before.price} was withdrawn {done}."
        for market, quote in sorted(fed.items()):
            if quote.by:
                yield f"{_whose(market)} quote was sent by {quote.by}, as a feed's."
        fed = {market: quote for market, quote in fed.items() if not quote.by}
        if fed:
            whose = joined(_whose(market) for market in sorted(fed))
            yield f"{whose} quote{'s' * (len(fed) > 1)} came from a live feed."

    def _taken_out(self, deeds: Sequence[tuple[e.Event, Entry]], since: str) -> Iterator[str]:
        """The bookings that the order would have met at this price or a better one."""
        fill, members, booked = self._fill, self._scene.floor.state.members, dict[str, e.Booked]()
        for event, entry in deeds:
            if isinstance(event, e.Booked):
                booked[event.id] = event
            elif isinstance(event, e.Unbooked) and event.at >= since and event.cause == "request":
                booking = booked.get(event.id)
                if booking and booking.side == opposite(fill.side) and reaches(fill.side, fill.price, booking.price):
                    member = members.get(booking.member or booking.by or "")
                    owner = member.firm if member else None
                    what = f"Booking {event.id}" if self._scope.covers(fill.option_class, owner) else "A booking"
                    who, when = self._name(_Hand.of(entry), owner), self._when(event.at)
                    yield f"{what} to {booking.side} at {booking.price} was taken out by {who} at {when}."

    def _stops(self, since: str) -> Iterator[str]:
        """The halts and disengagements that began or ended while the order waited, or that still held."""
        select = (
            "SELECT details FROM decisions WHERE entry BETWEEN ? AND ? AND class = ? "
            "AND kind IN ('disengaged', 'reengaged', 'halted', 'resumed') ORDER BY n"
        )
        rows = self._records.execute(select, (self._opened, self._scene.entry, self._fill.option_class))
        holding = self._scene.listed.today.stops.values()
        for (details,) in rows:
            event = decode_event(details)
            assert isinstance(event, e.Decision)
            is_timed = getattr(event, "cause", None) == "timed"
            is_caused_by_fill = is_timed and isinstance(event, e.Disengaged) and event.at == self._fill.at
            if event in holding or (event.at >= since and not is_caused_by_fill):
                by = "its timer" if is_timed else event.by or "the operator"
                why = f", saying {said(event.reason)}" if event.reason and not is_timed else "."
                yield f"{event.sentence()} by {by} at {self._when(event.at)}{why}"

    def _set_off(self, entry: Entry) -> str:
        command = entry.decoded_command()
        if isinstance(command, c.CheckTime):
            return f"It executed at {self._when(entry.at)}, when time ran out on what held it back."
        is_private = isinstance(command, (*_ARRIVALS, c.ReplaceOrder, c.CancelOrder, c.Unbook))
        who = self._name(_Hand.of(entry), is_public=not is_private)
        return f"It executed at {self._when(entry.at)}, when {who} {_DEEDS.get(type(command), 'made a change')}."


def _whose(market: str) -> str:
    return "Our" if market == OURS else f"{market}'s"
