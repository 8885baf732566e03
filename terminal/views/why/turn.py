"""Why the turn was this member's, and why the fill was of this size, on each kind of wheel."""

from fractions import Fraction

from terminal.floor import events as e
from terminal.floor.orders.grouping import Execution
from terminal.floor.wording import counted
from terminal.rules.arithmetic import nearest
from terminal.rules.classic import ClassicWheel, least_portion, specialist_interval
from terminal.rules.rotation import RotationWheel
from terminal.rules.turns import TurnWheel
from terminal.rules.wheel import Crowd
from terminal.views.phrases import joined
from terminal.views.why.scene import Scene
from terminal.views.why.turn_by_units import why_by_units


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
