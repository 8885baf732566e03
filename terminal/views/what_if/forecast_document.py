"""What would it take? In words and tables."""

from terminal.floor.fields import MAX_CONTRACTS
from terminal.floor.wording import counted
from terminal.views.document import Cell, Document, Section, Table
from terminal.views.own_trades import standing_of
from terminal.views.phrases import number, span
from terminal.views.what_if.forecast import MOST_TRADES, Forecast


def forecast_document(forecast: Forecast) -> Document:
    review = forecast.review
    return Document(
        f"What would it take for {forecast.holder} in {forecast.option_class}?",
        f"The period that starts on {review.starts}, earned from {span(review.review_from, review.review_to)}",
        [_units(forecast), _one_more(forecast), _leaving(forecast), _crowd(forecast)],
    )


def _units(forecast: Forecast) -> Section:
    holder = forecast.holder
    coming, with_trade, now = forecast.coming[holder], forecast.with_trade[holder], forecast.now.get(holder)
    against = f", against {now.units} now" if now else ""
    sentences = [f"As things stand, {holder} will have {counted(coming.units, 'unit')}{against}."]
    if forecast.trade_date is None:
        sentences.append("No trading day is left in that review window, so no new trade can change this.")
    elif forecast.tried:
        change = with_trade.units - coming.units
        difference = f"{abs(change)} {'more' if change > 0 else 'fewer'}" if change else "no change"
        sentences.append(
            f"With a trade of {forecast.tried:,} on {forecast.trade_date}, it would have {with_trade.units}: "
            f"{difference}. Its ratio would be {with_trade.ratio}%, against {coming.ratio}%."
        )
        cap = forecast.review_with_trade.cap
        if cap is not None and forecast.tried > cap:
            sentences.append(f"That trade is over the cap, and would count for {number(cap)}.")
        before, after = standing_of(forecast.review, holder), standing_of(forecast.review_with_trade, holder)
        if before and after and (dropped := set(before.days) - set(after.days)):
            sentences.append(f"Trading on a new day pushes {min(dropped)} out of {holder}'s review days.")
    return Section("Next period", sentences)


def _one_more(forecast: Forecast) -> Section:
    way, cap = forecast.one_trade, forecast.review.cap
    if way is None:
        sentences = [f"No single trade, up to the largest of {MAX_CONTRACTS:,}, gains a unit."]
    else:
        sentences = [f"The least single trade that gains is {counted(way.size, 'contract')}, for {way.units} units."]
        if cap and way.size > cap:
            sentences.append(f"That is over the cap, now {number(cap)}, so only part of it would count.")
    if forecast.lost_again_at:
        sentences.append(f"More is not always better: a trade of {forecast.lost_again_at:,} would gain nothing.")
    sentences += [
        f"{each.trades} trades of {each.size:,}, or {each.trades * each.size:,} contracts in all, "
        f"would give {each.units} units."
        for each in forecast.several_trades
    ]
    if way is None and not forecast.several_trades and forecast.trade_date and forecast.review.trades_weight_percent:
        sentences.append(f"Nor do as many as {MOST_TRADES} equal trades within the cap.")
    return Section("One more unit", sentences)


def _leaving(forecast: Forecast) -> Section:
    heading, leaving = "About to leave the review window", forecast.leaving
    if not leaving:
        return Section(heading, [f"None of {forecast.holder}'s trades leaves in the next two periods."])
    sentences = []
    for day in sorted({trade.gone_from for trade in leaving}):
        sizes = [trade.contracts for trade in leaving if trade.gone_from == day]
        sentences.append(f"Gone from {day}: {counted(len(sizes), 'trade')} for {counted(sum(sizes), 'contract')}.")
    return Section(heading, sentences, Table(("Date", "Trade", "Member", "Gone from", "Contracts"), leaving))


def _crowd(forecast: Forecast) -> Section:
    views = {"Units now": forecast.now, "Next units": forecast.coming}
    if forecast.tried:
        views["With the trade"] = forecast.with_trade
    holders = list(forecast.coming | forecast.with_trade | forecast.now)
    rows: list[list[Cell]] = [
        [holder, *(view[holder].units if holder in view else None for view in views.values())] for holder in holders
    ]
    sentence = (
        "This takes it that nobody else trades, that the trade is an agency trade made in person, "
        f"and that {forecast.holder} and those now on the wheel are signed on."
    )
    own = frozenset({holders.index(forecast.holder)})
    return Section("The crowd", [sentence], Table(("Holder", *views), rows, own))
