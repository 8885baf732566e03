"""What an official rules by: the quotes around a fill, the theoretical price, and the other fills at that quote."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from terminal.floor import events as e
from terminal.floor.calendar import seconds_after
from terminal.floor.challenges import cases
from terminal.floor.challenges.cases import Case, Party
from terminal.floor.challenges.commands import MOST_FILLS_TOGETHER
from terminal.floor.crowd.voiding import share_behind
from terminal.floor.decisions.approvers import are_tied
from terminal.floor.entry_notes import FeedPricesUsed
from terminal.floor.quotes.feed import OURS
from terminal.floor.refusal import Refusal
from terminal.journal.entries import Entry
from terminal.journal.records import LAST
from terminal.rules.nbbo import Market, MarketQuote
from terminal.rules.obvious_errors import nearer_quote
from terminal.views import queries as q
from terminal.views.challenges.answers import story_of
from terminal.views.logs.filtering import fill_range
from terminal.views.phrases import joined
from terminal.views.reading import Reading, answers
from terminal.views.source import Source

CHART_SECONDS, LEAST_SECONDS, MOST_POINTS = 300, 10, 300
"""Each is on either side of the fill."""
Timeline = list[tuple[int, q.QuotePoint]]
"""Each change of a quote, with its entry."""


@answers(q.GetChallengeFile)
def get_challenge_file(reading: Reading, query: q.GetChallengeFile) -> q.ChallengeFile:
    source = reading.source
    floor, waiting = source.floor, cases.open_challenges(source.records)
    challenge = next((each for each in waiting if each.id == query.id), None)
    if challenge is None:
        raise Refusal("not_challenged", f"Fill {query.id} has no challenge that awaits a ruling.", "id")
    same = (challenge.at, challenge.by, challenge.series, challenge.on_review)
    ids = dict.fromkeys(
        [query.id, *(each.id for each in waiting if (each.at, each.by, each.series, each.on_review) == same)]
    )
    own = [cases.case_of(floor, id) for id in ids]
    case = own[0]
    quotes = cases.quotes_before(floor, case)
    away, timeline = cases.other_markets(floor, own, quotes), _timeline(source, case, quotes)
    others = [id for id in _at_the_same_quote(source, case, timeline) if id not in ids]
    listed = own + [cases.case_of(floor, id) for id in others[: MOST_FILLS_TOGETHER + 1 - len(own)]]
    start, end = (seconds_after(case.fill.at, sign * CHART_SECONDS) for sign in (-1, 1))
    before = [point for entry, point in timeline if entry <= case.record.entry][-MOST_POINTS:]
    after = [point for entry, point in timeline if entry > case.record.entry and point.at <= end][:MOST_POINTS]
    in_force_at_start = max((n for n, point in enumerate(before) if point.at <= start), default=0)
    shown = (*before[in_force_at_start:], *after)
    earliest = min([seconds_after(case.fill.at, -LEAST_SECONDS), *(point.at for point in shown)])
    span = max(start, earliest), min(end, max(source.now, seconds_after(case.fill.at, LEAST_SECONDS)))
    return q.ChallengeFile(
        challenge,
        tuple(_questioned(each, each.fill.id in ids) for each in listed),
        nearer_quote(case.fill.first_price, away),
        (*story_of(source, query.id), *_notes(source, own, quotes, away)),
        shown,
        span,
        tuple(_impartial(source, own)),
    )


def _timeline(source: Source, case: Case, before_fill: dict[str, MarketQuote]) -> Timeline:
    """The series' quotes on the fill's day. The record has a live feed's only where they decided something."""
    fill, records = case.fill, source.records
    opened = records.value("SELECT entry FROM days WHERE date = ?", str(fill.day))
    next_open = records.value("SELECT min(entry) FROM days WHERE entry > ?", opened) or LAST
    select = (
        "SELECT * FROM journal WHERE entry BETWEEN ? AND ? AND instr(events, ?) "
        "AND (instr(events, 'quote') OR instr(events, 'prices') OR entry = ?) ORDER BY entry"
    )
    rows = records.of_day(fill.day).execute(select, (opened, next_open, fill.series, case.record.entry))
    quotes: dict[str, MarketQuote] = {}
    timeline: Timeline = []
    for entry in map(Entry._make, rows):
        source.step("Reading the quotes", len(timeline), 0)
        fed: dict[str, MarketQuote] = {}
        for event in entry.decoded():
            if isinstance(event, FeedPricesUsed):
                quotes |= (fed := event.prices.get(fill.series, {}))
            elif isinstance(event, e.Quoted) and event.series == fill.series:
                quotes[event.market or OURS] = MarketQuote(event.bid, event.ask)
            elif isinstance(event, e.QuoteLapsed) and event.series == fill.series and (event.market or OURS) not in fed:
                quotes.pop(event.market or OURS, None)
        if entry.entry == case.record.entry and before_fill:
            quotes = dict(before_fill)
        away, ours = Market(), quotes.get(OURS, MarketQuote(None, None))
        for market in quotes.keys() - {OURS}:
            away.count_away(market, quotes[market])
        point = q.QuotePoint(entry.at, ours.bid, ours.ask, away.away_bid, away.away_ask)
        if not timeline or point[1:] != timeline[-1][1][1:]:
            timeline.append((entry.entry, point))
    return timeline


def _at_the_same_quote(source: Source, case: Case, timeline: Timeline) -> list[int]:
    """Those of the same order or resting quote, and those on either side of our quote while it stood."""
    fill, at_entry = case.fill, case.record.entry
    earlier = [pair for pair in reversed(timeline) if pair[0] <= at_entry]
    bid, ask = earlier[0][1][1:3] if earlier else (None, None)
    first, after = 0, 0
    if fill.first_price == (ask if fill.side == "buy" else bid):
        first = [*takewhile(lambda pair: pair[1][1:3] == (bid, ask), earlier)][-1][0]
        after = next((entry for entry, point in timeline if entry > at_entry and point[1:3] != (bid, ask)), LAST)
    select = (
        'SELECT id FROM fills WHERE id BETWEEN ? AND ? AND series = ? AND ("order" = ? AND origin IS ? OR against = ? '
        "OR entry >= ? AND entry < ? AND coalesce(former_price, price) = iif(side = 'buy', ?, ?)) ORDER BY id"
    )
    terms = (fill.series, fill.order, fill.origin, fill.against, first, after, str(ask), str(bid))
    ids = fill_range(source.records, q.Filter(fill.day, fill.day))
    return [id for (id,) in source.records.of_fill(fill.id).execute(select, (*ids, *terms))]


def _side(party: Party) -> q.FillSide:
    whose = f"{party.member} of {party.firm}" if party.member else None
    if party.is_customer:
        return q.FillSide(f"{party.member}'s customer" if party.member else "A customer", party.limit)
    return q.FillSide(whose or "A broker-dealer", None)


def _questioned(case: Case, is_own: bool) -> q.QuestionedFill:
    fill = case.fill
    facts = (fill.id, fill.at, fill.contracts, fill.price, fill.first_price, _side(case.buyer), _side(case.seller))
    if case.is_open:
        return q.QuestionedFill(*facts, "in this challenge" if is_own else "challenged apart")
    if case.record.bust_reason is not None:
        return q.QuestionedFill(*facts, "busted")
    return q.QuestionedFill(*facts, "ruled on" if case.rulings else "not challenged")


def _notes(source: Source, own: Sequence[Case], quotes: dict[str, MarketQuote], away: Market) -> Iterator[str]:
    fill, bid, ask = own[0].fill, away.away_bid, away.away_ask
    if bid or ask:
        bids = f"{away.away_bid_market} bid {bid}" if bid else "no other market bid"
        offers = f"{away.away_ask_market} offered {ask}" if ask else "no other market offered"
        inside = (
            " The fill lay between them, so neither is a safe guide."
            if bid and ask and bid < fill.first_price < ask
            else ""
        )
        yield f"Just before the fill, {bids} and {offers}.{inside}"
    else:
        yield "The record has no other market's quote to go by, so give the theoretical price yourself."
    for market, quote in sorted(quotes.items()):
        if market != OURS and cases.is_entered_by_a_side(source.floor, own, quote):
            yield f"{market}'s quote does not count, since {quote.by or quote.source} of one side's firm entered it."
        elif market in (away.away_bid_market, away.away_ask_market) and quote.by:
            yield f"{quote.by} entered {market}'s quote by hand."
    if legs := share_behind(source.floor, own[0].record)[1]:
        yield f"It is one leg of a package, so a bust also takes fill {joined(str(leg.id) for leg in legs)}."


def _impartial(source: Source, own: Sequence[Case]) -> Iterator[str]:
    floor, earlier = source.floor, [ruling.by or "" for case in own for ruling in case.rulings]
    for member in floor.state.members.values():
        is_barred = own[0].has_an_interest(member) or any(are_tied(floor, member.id, id) for id in earlier)
        if member.role == "floor_official" and not (member.left or is_barred):
            yield member.id
