"""Check the settings that a command gives for a class."""

from decimal import Decimal

from msgspec import UNSET
from msgspec.structs import fields, replace

from terminal.floor.commands import WithSettings
from terminal.floor.fields import checked_price
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.state import ListedClass
from terminal.rules.classic import least_portion
from terminal.rules.methods import METHODS
from terminal.rules.model import Model
from terminal.rules.settings import Settings
from terminal.rules.ticks import tick_at

AT_ONCE = frozenset(
    {"guarantee", "portion", "portion_basis", "step_up", "small_order", "lmm_percent", "book_match"}
    | {"ticks", "quote_seconds", "disengage_size", "post", "crowd_rule", "roots"}
)
"""The rest would move a wheel that is turning, so they wait for the next open."""


def given_settings(command: WithSettings) -> dict[str, object]:
    given = {field.name: getattr(command, field.name) for field in fields(Settings)}
    return {name: value for name, value in given.items() if value is not UNSET}


def checked_settings(settings: Settings) -> Settings:
    method = METHODS.get(settings.method)
    if method is None:
        message = f"`method` {quoted(settings.method)} must be one of {', '.join(METHODS)}."
        raise Refusal("bad_field", message, "method")
    if (settings.review_days or 0) > method.longest_review_days:
        message = f"`review_days` must be from 1 to {method.longest_review_days} under {method.name}."
        raise Refusal("bad_field", message, "review_days")
    least = least_portion(settings.guarantee if settings.portion_basis == "guarantee" else 1)
    if settings.portion is not None and settings.portion < least:
        message = f"`portion` must be from {least} to 10 with a guarantee of {settings.guarantee}."
        raise Refusal("bad_field", message, "portion")
    if method.name == Model.name and not settings.multiply_listed:
        message = "`multiply_listed`: the Model is for multiply listed equity options only. Use another method."
        raise Refusal("not_multiply_listed", message, "multiply_listed")
    if method.name == Model.name and settings.index:
        raise Refusal("on_an_index", "`index`: the Model is for equity options only. Use another method.", "index")
    settings = replace(settings, roots=tuple(dict.fromkeys(root.replace(".", "") for root in settings.roots)))
    cap = settings.cap_percent
    if cap is not None and not (cap.is_finite() and 0 < cap <= 100 and cap == round(cap, 4)):
        message = "`cap_percent` must be above 0 and at most 100, with at most four decimals; null lifts the cap."
        raise Refusal("bad_field", message, "cap_percent")
    if settings.step_up is None:
        return settings
    return replace(settings, step_up=checked_price("step_up", settings.step_up, zero_allowed=True))


def require_on_tick(listed: ListedClass, field: str, price: Decimal | None, *, in_cents: bool = False) -> None:
    """A crowd's price need only be `in_cents`."""
    if price is not None and (over := price % (tick := tick_at(None if in_cents else listed.settings.ticks, price))):
        nearest = " or ".join(f"{each:.2f}" for each in (price - over, price - over + tick) if each)
        message = f"`{field}` {price} is off the tick: {listed.symbol} trades in steps of {tick} there. Use {nearest}."
        raise Refusal("off_tick", message, field)
