"""The ways in which the rules round and divide whole contracts."""

from collections.abc import Sequence
from fractions import Fraction


def nearest(value: Fraction) -> int:
    """The nearest whole number, halves up."""
    return nearest_ratio(value.numerator, value.denominator)


def nearest_ratio(numerator: int, denominator: int) -> int:
    return (2 * numerator + denominator) // (2 * denominator)


def divide_up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


def largest_remainder(total: int, weights: Sequence[int]) -> list[int]:
    """Share `total` in proportion to `weights`. A tie goes to the one listed first."""
    whole = sum(weights)
    shares = [total * weight // whole for weight in weights]
    by_remainder = sorted(range(len(weights)), key=lambda i: -(total * weights[i] % whole))
    for i in by_remainder[: total - sum(shares)]:
        shares[i] += 1
    return shares


def share_within_sizes(total: int, weights: Sequence[int], sizes: Sequence[int]) -> list[int]:
    """As `largest_remainder`, but what one size cannot take is shared among the rest."""
    shares = list(sizes)
    hungry = [i for i, size in enumerate(sizes) if size]
    while hungry:
        whole = sum(weights[i] for i in hungry)
        satisfied = {i for i in hungry if sizes[i] * whole <= total * weights[i]}
        if not satisfied:
            for i, share in zip(hungry, largest_remainder(total, [weights[i] for i in hungry]), strict=True):
                shares[i] = share
            break
        total -= sum(sizes[i] for i in satisfied)
        hungry = [i for i in hungry if i not in satisfied]
    return shares


def decimal_text(value: Fraction, places: int = 2) -> str:
    """An exact value for people to read, to the nearest `places` decimals."""
    whole, part = divmod(nearest(abs(value) * 10**places), 10**places)
    sign = "-" if value < 0 and (whole or part) else ""
    return f"{sign}{whole:,}.{part:0{places}}" if places else f"{sign}{whole:,}"
