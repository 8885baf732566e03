"""Follow each fill's two sides, and every dollar of premium through its adjustments and its bust."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from tests.support.audit.book import OTHER, SIGN, market_of
from tests.support.audit.judging import Audit


class Party(NamedTuple):
    side: str
    member: str | None
    sender: str | None
    is_customer: bool
    limit: Decimal | None


@dataclass
class Deal:
    fill: dict
    parties: tuple
    price: Decimal
    away_quotes: list  # Those that counted just before it.


class PremiumAudit(Audit):
    """`premium` is the dollars that each member has received, less those paid."""

    def __init__(self):
        super().__init__()
        self.deals, self.premium, self._last_ticket = {}, Counter(), None

    def _pay(self, deal, price):
        for party in deal.parties:
            self.premium[party.member] -= SIGN[party.side] * price * deal.fill["contracts"] * 100

    def _crowd_ticket(self, ticket):
        self._last_ticket = ticket

    def _party(self, side, member, order):
        return Party(side, member, order.by, order.account == "customer", order.limit)

    def _fill(self, fill):
        side, member, ticket = fill["side"], fill.get("order_member"), self._last_ticket
        enterer = ticket and (ticket["entered_by"] if ticket["replaces"] else ticket["by"])
        if order := self.order_of(fill):
            arriving = self._party(side, member, order)
        elif fill.get("origin") == "ticket":
            arriving = Party(side, member, enterer, ticket["kind"] == "agency", None)
        else:  # A dispute's ruling has filled a queued order again.
            earlier = (each for each in reversed(self.deals.values()) if each.fill["order"] == fill["order"])
            arriving = next(each for each in earlier if each.fill["method"] == "crowd").parties[0]
        if resting := self.resting_of(fill):
            taking = self._party(OTHER[side], fill["member"], resting)
        else:
            taking = Party(OTHER[side], fill["member"], enterer, not fill["member"], None)
        series, seconds = fill["series"], self.classes[fill["class"]].settings.get("quote_seconds")
        away = [
            quote
            for market, quote in self.quotes[series].items()
            if market and fill["basis"] != "ruling"
            if min(market_of({market: quote}, self._excluded(series), self.at, seconds).away.values()).is_finite()
        ]
        deal = self.deals[fill["id"]] = Deal(fill, (arriving, taking), Decimal(fill["price"]), away)
        self._pay(deal, deal.price)
        super()._fill(fill)

    def _fill_adjusted(self, event):
        deal, price = self.deals[event["id"]], Decimal(event["price"])
        assert Decimal(event["former_price"]) == deal.price
        self._pay(deal, price - deal.price)
        deal.price = price

    def _fill_busted(self, event):
        deal = self.deals[event["fill"]["id"]]
        assert Decimal(event["fill"]["price"]) == deal.price
        self._pay(deal, -deal.price)
