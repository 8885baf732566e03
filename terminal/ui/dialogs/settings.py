"""A class's settings, as the fields of a form and in words."""

from terminal.rules.classic import Classic
from terminal.rules.methods import METHODS
from terminal.rules.model import Model
from terminal.rules.settings import Settings
from terminal.rules.size_pro_rata import SizeProRata
from terminal.rules.spokes import Spoke
from terminal.ui.kit.fields import LEFT_OUT, Check, Choice, Field, Number, Text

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
    "step_up": set(METHODS) - {SizeProRata.name},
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
    "multiply_listed": "A multiply listed equity option",
}
_WHEN_BLANK = {
    "portion": "By the rule's table: 2, 5 or 10",
    "review_days": "The longest allowed",
    "cap_percent": "No cap",
    "step_up": "None",
}
_TIPS = {
    "guarantee": "The largest order that executes automatically",
    "wedge": "The most that one holder gets in a row",
    "step_up": "How far we match a better market",
    "lmm_percent": "The specialist's, on a sequence ticket",
}
_OPTIONS = {
    "method": {name: method.title for name, method in METHODS.items()},
    "portion_basis": {"guarantee": "The guarantee (2001 text)", "order": "The order's size (1998 text)"},
    "newcomers": {"carve": "Carved out of the 100 units", "add": "Added to the wheel"},
}
_DECIMALS = ("cap_percent", "step_up")


def _field(settings: Settings, key: str) -> Field:
    title, value = _TITLES[key], getattr(settings, key)
    if key in _OPTIONS:
        return Choice(key, title, _OPTIONS[key], value)
    if isinstance(value, bool):
        return Check(key, title, value)
    kind, blank = Text if key in _DECIMALS else Number, None if key in _WHEN_BLANK else LEFT_OUT
    return kind(key, title, value, _WHEN_BLANK.get(key, ""), blank=blank, tip=_TIPS.get(key, ""))


def settings_fields(settings: Settings) -> list[Field]:
    return [_field(settings, key) for key in _TITLES]


def setting_in_words(settings: Settings, key: str) -> str:
    value = getattr(settings, key)
    if key == "review_days":
        value = value or METHODS[settings.method].longest_review_days
    elif isinstance(value, bool):
        value = "Yes" if value else "No"
    return f"{_TITLES[key]}: {_WHEN_BLANK[key] if value is None else _OPTIONS.get(key, {}).get(value, value)}"


def settings_in_words(settings: Settings) -> str:
    """Those that matter to the class's method, for members who cannot open the form."""
    keys = (key for key in (*USED_BY, "lmm_percent") if settings.method in USED_BY.get(key, METHODS))
    return " · ".join(setting_in_words(settings, key) for key in keys)
