from decimal import Decimal
from types import SimpleNamespace

import pytest

from terminal.rules.gate import execution_price
from terminal.rules.nbbo import Market, MarketQuote
from terminal.rules.settings import Settings


def outcome(
    side, contracts=10, limit=None, ours=0, away=None, booked=None, step_up=None, customer=True, off=False, **more
):
    """Prices are cents better, for the order, than 2.00: so each case reads the same on both sides."""

    def price(cents):
        return None if cents is None else Decimal(200 + (-cents if side == "buy" else cents)) / 100

    settings = Settings(method="classic", guarantee=10, step_up=step_up and Decimal(step_up) / 100)
    ours, away, across = price(ours), price(away), price(more.get("across"))
    market = Market(across, ours, away_ask=away) if side == "buy" else Market(ours, across, away_bid=away)
    level = None if booked is None else SimpleNamespace(price=price(booked), has_customer=more.get("public", True))
    result = execution_price(settings, side, contracts, price(limit), market, level, customer=customer, disengaged=off)
    return result if isinstance(result, str) else abs(result - 2) * 100


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize(
    ("case", "wanted"),
    [
        ({}, 0),
        ({"limit": 0}, 0),
        ({"limit": -30}, 0),
        ({"limit": 1}, "not_marketable"),
        ({"contracts": 11}, "over_guarantee"),
        ({"away": 0}, 0),
        ({"away": -5, "step_up": 5}, 0),
        ({"away": 1}, "away_better"),
        ({"away": 5, "step_up": 5}, 5),
        ({"away": 5, "step_up": 5, "limit": 5}, 5),
        ({"away": 5, "step_up": 5, "limit": 6}, "not_marketable"),
        ({"away": 6, "step_up": 5}, "away_better"),
        ({"away": 5, "step_up": 5, "booked": 0}, "book_priority"),
        ({"booked": -1}, 0),
        ({"booked": 0}, "book_priority"),
        ({"booked": 1}, "book_priority"),
        ({"booked": 0, "public": False}, 0),
        ({"booked": 1, "public": False}, "book_priority"),
        ({"away": 5, "step_up": 5, "across": 5}, 5),
        ({"away": 5, "step_up": 5, "across": 4}, "away_better"),
    ],
)
def test_the_price_or_the_reason(side, case, wanted):
    assert outcome(side, **case) == wanted


def test_reasons_are_tried_in_the_rules_order():
    faults = {"customer": False, "contracts": 11, "ours": None, "limit": 1, "away": 9, "booked": 0, "off": True}
    reasons = [outcome("buy", **dict(list(faults.items())[mended:])) for mended in range(len(faults))]
    assert (
        " ".join(reasons) == "not_customer over_guarantee no_quote not_marketable away_better book_priority disengaged"
    )


def test_the_best_away_quote_is_found_for_each_side_firm_or_not():
    quotes = {
        "X": MarketQuote(Decimal(1), None),
        "Y": MarketQuote(Decimal(2), Decimal(5)),
        "Z": MarketQuote(None, Decimal(4), False),
    }
    market = Market()
    for name, quote in quotes.items():
        market.count_away(name, quote)
    assert (market.away_market("buy"), market.away("buy")) == ("Z", 4)
    assert (market.away_market("sell"), market.away("sell")) == ("Y", 2)
