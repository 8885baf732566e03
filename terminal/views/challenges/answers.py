"""Answer a member about challenges, and tell a fill's challenges in words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice

from terminal.floor import events as e
from terminal.floor.calendar import seconds_after, stamp
from terminal.floor.challenges.cases import Case, case_of, last_moment, open_challenges, require_challengeable
from terminal.floor.challenges.commands import MOST_FILLS_TOGETHER
from terminal.floor.context import Context
from terminal.floor.fields import SUPERVISORS
from terminal.floor.floor import Floor
from terminal.floor.member import Member
from terminal.floor.refusal import Refusal
from terminal.floor.scope import OTHER_FIRMS
from terminal.floor.state import State
from terminal.journal.records import LAST, Records
from terminal.rules.obvious_errors import MINUTES_FOR_A_CUSTOMER
from terminal.views import queries as q
from terminal.views.logs.filtering import fill_range
from terminal.views.phrases import joined, moment, said, series_label
from terminal.views.reading import Reading, answers
from terminal.views.source import Source

_NOT_YOURS = "Only a firm on either side of a fill, or a supervisor, can challenge it."


def _roster(floor: Floor) -> State:
    """All of the state that says who is a party to a fill."""
    state = floor.state
    return State(members=dict(state.members), fix_clients=dict(state.fix_clients), time_zone=state.time_zone)


@answers(q.GetChallengeOffer)
def get_challenge_offer(reading: Reading, query: q.GetChallengeOffer) -> q.ChallengeOffer:
    floor, records = Context(reading.inspect(_roster), reading.records), reading.records
    floor.at, member = stamp(reading.now), floor.state.members.get(reading.user or "")
    if member is None:
        return q.ChallengeOffer(why_not="A challenge says who made it, so log in first.")
    if isinstance(query.id, int):
        ids = [query.id] if 0 < query.id < LAST and records.fill(query.id) else []
    else:
        ids = [record.fill.id for record in records.fills_of_order(query.day, query.id)] if query.day else []
    why_not = _NOT_YOURS
    for case in _own_cases(floor, member, ids):
        if why_not := _why_not(floor, case, member):
            continue
        fill, last = case.fill, last_moment(case, member)
        like_it = _own_cases(floor, member, _of_one_order_or_price(records, fill) if query.with_others else ())
        others = (each.fill.id for each in like_it if not _why_not(floor, each, member))
        verb = {"buy": "bought", "sell": "sold"}[sides[0].side] if (sides := case.sides_of(member.firm)) else "traded"
        return q.ChallengeOffer(
            (fill.id, *islice(others, MOST_FILLS_TOGETHER)),
            f"{verb} {fill.contracts:,} {series_label(fill.series)} at {fill.price}",
            None if last is None else int((datetime.fromisoformat(last) - reading.now).total_seconds()),
            bool(case.rulings),
        )
    return q.ChallengeOffer(why_not=why_not)


def _own_cases(floor: Context, member: Member, ids: Iterable[int]) -> Iterator[Case]:
    cases = (case_of(floor, id) for id in ids)
    return (case for case in cases if member.role in SUPERVISORS or case.sides_of(member.firm))


def _why_not(floor: Context, case: Case, member: Member) -> str:
    try:
        require_challengeable(floor, case, member)
    except Refusal as refusal:
        return refusal.message.replace("`id`: f", "F", 1)
    return ""


def _of_one_order_or_price(records: Records, fill: e.Fill) -> list[int]:
    """The other fills in the series that a bad quote could have made as well."""
    select = (
        'SELECT id FROM fills WHERE id BETWEEN ? AND ? AND id != ? AND series = ? AND ("order" = ? AND origin IS ? '
        "OR against = ? OR side = ? AND coalesce(former_price, price) = ? AND at BETWEEN ? AND ?)"
    )
    times = [seconds_after(fill.at, sign * 60 * MINUTES_FOR_A_CUSTOMER) for sign in (-1, 1)]
    terms = (fill.id, fill.series, fill.order, fill.origin, fill.against, fill.side, str(fill.first_price), *times)
    rows = records.of_fill(fill.id).execute(select, (*fill_range(records, q.Filter(fill.day, fill.day)), *terms))
    return [id for (id,) in rows]


@answers(q.ListChallenges)
def list_challenges(reading: Reading, query: q.ListChallenges) -> list[q.OpenChallenge]:
    user = reading.inspect(lambda floor: floor.state.members.get(reading.user or ""))
    together = defaultdict(list)
    for challenge in open_challenges(reading.records):
        if seen := challenge.as_seen(reading.scope):
            together[seen.at, seen.by, seen.series, seen.on_review].append(seen)

    def may_rule(challenge: e.FillChallenged) -> bool:
        firms = filter(None, (challenge.buyer, challenge.seller))
        return user is not None and user.role == "floor_official" and not user.is_of_firm(challenge.day, *firms)

    rulable = ((its, next(filter(may_rule, its), None)) for its in together.values())
    return [q.OpenChallenge(first or its[0], len(its), first is not None) for its, first in rulable]


def story_of(source: Source, id: int) -> list[str]:
    """A fill's challenges and rulings in their order, as far as the reader may know them."""
    records, zone, sentences = source.records, source.floor.state.time_zone, []
    steps: list[tuple[int, e.FillChallenged | e.ChallengeRuled]] = [
        *records.decisions(e.FillChallenged, id),
        *records.decisions(e.ChallengeRuled, id),
    ]
    for _, step in sorted(steps, key=lambda pair: pair[0]):
        when = f"At {moment(step.at, zone)}"
        match step.as_seen(source.scope):
            case e.FillChallenged(by=by) if by == OTHER_FIRMS:
                sentences.append(f"{when}, fill {id} was challenged.")
            case e.FillChallenged(by=by, reason=reason):
                sentences.append(f"{when}, {by} challenged fill {id}, saying {said(reason)}")
            case e.ChallengeRuled() as ruled:
                worth = f", against a theoretical price of {ruled.theoretical}" if ruled.theoretical else ""
                who = joined(ruled.approved_by or [ruled.by or ""])
                sentences.append(f"{when}, {who} ruled that it {ruled.outcome}{worth}, saying {said(ruled.reason)}")
    return sentences
