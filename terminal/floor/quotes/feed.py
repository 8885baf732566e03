"""The latest prices of live feeds. They are held in memory only, and are no part of the floor's state."""

from collections import defaultdict
from collections.abc import Mapping

from msgspec import Struct

from terminal.floor.state import ListedClass
from terminal.rules.nbbo import MarketQuote

OURS = ""
"""The name of our own market among a series' prices."""


class FedSeries(Struct, gc=False):
    """All that a quote needs of its series, so that it is looked up once."""

    listed: ListedClass
    series: str
    quotes: dict[str, MarketQuote] | None  # Its part of `Feed.prices`, once it has one.


class Feed:
    def __init__(self) -> None:
        self.prices: dict[str, dict[str, MarketQuote]] = {}  # By series, then market.
        self.known: dict[str, FedSeries] = {}  # By the text that feeds give. A close or a new root empties it.
        self.series_of: defaultdict[str, list[str]] = defaultdict(list)  # By class.
        self.new_series: dict[str, list[str]] = {}  # By class, since the last entry was stored.
        self.used: dict[str, bool] = {}
        """The series whose prices the command in hand has looked at, and for each whether their ages mattered."""
        self._as_found: dict[str, dict[str, MarketQuote]] = {}

    def forget_use(self) -> None:
        self.used, self._as_found = {}, {}

    def keep_as_found(self, series: str) -> None:
        """For a command that is decided by whose prices these are, and then changes them."""
        self.used.setdefault(series, True)
        self._as_found.setdefault(series, dict(self.prices.get(series, {})))  # That there were none matters too.

    def add_series(self, fed: FedSeries) -> dict[str, MarketQuote]:
        if fed.series not in self.prices:
            self.series_of[fed.listed.symbol].append(fed.series)
            self.new_series.setdefault(fed.listed.symbol, []).append(fed.series)
        fed.quotes = self.prices.setdefault(fed.series, {})
        return fed.quotes

    def copy(self) -> "Feed":
        feed = Feed()
        feed.load(self.prices)
        feed.series_of.update({symbol: list(series) for symbol, series in self.series_of.items()})
        feed.new_series = {symbol: list(series) for symbol, series in self.series_of.items()}
        return feed

    def load(self, prices: Mapping[str, Mapping[str, MarketQuote]]) -> None:
        """Hold these prices and no others."""
        self.prices = {series: dict(quotes) for series, quotes in prices.items()}
        self.series_of.clear()
        self.known.clear()

    def used_prices(self) -> dict[str, dict[str, MarketQuote]]:
        """What to store of them: only what could have mattered, and the member who sent one, if any did."""
        return {
            series: {
                market: MarketQuote(
                    quote.bid, quote.ask, True, quote.at if is_aged or quote.by else "", quote.until, by=quote.by
                )
                for market, quote in quotes.items()
            }
            for series, is_aged in self.used.items()
            if (quotes := self.prices.get(series))
        } | self._as_found
