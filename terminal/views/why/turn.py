"""Why the turn was this member's, and why the fill was of this size, on each kind of wheel."""

from collections.abc import Iterator
from fractions import Fraction

from terminal.floor import events as e
from terminal.floor.orders.grouping import Execution
from terminal.floor.wording import counted
from terminal.rules.arithmetic import decimal_text, nearest
from terminal.rules.classic import ClassicWheel, least_portion, specialist_interval
from terminal.rules.rotation import RotationWheel
from terminal.rules.turns import TurnWheel
from terminal.rules.wheel import Amendment, Crowd
from terminal.views.phrases import joined
from terminal.views.why.scene import Scene

_LAID_OUT = {
    "crowd": "because the units on the wheel had changed",
    "redraw": "with a new draw, because the day had been reopened",
    "new_rules": "because a new release, with corrected rules, had taken over the day",
}


def why_by_units(wheel: TurnWheel, crowd: Crowd, fill: e.Fill, left: int) -> list[str]:
    """`wheel` is as it stood just before the fill, and `left` is what the order still had to fill."""
    assert fill.holder is not None
    holder, members = fill.holder, crowd.members[fill.holder]
    taken = f"Earlier orders had taken {fill.turn_before:,} of it" if fill.turn_before else "None of it had been taken"
    sentences = [
        f"The wheel stood at turn {fill.turn} of {len(wheel.turns)} in the day's revolution {fill.revolution:,}. "
        f"That turn was {holder}'s, for {counted(fill.turn_contracts, 'contract')}.",
        *_start(wheel),
        *(_amended(wheel, each) for each in wheel.amendments if each.index == wheel.index),
        f"{taken}, which left {fill.turn_contracts - fill.turn_before:,}, and the order had {left:,} still to fill. "
        f"The fill is the smaller: {fill.contracts:,}.",
        *_revolution(wheel, crowd, holder),
        *_wedge(wheel, crowd, fill),
    ]
    if len(members) > 1:
        sentences.append(f"{joined(members)} take {holder}'s turns in rotation, and this one was {fill.member}'s.")
    return sentences


def _start(wheel: TurnWheel) -> Iterator[str]:
    if not wheel.last_holder:
        yield "This was the day's first fill: the wheel starts at a unit drawn from the day's seed."
    elif wheel.revolution == wheel.changed_in and wheel.cause in _LAID_OUT:
        yield (
            f"This revolution was laid out anew {_LAID_OUT[wheel.cause]}. It began at a unit drawn from the day's seed."
        )


def _amended(wheel: TurnWheel, amendment: Amendment) -> str:
    holder, gap = amendment.holder, decimal_text(Fraction(abs(amendment.gap_tenths), 10), places=1)
    if amendment.kind == "passed_over":
        return f"A turn of {holder}'s was passed over just before it, because {holder} was {gap} ahead of its due."
    if amendment.kind == "brought_forward":
        return f"{holder} was brought forward, because it was {gap} behind its due."
    before = wheel.turns[wheel.index - 1][0] if wheel.index else wheel.last_holder
    return (
        f"{before} had had a whole wedge in a row, and was to be served again. One contract parts the two turns, "
        f"and it went to {holder}, which of the others had the least against its due."
    )


def _revolution(wheel: TurnWheel, crowd: Crowd, holder: str) -> Iterator[str]:
    had = sum(size for each, size in wheel.turns[: wheel.index] if each == holder) + wheel.used
    usual = wheel.held_back.get(holder, wheel.units[holder]) * crowd.settings.unit_contracts
    yield f"A revolution gives {holder} {counted(usual, 'contract')}, and it had had {had:,} in this one."
    if wheel.amendments:
        laid = sum(size for each, size in wheel.turns if each == holder)
        yield f"This revolution was amended to hold the wedge and everyone's due, and had {laid:,} for {holder}."
    elif wheel.joined and wheel.index == len(wheel.turns) - 1:
        began = "The ring" if wheel.changed_in else "The day"
        yield f"{began} began inside this turn, so its last {wheel.ring[0][1]:,} belong to the next revolution."


def _wedge(wheel: TurnWheel, crowd: Crowd, fill: e.Fill) -> Iterator[str]:
    wedge = crowd.settings.wedge * crowd.settings.unit_contracts
    if fill.turn_contracts <= wedge:
        yield f"A turn is at most the wedge, {counted(wedge, 'contract')}."
    else:
        yield (
            f"The turn is longer than the wedge of {counted(wedge, 'contract')}. Release 1.0 allowed that where the "
            f"others signed on were due too little to keep {fill.holder}'s turns apart."
        )
    for holder, turning in wheel.held_back.items():
        others = sum(wheel.units.values()) - wheel.units[holder]
        yield (
            f"The wedge held {holder} back. The others had {counted(others, 'unit')} to part its turns, so it turned "
            f"with {crowd.settings.wedge} × {others} = {turning:,} of its {wheel.units[holder]:,} units."
        )


def why_this_turn(scene: Scene, order: Execution, fill: e.Fill) -> list[str]:
    wheel, crowd, left = scene.listed.today.wheel, scene.floor.crowd(scene.listed), order.contracts - scene.filled
    match wheel:
        case TurnWheel():
            return why_by_units(wheel, crowd, fill, left)
        case ClassicWheel():
            return [*_by_seat(wheel, crowd, fill), *_portion(crowd, order, fill, left)]
        case RotationWheel():
            return _by_rotation(wheel, crowd, order, fill, left)
    return [f"It was {fill.holder}'s turn: turn {fill.turn} of revolution {fill.revolution}."]


def _by_seat(wheel: ClassicWheel, crowd: Crowd, fill: e.Fill) -> list[str]:
    makers = [member for member in crowd.members if member != crowd.specialist]
    live, average = len(makers), nearest(Fraction(wheel.live_total, wheel.orders))
    interval = specialist_interval(live, average, crowd.second_seat)
    after = f"the next signed on after {wheel.last_maker}" if wheel.last_maker else "drawn by the day's seed to start"
    why = {
        "first_execution": f"The specialist, {fill.member}, has the day's first execution.",
        "second_seat": f"It fell to {fill.member}'s second seat, under the specialist's enhanced participation.",
        "seat": f"Market makers follow in seat order, and {fill.member} was {after}.",
    }.get(fill.basis, f"The wheel had come round to the specialist, {fill.member}.")
    pace = {5: "every fifth execution", 10: "every tenth execution", None: "one seat, like anyone"}[interval]
    if interval is None and crowd.second_seat and makers:
        pace = "two seats, by enhanced participation"
    return [
        f"It was execution {fill.turn} of the day's revolution {fill.revolution:,}. {why}",
        f"With {counted(live, 'market maker')} signed on{f' ({joined(makers)})' if makers else ''}, and an average of "
        f"{average} over the day's {counted(wheel.orders, 'automatic order')}, the specialist had {pace}.",
    ]


def _portion(crowd: Crowd, order: Execution, fill: e.Fill, left: int) -> list[str]:
    by_order = crowd.settings.portion_basis == "order"
    keyed_to = order.contracts - order.matched if by_order else crowd.settings.guarantee
    cause = f"the rule's size for {'an order' if by_order else 'a guarantee'} of {keyed_to:,}"
    if fill.turn_contracts > least_portion(keyed_to):
        cause = "as the committee set it"
    return [
        f"One execution is a portion of {fill.turn_contracts}, {cause}, and the order had {left:,} still to fill. "
        f"The fill is the smaller: {fill.contracts}."
    ]


def _by_rotation(wheel: RotationWheel, crowd: Crowd, order: Execution, fill: e.Fill, left: int) -> list[str]:
    after = f"came next after {wheel.served[-1]}" if wheel.served else "was drawn by the day's seed to start"
    size = {
        "whole_order": f"A turn takes the whole order: {fill.contracts:,}.",
        "limit": f"The order had {left:,} still to fill, but {fill.member} had signed on for at most "
        f"{fill.contracts:,} in a turn. The rest went on to the next.",
        "rest": f"Those before had reached their limits, which left {left:,} of the order's {order.contracts:,}.",
    }[fill.basis]
    return [
        f"Orders go in turn to those signed on: {joined(crowd.members)}. {fill.member} {after}, "
        f"for turn {fill.turn} of the day's revolution {fill.revolution:,}.",
        size,
    ]
