"""How long an order lasts, and how much of it must execute at one time."""

from datetime import date

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context
from terminal.floor.refusal import Refusal
from terminal.rules.series import parse_series


def set_conditions(floor: Context, command: c.Order, order: e.OrderReceived) -> None:
    """Check the command's conditions, and put them on the order."""
    if command.good_till_cancelled + (command.good_till is not None) + command.immediate_or_cancel > 1:
        message = "Give only one of `good_till_cancelled`, `good_till` and `immediate_or_cancel`."
        raise Refusal("bad_field", message, "good_till" if command.good_till else "immediate_or_cancel")
    if command.min_contracts is not None and command.min_contracts > command.contracts:
        message = f"`min_contracts` is more than the order's {command.contracts:,}. Lower it."
        raise Refusal("bad_field", message, "min_contracts")
    order.immediate_or_cancel, order.all_or_none = command.immediate_or_cancel, command.all_or_none
    order.min_contracts = command.min_contracts
    last_day = date.max if command.good_till_cancelled else floor.today
    if command.good_till is not None:
        last_day, order.expires_at = _good_till(floor, command.good_till)
    if (last_day := min(last_day, parse_series(order.series).expiry)) > floor.today:
        order.good_till = last_day


def _good_till(floor: Context, text: str) -> tuple[date, str | None]:
    """A date lasts through that day's close. A moment ends the order then."""
    try:
        day = date.fromisoformat(text)
    except ValueError:
        moment = floor.future_moment(text, "good_till")
        return floor.date_at(moment or floor.at), moment
    if day < floor.today:
        raise Refusal("already_expired", f"`good_till` {day} is before the open day, {floor.today}.", "good_till")
    return day, None
