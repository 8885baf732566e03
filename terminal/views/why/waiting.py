"""Why an order did not execute when it arrived."""

from terminal.floor import events as e
from terminal.floor.quotes.feed import OURS
from terminal.floor.quotes.market import is_stale, quotes_in
from terminal.rules.gate import WIDEST_MARKET
from terminal.rules.nbbo import is_better, opposite
from terminal.views.phrases import clock, said
from terminal.views.why.price import left_out, quote_word
from terminal.views.why.scene import Scene


def why_manual(scene: Scene, order: e.OrderReceived, manual: e.Manual) -> list[str]:
    """`scene` is the floor as the order went to the queue."""
    if scene.listed.method.wheel is None and manual.reason not in ("disengaged", "halted"):
        sentences = [_why_the_book_stopped(scene, order, manual), *left_out(scene, order)]
    else:
        sentences = [f"Resting orders filled {scene.filled:,} of it first."] * bool(scene.filled)
        sentences += [*_why_the_gate_shut(scene, order, manual), "It did not move the wheel."]
    if least := order.contracts if order.all_or_none else order.min_contracts:
        sentences.append(f"It takes no fewer than {least:,} at one time, so it holds no place in the book.")
    elif manual.rests:
        sentences.append(f"It took its place in the book at its limit of {order.limit}.")
    return sentences


def _why_the_book_stopped(scene: Scene, order: e.OrderReceived, manual: e.Manual) -> str:
    best = scene.floor.book.best_facing(order.series, order.side)
    opening = f"The book filled {scene.filled:,}. After that, " if scene.filled else "When it arrived, "
    if best is None:
        return f"{opening}nothing was booked or quoted against it."
    if manual.reason == "price_protection":
        return (
            f"{opening}the book's best was {best.price}. A market order goes no more than 50% beyond the first price "
            f"that it meets (100% up to 1.00), which for this one was as far as {manual.protection}."
        )
    if manual.reason == "book_priority":
        return f"{opening}an order on its own side was ahead of it, and nothing passes that."
    if (order.all_or_none or order.min_contracts) and not scene.filled:
        return f"{opening}the book could not fill enough of it. Its best was {best.size:,} at {best.price}."
    if manual.reason == "not_marketable":
        return f"{opening}the book's best was {best.price}, beyond the order's limit of {order.limit}."
    if order.away is not None and is_better(order.side, order.away, best.price):
        return f"{opening}the book's best was {best.price}, and {order.away_market} had a better price, {order.away}."
    return f"{opening}{_better_for_the_book(scene, order)}"


def _better_for_the_book(scene: Scene, order: e.OrderReceived) -> str:
    market, side = scene.market(order.series), opposite(order.side)
    return (
        f"the resting order that it met could have had {market.away(side)} at {market.away_market(side)}, "
        "and neither side trades at a worse price than another market's."
    )


def _why_the_gate_shut(scene: Scene, order: e.OrderReceived, manual: e.Manual) -> list[str]:
    settings, word = scene.listed.settings, quote_word(order.side)
    is_beaten = order.away is not None and order.quote is not None and is_better(order.side, order.away, order.quote)
    match manual.reason:
        case "not_customer":
            return ["It was for a broker-dealer's account, and only public customers' orders execute automatically."]
        case "over_guarantee":
            return [f"Its {order.contracts:,} contracts were more than the guarantee of {settings.guarantee:,}."]
        case "no_quote":
            return [_why_no_quote(scene, order)]
        case "not_marketable":
            sentence = f"Its limit of {order.limit} did not reach our {word} of {order.quote}."
            if is_beaten:
                return [sentence, f"{order.away_market}'s {word} was {order.away}.", _step_up(scene, order, manual)]
            return [sentence]
        case "away_better" if is_beaten:
            sentence = f"{order.away_market}'s {word} of {order.away} was better than our {order.quote}."
            return [sentence, _step_up(scene, order, manual), *left_out(scene, order)]
        case "away_better":
            return [f"It reached the book, but {_better_for_the_book(scene, order)}"]
        case "crossed_market":
            market, other = scene.market(order.series), opposite(order.side)
            theirs = f"{market.away_market(other)}'s {quote_word(other)} of {market.away(other)}"
            return [f"Our {word} of {order.quote} was through {theirs}, and the wheel does not trade at such a price."]
        case "wide_market":
            market = scene.market(order.series)
            bid, ask = market.national("sell"), market.national("buy")
            return [
                f"It was a market order, and the national best offer of {ask} was more than {WIDEST_MARKET:.2f} above "
                + (f"the best bid of {bid}." if bid else "zero, with no bid.")
            ]
        case "price_protection":
            return [_why_the_book_stopped(scene, order, manual)]
        case "book_priority":
            return [
                f"An order rested in the book at {order.booked}, at or better than our {word} of {order.quote}. "
                "It has priority, so the wheel stops on that side until it is gone."
            ]
        case "disengaged":
            return [
                f"AUTO-X was off in {order.option_class}: {_stop(scene, stop)}"
                for stop in scene.listed.today.stops.values()
            ]
        case "halted":
            halt, zone = scene.listed.today.halt, scene.floor.state.time_zone
            assert halt is not None
            return [f"{halt.by} had halted {order.option_class} at {clock(halt.at, zone)}, saying {said(halt.reason)}"]


def _why_no_quote(scene: Scene, order: e.OrderReceived) -> str:
    ours, word = dict(quotes_in(scene.floor, scene.listed, order.series)).get(OURS), quote_word(order.side)
    if ours is None or (price := ours.price_for(order.side)) is None:
        return f"We had no {word} in the series when it arrived."
    why = "too old to count" if is_stale(scene.listed, ours, order.at) else "not firm"
    return f"Our {word} of {price} was {why}."


def _stop(scene: Scene, stop: e.Disengaged) -> str:
    zone = scene.floor.state.time_zone
    if stop.until:
        return f"it was disengaged from {clock(stop.at, zone)} until {clock(stop.until, zone)}. {stop.reason}"
    did = "signed the specialist off" if stop.cause == "specialist_off" else "disengaged it"
    return f"{stop.by or 'the operator'} {did} at {clock(stop.at, zone)}, saying {said(stop.reason)}"


def _step_up(scene: Scene, order: e.OrderReceived, manual: e.Manual) -> str:
    assert order.away is not None and order.quote is not None
    gap, step_up = abs(order.quote - order.away), scene.listed.settings.step_up
    if step_up is None:
        return "The class had no step-up."
    if gap > step_up:
        return f"The gap of {gap} was more than the step-up of {step_up}."
    if scene.is_after_release_1 and scene.market(order.series).is_crossed:
        return "The national market was crossed, and there is no step-up while it is."
    if manual.reason == "away_better":
        return f"The step-up of {step_up} covered that, but a resting order had priority and could not trade there."
    return f"The step-up of {step_up} would have matched that, but the limit did not reach it either."
