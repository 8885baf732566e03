"""Words for what was done to a member by someone else, or by their own limit."""

from terminal.floor import events as e
from terminal.ui.fills.deals import deal_text
from terminal.ui.kit.words import series_text
from terminal.views.queries import Board


def own_news(event: e.Event, board: Board) -> str | None:
    user = board.user.id if board.user else None
    if user is None:
        return None
    if isinstance(event, e.FillBusted) and user in (event.fill.member, event.fill.order_member):
        return f"Fill {event.fill.id:,}, in which you {deal_text([event.fill], user)}, was busted: {event.reason}"
    if isinstance(event, e.TradeRejected) and event.member == user:
        return f"{event.by} rejected your trade of {event.contracts:,} {event.option_class}: {event.reason}"
    if isinstance(event, e.Unbooked) and event.member == user and event.cause == "self_trade":
        quote = f"{event.contracts:,} {series_text(event.series)}"
        return f"Your quote for {quote} was withdrawn, since it would have traded with your own firm."
    if isinstance(event, e.Unbooked) and event.member == user and event.cause == "halt":
        return f"The halt has withdrawn your quotes in {event.option_class}. Book them again."
    if isinstance(event, e.Halted) and user == board.classes[event.option_class].specialist:
        return f"The halt has withdrawn our quotes in {event.option_class}. Orders wait until we quote again."
    if isinstance(event, e.SignedOff) and event.member == user and (event.by != user or event.cause != "own"):
        return _signed_off(event, board)
    return None


def _signed_off(event: e.SignedOff, board: Board) -> str:
    where, limit = event.option_class, board.last_limit(event.option_class, event.member)
    if event.cause == "limit":
        size = f" of {limit.contracts:,} contracts in {limit.seconds:,} s" if limit else ""
        return f"Your own limit{size} has signed you off in {where}."
    why = {"post": "you are required at another post", "assignment": "your assignment changed"}.get(event.cause)
    why = why or event.reason
    return f"You were signed off in {where}{f' by {event.by}' if event.by else ''}{f': {why}' if why else ''}"
