"""Where an automatic execution's price came from."""

from terminal.floor import events as e
from terminal.floor.orders.grouping import Execution
from terminal.floor.quotes.market import is_stale, quotes_in
from terminal.floor.wording import counted
from terminal.rules.nbbo import Side
from terminal.views.phrases import clock, joined, moment, said
from terminal.views.why.scene import Scene


def quote_word(side: Side) -> str:
    """The side of a quote that an order on this side trades with."""
    return "offer" if side == "buy" else "bid"


def wheel_price(scene: Scene, order: Execution, fill: e.Fill) -> list[str]:
    settings, word = scene.listed.settings, quote_word(order.side)
    kind = "market order" if order.limit is None else f"order with a limit of {order.limit}"
    sentences = [
        *why_it_woke(scene, order),
        f"It was a public customer's {kind}, and its {counted(order.contracts, 'contract')} came within "
        f"the guarantee of {settings.guarantee:,}, so it executed automatically.",
    ]
    if order.matched:
        sentences.append(
            f"Resting orders had priority and filled {order.matched:,}. The other "
            f"{order.contracts - order.matched:,} went to the wheel."
        )
    if order.quote is not None and fill.price != order.quote:
        rounded = ", rounded to a cent in the order's favour" * (order.away != fill.price)
        sentences.append(
            f"The price is {order.away_market}'s {word} of {order.away}, the national best{rounded}. It beat our "
            f"{order.quote} by {abs(order.quote - fill.price)}, within the step-up of {settings.step_up}, "
            "so the wheel matched it."
        )
    else:
        sentences.append(f"The price is our own {word} of {fill.price}.")
        sentences.append(
            f"No other market's {word} counted."
            if order.away is None
            else f"The best elsewhere, {order.away_market}'s {order.away}, was no better."
        )
    return sentences + left_out(scene, order)


def why_it_woke(scene: Scene, order: Execution) -> list[str]:
    if not isinstance(order, e.OrderWoke):
        return []
    state = scene.floor.state
    resting = (state.bookings if order.origin else state.manual_queue)[order.order]
    what = f"{'Booking' if order.origin else 'Order'} {order.order}"
    if resting.is_booking and resting.at == order.at:
        return [f"{what} could execute as soon as it was entered, so it traded as an order would."]
    since = (moment if order.order_day else clock)(resting.at, state.time_zone)
    if order.limit is None:
        return [
            f"{what} had waited at the market since {since}. It woke as soon as it could execute: "
            "market orders go first, and before any later order."
        ]
    return [
        f"{what} had waited at its limit of {order.limit} since {since}. It woke as soon as it could execute: "
        "the best limit goes first, then the earliest, and before any later order."
    ]


def left_out(scene: Scene, order: Execution) -> list[str]:
    """The other markets' quotes that did not count."""
    sentences, exclusions = [], scene.floor.state.exclusions.values()
    for market, quote in quotes_in(scene.floor, scene.listed, order.series):
        if not market or (price := quote.price_for(order.side)) is None:
            continue
        theirs = f"{market}'s {quote_word(order.side)} of {price}"
        if found := next((each for each in exclusions if each.covers(market, order.option_class, order.series)), None):
            record = found.record
            sentences += [
                f"{theirs} was left out, under exclusion {record.id}: {said(record.reason)}",
                f"{record.requested_by} asked for that, and {joined(record.approved_by)} approved it.",
            ]
        elif is_stale(scene.listed, quote, order.at):
            sentences.append(f"{theirs} was too old to count.")
    return sentences
