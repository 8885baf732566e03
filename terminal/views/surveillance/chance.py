"""How often chance alone would give a result as striking. These decide no contract, so floats will do."""

from collections.abc import Iterable, Sequence
from datetime import date
from math import erfc, exp, lgamma, log, sqrt

WEEK, MONTH = 7, 31
IN_A_WEEK = f"in {WEEK} days, or twice that in {MONTH}"


def _log_choose(whole: int, part: int) -> float:
    return lgamma(whole + 1) - lgamma(part + 1) - lgamma(whole - part + 1)


def chance_of_more(hits: int, tries: int, other_hits: int, other_tries: int) -> float:
    """That one of two like groups has this many of their hits, or more: Fisher's exact test, one-sided."""
    all_hits, all_tries = hits + other_hits, tries + other_tries
    ways, chance = _log_choose(all_tries, tries), 0.0
    for count in range(hits, min(tries, all_hits) + 1):
        term = exp(_log_choose(all_hits, count) + _log_choose(all_tries - all_hits, tries - count) - ways)
        chance += term
        if term <= chance * 1e-9 and count * all_tries > tries * all_hits:
            break
    return min(1.0, chance)


def chance_of_at_least(hits: int, tries: int, rate: float) -> float:
    """That so many tries, each with this chance, give this many hits or more."""
    if hits <= tries * rate or rate <= 0:
        return 1.0 if hits <= tries * rate else 0.0  # At or below the mean, nothing is striking.
    counts = range(hits, tries + 1)
    return _tail(_log_choose(tries, n) + n * log(rate) + (tries - n) * log(1 - rate) for n in counts)


def chance_of_as_many(count: int, expected: float) -> float:
    """That unrelated rare events come this often or more: Poisson's distribution."""
    if count <= expected or expected <= 0:
        return 1.0 if count <= expected else 0.0
    return _tail(n * log(expected) - expected - lgamma(n + 1) for n in range(count, 10 * count + 10))


def _tail(falling_logs: Iterable[float]) -> float:
    chance = 0.0
    for term in map(exp, falling_logs):
        chance += term
        if term <= chance * 1e-9:
            break
    return min(1.0, chance)


def chance_of_lower(ranks: Sequence[float]) -> float:
    """That ranks from 0 to 1, which blind choice spreads evenly, come out this low.

    Their mean shows a steady lean. Their product (Fisher's method) shows a few very low ones among many others.
    """
    count = len(ranks)
    by_mean = erfc((0.5 - sum(ranks) / count) * sqrt(6 * count)) / 2
    total = max(-sum(map(log, ranks)), 1e-9)
    by_product = sum(exp(n * log(total) - total - lgamma(n + 1)) for n in range(count))
    return min(1.0, 2 * min(by_mean, by_product))


def in_words(chance: float) -> str:
    if chance > 0.05:
        return "That is within chance."
    if chance < 1e-9:
        return "Chance gives that less than once in a billion."
    return f"Chance gives that once in {float(f'{1 / chance:.1g}'):,.0f}."


def reaches(amounts: Iterable[tuple[date, int]], limit: int) -> bool:
    """Whether they reach the limit within a week, or twice it within a month, as one who keeps just under does."""
    dated = sorted(amounts)

    def most_within(days: int) -> int:
        most = total = start = 0
        for day, amount in dated:
            total += amount
            while (day - dated[start][0]).days >= days:
                total, start = total - dated[start][1], start + 1
            most = max(most, total)
        return most

    return most_within(WEEK) >= limit or most_within(MONTH) >= 2 * limit
