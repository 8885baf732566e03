"""A fill is challenged, and a Floor Official rules on it. A second challenge goes to two other Floor Officials."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.access import grants
from terminal.floor.challenges.cases import Case, case_of, other_markets, quotes_before, require_challengeable
from terminal.floor.classes.settings import require_on_tick
from terminal.floor.context import Context, handles
from terminal.floor.crowd.voiding import bust, share_behind
from terminal.floor.decisions.approvers import are_tied, require_two_officials
from terminal.floor.fields import checked_price
from terminal.floor.member import Member
from terminal.floor.refusal import Refusal
from terminal.rules.nbbo import reaches
from terminal.rules.obvious_errors import full_adjustment, is_obvious_error, least_difference, nearer_quote


@grants(c.PARTY_TO_FILL)
def _is_party(floor: Context, member: Member, command: c.ChallengeFill) -> bool:
    return bool(case_of(floor, command.id).sides_of(member.firm))


@handles(c.ChallengeFill)
def challenge_fill(floor: Context, command: c.ChallengeFill) -> None:
    member, cases = floor.member(command.by or "", "by"), _cases_named(floor, command)
    for case, field in cases:
        require_challengeable(floor, case, member, field)
    _require_one_series(cases)
    for case, _ in cases:
        _challenge(floor, case, member, command.reason)


def _cases_named(floor: Context, command: c.ChallengeFill | c.RuleOnChallenge) -> list[tuple[Case, str]]:
    """Each with the field that named it."""
    fields = dict.fromkeys((command.id, *command.also), "also") | {command.id: "id"}
    return [(case_of(floor, id, field), field) for id, field in fields.items()]


def _require_one_series(cases: Sequence[tuple[Case, str]]) -> None:
    first = cases[0][0].fill
    for case, field in cases:
        if (case.fill.series, case.fill.day) != (first.series, first.day):
            message = f"`{field}`: fill {case.fill.id} is of another series or day. Take it by itself."
            raise Refusal("bad_field", message, field)


def _facts(case: Case) -> dict[str, Any]:
    of_fill = {name: getattr(case.fill, name) for name in ("id", "option_class", "series", "contracts", "price")}
    return of_fill | {"buyer": case.buyer.firm, "seller": case.seller.firm, "on_review": bool(case.rulings)}


def _challenge(floor: Context, case: Case, member: Member, reason: str) -> None:
    floor.decide(e.FillChallenged(**_facts(case), firm=member.firm), reason)


@handles(c.RuleOnChallenge)
def rule_on_challenge(floor: Context, command: c.RuleOnChallenge) -> None:
    """The official challenges any fill in `also` that nobody has, so no firm can keep its gains out of a ruling."""
    official, cases = floor.member(command.by or "", "by"), _cases_named(floor, command)
    first = cases[0][0]
    if not first.is_open:
        raise Refusal("not_challenged", f"`id`: fill {command.id} has no challenge that awaits a ruling.", "id")
    _require_one_series(cases)
    for case, field in cases:
        if not case.is_open:
            require_challengeable(floor, case, official, field)
        _require_impartial(floor, case, official, command.approved_by)
    if command.price is not None and command.ruling != "adjust":
        raise Refusal("bad_field", "`price` is only for a ruling that adjusts. Leave it out.", "price")
    theoretical = _theoretical(floor, [case for case, _ in cases], command)
    planned = [
        (case, _new_price(floor, case, command, theoretical), share_behind(floor, case.record)) for case, _ in cases
    ]
    for case, price, (trades, legs) in planned:
        if not case.is_open:
            _challenge(floor, case, official, command.reason)
        ruled = e.ChallengeRuled(**_facts(case), ruling=command.ruling, theoretical=theoretical, new_price=price)
        ruled.approved_by = command.approved_by if case.rulings else ()
        floor.decide(ruled, command.reason)
        if price is not None:
            floor.decide(_adjustment(case.fill, price, trades), command.reason)
        elif command.ruling == "bust":
            bust(floor, case.fill, trades, legs, command.reason)


def _require_impartial(floor: Context, case: Case, official: Member, approved_by: Sequence[str]) -> None:
    judges = [(official, "by")]
    if case.rulings:
        require_two_officials(floor, approved_by)
        judges += [(floor.member(id, "approved_by"), "approved_by") for id in approved_by]
        earlier = case.rulings[0].by or ""
        if same := next((id for id in approved_by if are_tied(floor, id, earlier)), None):
            who = same if same == earlier else f"{same} counts as one with {earlier}, who"
            message = f"`approved_by`: {who} made the first ruling on fill {case.fill.id}. Name two others."
            raise Refusal("needs_two_officials", message, "approved_by")
    for judge, field in judges:
        if case.has_an_interest(judge):
            message = f"`{field}`: {judge.id}'s firm is on one side of fill {case.fill.id}. Ask another Floor Official."
            raise Refusal("not_permitted", message, field)


def _theoretical(floor: Context, cases: Sequence[Case], command: c.RuleOnChallenge) -> Decimal | None:
    if command.theoretical is not None:
        return checked_price("theoretical", command.theoretical)
    if command.ruling == "stand":
        return None
    nearer = nearer_quote(cases[0].fill.first_price, other_markets(floor, cases, quotes_before(floor, cases[0])))
    if nearer is None:
        message = "`theoretical` is missing, and no other market's quote from just before the fill gives it. Give it."
        raise Refusal("missing_field", message, "theoretical")
    return nearer


def _new_price(floor: Context, case: Case, command: c.RuleOnChallenge, theoretical: Decimal | None) -> Decimal | None:
    """Checks the ruling against this fill, and gives its price if it is to be adjusted."""
    if theoretical is None or command.ruling == "stand":
        return None
    fill, given = case.fill, None if command.price is None else checked_price("price", command.price)
    prices = (fill.first_price, fill.price)
    # Reading: a review may find the error in the fill or in the first ruling, and may always undo that ruling.
    is_undoing = given is not None and given == fill.former_price
    if not is_undoing and not any(is_obvious_error(price, theoretical) for price in prices):
        message = (
            f"`theoretical`: fill {fill.id} at {fill.first_price} is no obvious error, which takes a difference of "
            f"{least_difference(theoretical)} from {theoretical}. Let it stand."
        )
        raise Refusal("no_obvious_error", message, "theoretical")
    if command.ruling == "bust":
        return None
    price = given or full_adjustment(fill.first_price, theoretical)
    if price != fill.first_price:
        require_on_tick(floor.state.classes[fill.option_class], "price", price, in_cents=True)
    low, high = min(theoretical, *prices), max(theoretical, *prices)
    if not low <= price <= high:
        raise Refusal("bad_price", f"`price` must be from {low} to {high} for fill {fill.id}.", "price")
    if price == fill.price:
        raise Refusal("no_change", f"`price`: fill {fill.id} is at {price} already. Let it stand.", "price")
    for party in case.parties:
        if not reaches(party.side, party.limit, price):
            message = f"`price` {price} passes the customer's limit of {party.limit} in fill {fill.id}. Bust the fill."
            raise Refusal("past_limit", message, "price")
    return price


def _adjustment(fill: e.Fill, price: Decimal, trades: Sequence[e.TradeRecorded]) -> e.FillAdjusted:
    adjusted = replace(fill, price=price, former_price=None if price == fill.first_price else fill.first_price)
    trade = next((each.id for each in trades if each.price is not None), None)  # A package's trade has no price.
    return e.FillAdjusted(
        option_class=fill.option_class, fill=adjusted, id=fill.id, price=price, former_price=fill.price, trade=trade
    )
