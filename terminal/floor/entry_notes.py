"""Notes that the journal keeps at the start of an entry. They say what a command was decided under.

They are not told to whoever sent the command. `verify` reads them, so that it can decide the command again as it was
decided then.
"""

import datetime as dt

from terminal.floor.base_events import Event
from terminal.rules.nbbo import MarketQuote

EDITION = 3
"""The edition of the rules that this release decides by. Raise it whenever a released command gets another result."""
FIRST_EDITION = 1
"""Release 1.0 wrote no notes, so a journal is under this edition until it says otherwise."""


class Note(Event, kw_only=True, omit_defaults=True):
    pass


class EditionStarted(Note, kw_only=True):
    """This entry and those after it were decided by this edition of the rules."""

    edition: int


class HolidaysMet(Note, kw_only=True):
    """The holidays that the calendar named while the command was decided. A later calendar may differ."""

    holidays: dict[dt.date, str]
    early_close: bool = False  # Of the day that the command opened.


class FeedPricesUsed(Note, kw_only=True):
    """A live feed's prices are stored only here, for the series in which the command decided something by them."""

    prices: dict[str, dict[str, MarketQuote]]  # By series, then market. Ours has no name.


class FeedSeriesMet(Note, kw_only=True):
    """Series that a live feed was the first to quote. They ride on the next entry, so the feed waits for no disk."""

    series: dict[str, tuple[str, ...]]  # By class.


NOTES: tuple[type[Note], ...] = (EditionStarted, HolidaysMet, FeedPricesUsed, FeedSeriesMet)
