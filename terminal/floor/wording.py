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
_SETTING_PHRASES = {
    "method": ("{}", ""),
    "guarantee": ("a guarantee of {}", ""),
    "portion": ("a portion of {}", "the portion in the rule's table"),
    "portion_basis": ("portions keyed to the {}", ""),
    "unit_contracts": ("a unit size of {}", ""),
    "wedge": ("a wedge of {}", ""),
    "review_days": ("a {}-day review period", "the longest review period"),
    "trading_days": ("a {}-day Trading Period", ""),
    "cap_percent": ("a cap of {}% on a trade", "no cap on a trade"),
    "newcomers": ("newcomers' units {}", ""),
    "small_order": ("small orders of up to {}", ""),
    "lmm_percent": ("a crowd guarantee of {}%", ""),
    "step_up": ("a step-up of {}", "no step-up"),
    "multiply_listed": ("a multiple listing", "a single listing"),
    "index": ("the rules for an index option", "the rules for an equity option"),
    "book_match": ("automatic matching with the book", "matching with the book by hand"),
    "ticks": ("{}", "ticks of a cent"),
    "quote_seconds": ("a {}-second life for quotes", "quotes that last until replaced"),
    "disengage_size": ("disengagement at {} contracts", "no automatic disengagement"),
    "post": ("post {}", "no post"),
    "crowd_rule": ("the {} rule in the crowd", "any rule in the crowd"),
    "roots": ("the other roots {}", "no other roots"),
}
"""A class's setting with its value, and with none."""
_SETTING_VALUES = {
    "carve": "carved out of the 100",
    "add": "added to the wheel",
    "standard": "ticks of 0.05, and 0.10 from 3.00",
    "penny": "ticks of 0.01, and 0.05 from 3.00",
    "all_penny": "ticks of a cent",
}
FIX_RIGHTS = {"orders": "orders", "our_quotes": "our quotes", "away_quotes": "other markets’ quotes"}
GROUNDS = {
    "notice": "notice from that market",
    "opra_message": "an OPRA message",
    "not_firm": "a not-firm indicator",
    "inquiry": "inquiry to that market",
}
WITHDRAWABLE = {
    "election": "election of the Model",
    "opt_out": "opt-out",
    "approval": "approval of the Model",
    "permit": "permit to opt out",
    "review": "finding of ineligibility",
    "settings": "change of settings",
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


def setting_phrase(name: str, value: object) -> str:
    """One of a class's settings as part of a sentence, such as "a wedge of 5"."""
    with_value, without = _SETTING_PHRASES[name]
    if value is None or value is False or value == ():
        return without
    if name == "method":
        value = method_title(str(value))
    elif name in ("newcomers", "ticks"):
        value = _SETTING_VALUES[str(value)]
    return with_value.format(", ".join(value) if isinstance(value, tuple) else value)


class Filled(Protocol):
    @property
    def turn(self) -> int | None: ...
    @property
    def against(self) -> str | None: ...
    @property
    def origin(self) -> str | None: ...


def way_of(fill: Filled) -> str:
    """Where a fill was made: "wheel", "book" or "crowd". Only the wheel's count toward what a holder got."""
    return "wheel" if fill.turn else "crowd" if fill.against is None and fill.origin != "booking" else "book"
