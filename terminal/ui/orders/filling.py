"""Fill queued orders at our quote or against the book: the commands, and what they did in words."""

from collections import Counter
from collections.abc import Sequence

from terminal.desk.sentences import counted
from terminal.floor import events as e
from terminal.floor.outcome import Outcome
from terminal.queries import Board, Waiting
from terminal.rules.nbbo import opposite
from terminal.ui.kit.forms import Values, in_plain_words
from terminal.ui.kit.widgets import Look
from terminal.ui.kit.words import new_id, series_text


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
        order, facing, _ = chosen[0]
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
            sizes[f"at {fill.price}" + " from the book" * (fill.against is not None and how != "against the book")] += (
                fill.contracts
            )
        parts.append(f"Filled {how}: {', '.join(f'{size:,} {where}' for where, size in sizes.items())}.")
    elif fills:
        contracts = counted(sum(fill.contracts for fill in fills), "contract")
        parts.append(f"Filled {how}: {contracts} of {counted(len(chosen) - len(refused), 'order')}.")
    if refused:
        (first, refusal), more = refused[0], len(refused) - 1
        name = f"{series_text(first.order.series)}: " if len(chosen) > 1 else ""
        advice = " Press C to take it to the crowd ticket." if refusal.reason == "trade_through" else ""
        parts.append(f"{name}{in_plain_words(refusal)}{advice}" + f" {more:,} more refused." * bool(more))
    return " ".join(parts), "good" if not refused else "warn" if fills else "bad"
