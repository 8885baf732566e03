"""Where a file has a row for an order and a row for each of its executions, count the executions alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from terminal.files.importing.read_trade import ReadTrade


def repeated_orders(trades: Sequence[ReadTrade]) -> Iterator[tuple[ReadTrade, bool]]:
    """Each order's row that must not be counted, and whether that is sure. An order with no executions stands."""
    if not any(each.role == "order" for each in trades):
        return
    alike: defaultdict[tuple[str, str, bool], list[ReadTrade]] = defaultdict(list)
    for each in trades:
        if each.role in ("order", "execution", "correction"):
            alike[each.option, each.trade.member, each.is_sale].append(each)
    for rows in alike.values():
        settled = _by_id(rows)
        settled |= _by_place([each for each in rows if each.row not in settled])
        days: defaultdict[object, list[ReadTrade]] = defaultdict(list)
        for each in rows:
            if each.row not in settled:
                days[each.trade.date].append(each)
            elif each.role == "order":
                yield each, True
        for rest in days.values():
            yield from _by_total(rest)


def _by_id(rows: Sequence[ReadTrade]) -> set[int]:
    ordered = {each.order_id for each in rows if each.role == "order" and each.order_id}
    both = ordered & {each.order_id for each in rows if each.role != "order"}
    return {each.row for each in rows if each.order_id in both}


def _by_place(rows: Sequence[ReadTrade]) -> set[int]:
    """An order that the executions straight after it add up to."""
    settled: set[int] = set()
    run: list[int] = []
    left = 0
    for each in rows:
        if each.role == "order":
            run, left = [each.row], each.trade.contracts
        elif left > 0:
            run.append(each.row)
            left -= each.trade.contracts
            if not left:
                settled.update(run)
    return settled


def _by_total(rows: Sequence[ReadTrade]) -> Iterator[tuple[ReadTrade, bool]]:
    """Of one day's rows in any order. Unless the executions cover them all, some order may stand alone."""
    orders = [each for each in rows if each.role == "order"]
    if executed := sum(each.trade.contracts for each in rows if each.role != "order"):
        is_sure = executed >= sum(each.trade.contracts for each in orders)
        yield from ((each, is_sure) for each in orders)
