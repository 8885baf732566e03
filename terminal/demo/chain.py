"""The rest of a class's option chain: series that are quoted, but in which no simulated order trades."""

from collections.abc import Iterator
from decimal import Decimal

from terminal.demo.market import fair_bids, monthly_expiry
from terminal.demo.view import ClassView
from terminal.floor import commands as c
from terminal.rules.series import osi_symbol, parse_series

DIME = Decimal("0.10")
"""A price in dimes is on every class's tick."""
STRIKES_APART = Decimal("2.5")
STRIKES_EACH_SIDE = 4
TIME_VALUE_BY_MONTHS = {1: Decimal(1), 2: Decimal("1.4")}


def quiet_quotes(listed: ClassView) -> Iterator[c.Command]:
    """The prices fall in line with those of the three series that trade."""
    busy = fair_bids(listed.symbol, listed.day)
    (first, call_bid), (_, higher_call_bid), (_, put_bid) = busy.items()
    middle = parse_series(first).strike
    stock, fall = middle + call_bid - put_bid, (higher_call_bid / call_bid).sqrt()
    for months, time_value in TIME_VALUE_BY_MONTHS.items():
        for steps in range(-STRIKES_EACH_SIDE, STRIKES_EACH_SIDE + 1):
            strike = middle + steps * STRIKES_APART
            premium = (call_bid if steps > 0 else put_bid) * time_value * fall ** abs(steps)
            for right, worth in (("C", stock - strike), ("P", strike - stock)):
                series = osi_symbol(listed.symbol, monthly_expiry(listed.day, months), right, strike)
                bid = (premium + max(worth, Decimal(0))) // DIME * DIME
                if series not in busy:
                    yield c.Quote(series=series, bid=bid, ask=bid + 2 * DIME)
