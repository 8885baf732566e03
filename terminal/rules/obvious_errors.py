"""The options exchanges' common rule on obvious errors, with the amounts and times of Nasdaq's policy."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from terminal.rules.nbbo import CENT, Market

MINUTES_TO_CHALLENGE, MINUTES_FOR_A_CUSTOMER, MINUTES_FOR_REVIEW = 15, 30, 30
_LEAST_DIFFERENCES = ((5, "0.40"), (10, "0.50"), (20, "0.80"), (50, "1.00"), (100, "1.50"))
"""From 2, each theoretical price up to and including the first figure."""


def least_difference(theoretical: Decimal) -> Decimal:
    if theoretical < 2:
        return Decimal("0.25")
    return Decimal(next((least for top, least in _LEAST_DIFFERENCES if theoretical <= top), "2.00"))


def is_obvious_error(price: Decimal, theoretical: Decimal) -> bool:
    return abs(price - theoretical) >= least_difference(theoretical)


def nearer_quote(price: Decimal, market: Market) -> Decimal | None:
    """The default theoretical price: the other markets' best bid or best offer, whichever is nearer to the fill's.

    Reading: where the two differ and are equally near, there is none.
    """
    quotes = {market.away_bid, market.away_ask}
    distances = sorted((abs(quote - price), quote) for quote in quotes if quote is not None)
    is_tied = len(distances) == 2 and distances[0][0] == distances[1][0]
    return distances[0][1] if distances and not is_tied else None


def full_adjustment(price: Decimal, theoretical: Decimal) -> Decimal:
    """The theoretical price in whole cents, rounded towards the fill's so that it stays between the two."""
    return theoretical.quantize(CENT, ROUND_FLOOR if price < theoretical else ROUND_CEILING)
