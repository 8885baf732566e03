"""The floor's codes and figures in plain words. They are worded when read, so the record holds facts only."""

from typing import Protocol

from terminal.rules.gate import ManualReason
from terminal.rules.methods import METHODS
from terminal.rules.series import parse_series

MANUAL_REASONS: dict[ManualReason, str] = {
    "not_customer": "Broker-dealer's order",
    "over_guarantee": "Over the guarantee",
    "no_quote": "No quote on that side",
    "not_marketable": "Limit does not reach",
    "away_better": "Another market is better",
    "crossed_market": "Our quote crosses another market",
    "wide_market": "The market is too wide",
    "price_protection": "Beyond its price protection",
    "book_priority": "A booked order has priority",
    "disengaged": "AUTO-X is off",
    "halted": "The class is halted",
}
BASES = {
    "first_execution": "day's first execution",
    "specialist_seat": "specialist's seat",
    "second_seat": "second seat",
    "every_fifth": "every fifth",
    "every_tenth": "every tenth",
    "brought_forward": "brought forward: behind its due",
    "parts_turns": "keeps another within the wedge",
    "whole_order": "whole order",
    "limit": "up to their limit",
    "rest": "rest of the order",
    "customer": "public customer, first",
    "small_order": "small order, to the specialist",
    "specialist_share": "specialist's participation right",
    "by_size": "in proportion to size",
    "time": "from the book, by time",
    "whole_size": "whole size: the crowd's total fits",
    "equal": "equal shares",
    "60_40": "enhanced: 60/40",
    "40_30_30": "enhanced: 40/30/30",
    "double_share": "enhanced: a double share",
    "sequence": "crowd, by sequence",
    "collective": "crowd, collective response",
    "parity": "crowd, on parity",
    "ruling": "crowd, by a ruling",
}
"""Why a fill or share went where it did, in a few words."""
WAYS = {"wheel": "on the wheel", "book": "in the book", "crowd": "in the crowd"}
GROUNDS = {
    "notice": "notice from that market",
    "opra_message": "an OPRA message",
    "not_firm": "a not-firm indicator",
    "inquiry": "inquiry to that market",
}

PRACTICE = "PRACTICE"
NOT_REAL = "This is a practice floor. Nothing on it is a real trade."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class Pending(Protocol):
    @property
    def awaits(self) -> str | None: ...
    @property
    def member(self) -> str: ...
    @property
    def broker(self) -> str | None: ...


def awaited(trade: Pending) -> str:
    """Whose word a pending trade waits for."""
    match trade.awaits:
        case "own_firm":
            return f"{trade.member}'s own firm or an official"
        case "official":
            return "an official"
    return trade.broker or "a witness of another firm"


def method_title(name: str) -> str:
    return METHODS[name].title if name in METHODS else name.capitalize()


def series_or_class(series: str | None, option_class: str | None) -> str:
    return parse_series(series).label if series else option_class or "every class"
