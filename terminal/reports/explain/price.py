"""Where an automatic execution's price came from, and why another order got none."""

from terminal.desk.sentences import counted
from terminal.floor import events as e
from terminal.floor.orders.bookings import booked_price
from terminal.reports.explain.scene import Scene
from terminal.reports.wording import clock, said
from terminal.rules.nbbo import is_better


def _quote_word(order: e.OrderReceived) -> str:
    return "offer" if order.side == "buy" else "bid"


def wheel_price(scene: Scene, order: e.OrderReceived, fill: e.Fill) -> list[str]:
    settings, word = scene.listed.settings, _quote_word(order)
    kind = "market order" if order.limit is None else f"order with a limit of {order.limit}"
    sentences = [
        f"It was a public customer's {kind}, and its {counted(order.contracts, 'contract')} came within "
        f"the guarantee of {settings.guarantee:,}, so it executed automatically."
    ]
    if order.quote is not None and fill.price != order.quote:
        sentences.append(
            f"The price is {order.away_market}'s {word} of {fill.price}, the national best. It beat our "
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
    return sentences + _left_out(scene, order)


def _left_out(scene: Scene, order: e.OrderReceived) -> list[str]:
    sentences = []
    for market, quote in scene.listed.today.away_quotes.get(order.series, {}).items():
        price = quote.price_for(order.side)
        for exclusion in scene.floor.state.exclusions.values():
            if price is not None and exclusion.covers(market, order.option_class, order.series):
                sentences.append(
                    f"{market}'s {_quote_word(order)} of {price} was left out, under exclusion "
                    f"{exclusion.record.id}: {said(exclusion.record.reason)}"
                )
                break
    return sentences


def why_manual(scene: Scene, order: e.OrderReceived, manual: e.Manual) -> list[str]:
    """`scene` is the floor as the order went to the queue."""
    if scene.listed.method.wheel is None and manual.reason != "disengaged":
        return [_why_the_book_stopped(scene, order, manual), *_left_out(scene, order)]
    return [*_why_the_gate_shut(scene, order, manual), "It did not move the wheel."]


def _why_the_book_stopped(scene: Scene, order: e.OrderReceived, manual: e.Manual) -> str:
    best = booked_price(scene.listed, order.series, order.side)
    opening = f"The book filled {scene.filled:,}. After that, " if scene.filled else "When it arrived, "
    if manual.reason == "no_quote":
        return f"{opening}nothing was booked or quoted against it."
    if manual.reason == "not_marketable":
        return f"{opening}the book's best was {best}, beyond the order's limit of {order.limit}."
    return f"{opening}the book's best was {best}, and {order.away_market} had a better price, {order.away}."


def _why_the_gate_shut(scene: Scene, order: e.OrderReceived, manual: e.Manual) -> list[str]:
    settings, word = scene.listed.settings, _quote_word(order)
    match manual.reason:
        case "not_customer":
            return ["It was for a broker-dealer's account, and only public customers' orders execute automatically."]
        case "over_guarantee":
            return [f"Its {order.contracts:,} contracts were more than the guarantee of {settings.guarantee:,}."]
        case "no_quote":
            return [f"We had no {word} in the series when it arrived."]
        case "not_marketable":
            sentence = f"Its limit of {order.limit} did not reach our {word} of {order.quote}"
            if order.away is not None and order.quote is not None and is_better(order.side, order.away, order.quote):
                return [f"{sentence}.", f"{order.away_market}'s {word} was {order.away}.", _step_up(scene, order)]
            return [f"{sentence}."]
        case "away_better":
            sentence = f"{order.away_market}'s {word} of {order.away} was better than our {order.quote}."
            return [sentence, _step_up(scene, order), *_left_out(scene, order)]
        case "book_priority":
            return [
                f"An order rested in the book at {order.booked}, at or better than our {word} of {order.quote}. "
                "It has priority, so the wheel stops on that side until it is gone."
            ]
        case "disengaged":
            return [
                f"AUTO-X was off in {order.option_class}: {stop.by or 'the operator'} "
                f"{'signed the specialist off' if stop.cause == 'specialist_off' else 'disengaged it'} "
                f"at {clock(stop.at, scene.floor.state.time_zone)}, saying {said(stop.reason)}"
                for stop in scene.listed.today.stops.values()
            ]


def _step_up(scene: Scene, order: e.OrderReceived) -> str:
    assert order.away is not None and order.quote is not None
    gap, step_up = abs(order.quote - order.away), scene.listed.settings.step_up
    if step_up is None:
        return "The class had no step-up."
    if gap > step_up:
        return f"The gap of {gap} was more than the step-up of {step_up}."
    return f"The step-up of {step_up} would have matched that, but the limit did not reach it either."
