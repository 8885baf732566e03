"""A class's settings, as the fields of a form and in words."""

from terminal.floor.wording import setting_phrase
from terminal.rules.classic import Classic
from terminal.rules.methods import METHODS
from terminal.rules.model import Model
from terminal.rules.settings import Settings
from terminal.rules.size_pro_rata import SizeProRata
from terminal.rules.spokes import Spoke
from terminal.ui.kit.fields import LEFT_OUT, Check, Choice, Field, Number, Text
from terminal.ui.kit.words import capitalized

WITH_A_WHEEL = set(METHODS) - {SizeProRata.name}
USED_BY = {
    "portion": {Classic.name},
    "portion_basis": {Classic.name},
    "unit_contracts": {Model.name, Spoke.name},
    "wedge": {Model.name, Spoke.name},
    "review_days": {Model.name, Spoke.name},
    "trading_days": {Model.name},
    "cap_percent": {Model.name},
    "newcomers": {Model.name},
    "small_order": {SizeProRata.name},
    "step_up": WITH_A_WHEEL,
    "book_match": WITH_A_WHEEL,
    "disengage_size": WITH_A_WHEEL,
}
"""The methods that each setting matters to. The others matter to all."""
_TITLES = {
    "method": "Method",
    "guarantee": "Guarantee",
    "portion": "Portion",
    "portion_basis": "Portion keyed to",
    "unit_contracts": "Contracts in a unit",
    "wedge": "Wedge, units",
    "review_days": "Review period, days",
    "trading_days": "Trading period, days",
    "cap_percent": "Cap on a trade, %",
    "newcomers": "Newcomers' units",
    "small_order": "Small order, up to",
    "step_up": "Step-up",
    "lmm_percent": "Crowd guarantee, %",
    "book_match": "Orders match the book by themselves",
    "multiply_listed": "Multiply listed",
    "index": "An index option",
    "ticks": "Ticks",
    "quote_seconds": "Quotes last, seconds",
    "disengage_size": "Disengage at, contracts",
    "post": "Post",
    "crowd_rule": "Crowd rule",
    "roots": "Other roots",
}
PROTECTIONS = ("ticks", "quote_seconds", "disengage_size", "post", "crowd_rule", "roots")
"""Each is off until it is set."""
_WHEN_BLANK = {
    "portion": "By the rule's table: 2, 5 or 10",
    "review_days": "The longest allowed",
    "cap_percent": "No cap",
    "step_up": "None",
    "quote_seconds": "Until replaced",
    "disengage_size": "Never",
    "post": "None",
    "roots": "None",
}
_TIPS = {
    "guarantee": "The largest order that executes automatically",
    "wedge": "The most that one holder gets in a row",
    "step_up": "How far we match a better market",
    "lmm_percent": "The specialist's, on a sequence ticket",
    "book_match": "Otherwise the specialist executes them against the book by hand",
    "quote_seconds": "An older quote is no quote, ours or another market's",
    "disengage_size": "When the wheel trades this many in 15 seconds, AUTO-X is off for 30",
    "post": "A market maker is signed on at one post at a time",
    "crowd_rule": "A collective response is always allowed",
    "roots": "Other symbols that share this wheel and its units, such as XYZ1 after a split",
}
_OPTIONS: dict[str, dict[str | None, str]] = {
    "ticks": {
        "standard": "0.05, and 0.10 from 3.00",
        "penny": "0.01, and 0.05 from 3.00",
        "all_penny": "Whole cents",
    },
    "crowd_rule": {None: "Any", "sequence": "Sequence", "parity": "Parity", "collective": "Collective only"},
    "method": {name: method.title for name, method in METHODS.items()},
    "portion_basis": {"guarantee": "The guarantee (2001 text)", "order": "The order's size (1998 text)"},
    "newcomers": {"carve": "Carved out of the 100 units", "add": "Added to the wheel"},
}
_TEXTS = ("cap_percent", "step_up", "post")


class _Symbols(Text):
    def read(self, text: str) -> list[str]:
        return text.upper().replace(",", " ").split()


def _field(settings: Settings, key: str) -> Field:
    title, value, hint, tip = _TITLES[key], getattr(settings, key), _WHEN_BLANK.get(key, ""), _TIPS.get(key, "")
    if key in _OPTIONS:
        return Choice(key, title, _OPTIONS[key], value or "all_penny" if key == "ticks" else value, tip)
    if isinstance(value, bool):
        return Check(key, title, value, tip)
    if isinstance(value, tuple):
        return _Symbols(key, title, " ".join(value), hint, blank=[], tip=tip)
    kind = Text if key in _TEXTS else Number
    return kind(key, title, value, hint, blank=None if key in _WHEN_BLANK else LEFT_OUT, tip=tip)


def settings_fields(settings: Settings) -> list[Field]:
    return [_field(settings, key) for key in _TITLES]


def protections_set(settings: Settings) -> list[str]:
    """Whole cents are the least that any class has, and so are not counted."""
    return [key for key in PROTECTIONS if getattr(settings, key) not in (None, (), "all_penny")]


def matters_to(key: str, method: str) -> bool:
    return method in USED_BY.get(key, METHODS)


def settings_in_words(settings: Settings) -> str:
    """List the settings that matter to the class's method, and the protections that are on."""
    always = [key for key in (*USED_BY, "lmm_percent") if key not in PROTECTIONS]
    keys = always + ["index"] * settings.index + protections_set(settings)
    phrases = (setting_phrase(key, getattr(settings, key)) for key in keys if matters_to(key, settings.method))
    return capitalized(" · ".join(phrases))
