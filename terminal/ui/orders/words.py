"""How these pages word prices, accounts and waits."""

from datetime import datetime
from decimal import Decimal

from terminal.floor.wording import MANUAL_REASONS
from terminal.rules.nbbo import Side
from terminal.rules.series import parse_series
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.words import series_text
from terminal.views.queries import Board, SeriesMarket, Touch

ACCOUNTS = {"customer": "Customer", "broker_dealer": "Broker-dealer", "market_maker": "Market maker"}
NO_PRICE = "—"
LONG_WAIT_S, VERY_LONG_WAIT_S = 15, 60


def class_of(board: Board, series: str) -> str | None:
    root = parse_series(series).root
    others = (symbol for symbol, line in board.classes.items() if root in line.settings.roots)
    return root if root in board.classes else next(others, None)


def series_in(symbol: str | None, series: str) -> str:
    """Without its root, unless that is not the class's own symbol."""
    return series_text(series, with_root=parse_series(series).root != symbol)


def order_text(side: Side, contracts: int, series: str) -> str:
    return f"the order to {side} {contracts:,} {series_text(series)}"


def spread_text(bid: Decimal | str | None, ask: Decimal | str | None) -> str:
    return f"{bid} – {ask}" if bid and ask else f"{bid} bid" if bid else f"{ask} offered" if ask else "none"


def best_text(touch: Touch) -> str:
    return f"{touch.best_market or ''} {touch.best or ''}".strip()


def booked_text(touch: Touch) -> str:
    size = touch.booked_contracts
    return f"{size if size < 10_000 else f'{size // 1000}k'}× {touch.booked}" if touch.booked else ""


def what_orders_meet(market: SeriesMarket) -> tuple[str, Tone]:
    """Empty in a class with no wheel."""
    stops = {market.bid.stopped_by, market.ask.stopped_by}
    if len(stops) == 1 and (reason := market.bid.stopped_by) in ("disengaged", "halted"):
        return MANUAL_REASONS[reason], "bad"
    notes = []
    for orders, touch in (("Sells", market.bid), ("Buys", market.ask)):
        if touch.stopped_by:
            notes.append(f"{orders} wait: {MANUAL_REASONS[touch.stopped_by].lower().replace('auto-x', 'AUTO-X')}")
        elif touch.executes_at:
            how = "execute at" if touch.executes_at == touch.ours else "meet the book at"
            notes.append(f"{orders} {'step up to' if _steps_up(touch) else how} {touch.executes_at}")
    return " · ".join(notes), "warn" if any(stops) else "muted"


def _steps_up(touch: Touch) -> bool:
    return touch.executes_at not in (touch.ours, touch.booked)


def seconds_since(at: str, now: datetime) -> int:
    return max(0, int((now - datetime.fromisoformat(at)).total_seconds()))


def wait_text(seconds: int) -> str:
    minutes, hours = seconds // 60, seconds // 3600
    if hours >= 24:
        return f"{hours // 24} d"
    return f"{hours}:{minutes % 60:02}:{seconds % 60:02}" if hours else f"{minutes}:{seconds % 60:02}"


def wait_tone(seconds: int) -> Tone:
    return "bad" if seconds >= VERY_LONG_WAIT_S else "warn" if seconds >= LONG_WAIT_S else "text"
