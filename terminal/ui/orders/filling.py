"""Working queued orders: the next step for each, the commands that take it, and what they did in words."""

from collections import Counter
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from terminal.floor import events as e
from terminal.floor.outcome import Outcome
from terminal.floor.wording import counted
from terminal.rules.gate import WIDEST_MARKET
from terminal.rules.nbbo import CENT, is_better, opposite
from terminal.rules.ticks import tick_at
from terminal.ui.kit.forms import Values, in_plain_words
from terminal.ui.kit.widgets import Look
from terminal.ui.kit.words import new_id, series_text
from terminal.ui.orders.words import spread_text
from terminal.views.queries import Board, Waiting

APPROVABLE = ("trade_through", "wheel_order", "price_protection")
"""The refusals of a ticket that a Floor Official's approval can cure."""


def next_step(board: Board, each: Waiting) -> str:
    """What holds the order, and what would free it."""
    order, facing, other = each.order, each.facing, each.other_side
    line = board.classes[order.option_class]
    word, other_word = ("ask", "bid") if order.side == "buy" else ("bid", "ask")
    then = "the wheel takes it" if each.is_wheel_order else "F fills it"
    match each.held_by:
        case "away_better" | "crossed_market" if each.lost_market:
            matching = f"M matches it, and {then}. Or wait" if matching_quote(board, each) else "Wait"
            return f"{each.lost_market}'s last price still holds. {matching} until it quotes, or have it excluded."
        case "away_better" | "no_quote" if matching_quote(board, each):
            return f"{facing.best_market}'s {word} is {facing.best}. M sets ours to match, and {then}."
        case "away_better":
            return "Another market is better than the book. Wait, or cancel the order to send it there."
        case "crossed_market":
            theirs = f"{other.best_market}'s {other_word} of {other.best}" if other.best_market else "another market"
            return f"Our {word} of {facing.ours} is through {theirs}. Mend our quote (F8), or have theirs excluded."
        case "wide_market":
            return f"A market order needs a spread of {WIDEST_MARKET:.2f} or less. Narrow our quote (F8), and {then}."
        case "price_protection":
            return f"It goes no further than {order.protection}. Beyond that, C needs a Floor Official's approval."
        case "no_quote" if line.method.wheel:
            return f"Give the series our {word} (F8), and {then}."
        case "halted":
            return "It waits until the class has resumed and we quote."
        case "disengaged":
            return "Re-engage AUTO-X, or fill it by hand."
        case "not_customer" | "over_guarantee":
            return "The wheel will not take it. F fills it at our quote, and C takes it to the crowd."
        case "book_priority" | "not_marketable" | None if facing.booked:
            return f"The book has {facing.booked_contracts:,} at {facing.booked}. B fills it from there, in its turn."
    return "C takes it to the crowd."


def matching_quote(board: Board, each: Waiting) -> tuple[Decimal | None, Decimal | None] | None:
    """Our bid and ask, with the order's side at the better market's price or the next tick in the order's favour."""
    line, facing, side = board.classes[each.order.option_class], each.facing, each.order.side
    if not (line.method.wheel and facing.best_market and facing.best):
        return None

    def on_tick(price: Decimal) -> Decimal | None:
        tick = tick_at(line.settings.ticks, abs(price))
        steps = (price / tick).to_integral_value(ROUND_FLOOR if side == "buy" else ROUND_CEILING)
        return (steps * tick).quantize(CENT) if steps > 0 else None

    if (price := on_tick(facing.best)) is None:
        return None
    other = each.other_side.ours
    if other is not None and not is_better(side, other, price):  # It would lock or cross, so the spread is kept.
        other = on_tick(other + price - facing.ours) if facing.ours else None
    return (other, price) if side == "buy" else (price, other)


def matched_text(each: Waiting, events: Sequence[e.Event]) -> tuple[str, Look]:
    quote = next(event for event in events if isinstance(event, e.Quoted))
    filled = sum(fill.contracts for fill in events if isinstance(fill, e.Fill) and fill.order == each.order.order)
    became = f"The order filled {filled:,}." if filled else "The order still waits."
    return f"Our quote is now {spread_text(quote.bid, quote.ask)}. {became}", "good" if filled else "warn"


def at_our_quote(board: Board, each: Waiting) -> Values:
    """A crowd ticket that only the specialist answers. So the book comes first, and every check of a ticket applies."""
    order, line = each.order, board.classes[each.order.option_class]
    return {
        "do": "crowd_order",
        "id": new_id("C"),
        "class": line.symbol,
        "order": order.order,
        "contracts": order.contracts,
        "price": str(each.facing.ours),
        "rule": line.settings.crowd_rule or "sequence",
        "responses": [{"member": line.specialist, "contracts": order.contracts}],
    }


def question(board: Board, chosen: Sequence[Waiting]) -> str:
    """It is told from the specialist's side, since they are the one who trades."""
    specialists = {board.classes[each.order.option_class].specialist for each in chosen}
    is_user = board.user is not None and specialists == {board.user.id}
    who = "You" if is_user else min(specialists) if len(specialists) == 1 else "The specialists"
    ending = "s" if len(specialists) == 1 and not is_user else ""
    worse = [each for each in chosen if each.facing.best_market]
    if len(chosen) == 1:
        order, facing = chosen[0].order, chosen[0].facing
        better = f" {facing.best_market} is better, at {facing.best}." if worse else ""
        trade = f"{opposite(order.side)}{ending} {order.contracts:,} {series_text(order.series)}"
        return f"{who} {trade} at {facing.ours}.{better}"
    sizes = Counter[str]()
    for each in chosen:
        sizes[opposite(each.order.side)] += each.order.contracts
    trades = " and ".join(f"{side}{ending} {size:,}" for side, size in sorted(sizes.items()))
    better = f" Another market is better for {len(worse):,}." if worse else ""
    return f"{who} {trades} at our quotes, to fill {len(chosen):,} orders.{better}"


def outcome_text(chosen: Sequence[Waiting], outcomes: Sequence[Outcome], how: str) -> tuple[str, Look]:
    """Each order stands or falls alone, so some may be filled and others refused."""
    ids = {each.order.order for each in chosen}
    fills = [each for outcome in outcomes for each in outcome.events if isinstance(each, e.Fill) and each.order in ids]
    refused = [(each, outcome.refusal) for each, outcome in zip(chosen, outcomes, strict=True) if outcome.refusal]
    parts = []
    if fills and len(chosen) == 1:
        sizes = Counter[str]()
        for fill in fills:
            is_from_book = fill.against is not None and how != "against the book"
            way = " on the wheel" if fill.turn else " from the book" if is_from_book else ""
            sizes[f"at {fill.price}{way}"] += fill.contracts
        parts.append(f"Filled {how}: {', '.join(f'{size:,} {where}' for where, size in sizes.items())}.")
    elif fills:
        contracts = counted(sum(fill.contracts for fill in fills), "contract")
        parts.append(f"Filled {how}: {contracts} of {counted(len(chosen) - len(refused), 'order')}.")
    if refused:
        (first, refusal), more = refused[0], len(refused) - 1
        name = f"{series_text(first.order.series)}: " if len(chosen) > 1 else ""
        advice = " Press C to take it to the crowd ticket." if refusal.reason in APPROVABLE else ""
        parts.append(f"{name}{in_plain_words(refusal)}{advice}" + f" {more:,} more refused." * bool(more))
    return " ".join(parts), "good" if not refused else "warn" if fills else "bad"
