"""What each holder received from each wheel, against what it was due while signed on."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from terminal.rules.methods import METHODS
from terminal.rules.rotation import Rotation
from terminal.views.document import DocumentTable, rounded
from terminal.views.surveillance.period import Found, Period


class _DayDue(NamedTuple):
    date: date
    due: Decimal
    received: int
    gap: Decimal


def find(period: Period) -> Iterator[Found]:
    limits, opens, accounts = period.thresholds, {day.date: day.entry for day in period.days}, defaultdict(list)
    by_whole_orders = set()
    for day, symbol, method, holder, due, received in _entitlements(period):
        if method == Rotation.name:
            by_whole_orders.add(symbol)
        due_then = rounded(due, 1)
        subject = (symbol, "firm" if METHODS[method].pools_firms else "member", holder)
        accounts[subject].append(_DayDue(day, due_then, received, received - due_then))
    select = "SELECT DISTINCT class, member FROM sign_ons WHERE day BETWEEN ? AND ? AND max_contracts"
    limited = set(period.records.execute(select, period.dates))
    for (symbol, name, holder), days in sorted(accounts.items()):
        whole, got = sum((day.due for day in days), Decimal(0)), sum(day.received for day in days)
        gap, is_by_choice = abs(got - whole), got < whole and (symbol, holder) in limited
        is_wide = gap >= limits.gap_contracts and 100 * gap >= limits.gap_percent * whole
        is_luck = symbol in by_whole_orders and gap <= _luck(whole, period.state.classes[symbol].settings.guarantee)
        words = f"Received {got:,} contracts against {whole:,.0f} due"
        words += f": {100 * gap / whole:.0f}% {'more' if got >= whole else 'fewer'}." if whole else "."
        words += " They limit what they take in one turn." * is_by_choice
        words += " A rotation's luck can give that." * (is_wide and is_luck)
        yield Found(
            "due",
            {"class": symbol, name: holder},
            holder if name == "firm" else period.named(holder),
            words,
            is_wide and not (is_by_choice or is_luck),
            [opens[day.date] for day in days],
            partial(DocumentTable, ("Date", "Due", "Got", "Gap"), days),
        )


def _luck(due: Decimal, guarantee: int) -> Decimal:
    """Three standard deviations, where turns are whole orders and the usual contract is in one of half the largest."""
    return 3 * (due * guarantee / 2).sqrt()


def _entitlements(period: Period) -> Iterator[tuple[date, str, str, str, Fraction, int]]:
    """Each close recorded them, and the open day's are in the floor's state. So no fill is read."""
    select = "SELECT day, class, method, holder, due, received FROM entitlements WHERE day BETWEEN ? AND ?"
    for day, symbol, method, holder, due, received in period.records.execute(select, period.dates):
        yield date.fromisoformat(day), symbol, method, holder, Fraction(due), received
    if period.days[-1].close_entry is None:
        for symbol, listed in period.state.classes.items():
            tally = listed.today.tally
            for holder, owed in tally.due().items():
                yield period.days[-1].date, symbol, listed.settings.method, holder, owed, tally.received.get(holder, 0)
