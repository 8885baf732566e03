"""Which events a member may be told of. An event of a kind that is not listed as public is kept from other firms."""

from collections.abc import Mapping

from msgspec.structs import replace

from terminal.floor import events as e
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.public import Member
from terminal.queries.scope import OTHER_FIRMS, Scope
from terminal.rules.review import Standing

PUBLIC: frozenset[type[e.Event]] = frozenset(
    {
        *(e.FloorSet, e.KeyMade, e.KeyReplaced, e.DayOpened, e.DayClosed, e.ClassClosed, e.Notice, e.Units),
        *(e.MemberAdded, e.MemberChanged, e.MemberLeft, e.DesigneeNamed),
        *(e.ClassListed, e.ClassChanged, e.MemberAssigned, e.MemberUnassigned, e.SpecialistChanged),
        *(e.SignOnUnchanged, e.SignOnCompelled, e.SignOnReleased, e.Disengaged, e.Reengaged),
        *(e.Halted, e.Resumed, e.ClosedDayOpened, e.DayReopened, e.FirmRespelled, e.QuoteLapsed),
        *(e.Quoted, e.QuotesExcluded, e.QuotesRestored, e.MarketNotified, e.TicketDisputed, e.DisputeRuled),
        *(e.EnhancedDesignated, e.EnhancedWithdrawn, e.EnhancedApproved, e.EnhancedSuspended),
        *(e.ConsentLogged, e.SecondSeatChanged, e.ModelElected, e.ModelApproved, e.ModelDenied, e.ModelReviewed),
        *(e.OptOutRequested, e.OptOutPermitted, e.OptOutDenied),
    }
)
FOR_SUPERVISORS: frozenset[type[e.Event]] = frozenset({e.ThresholdsSet, e.FindingReviewed})
NOTICES_FOR_SUPERVISORS: frozenset[e.NoticeCode] = frozenset({"share_rejected", "approvers_tied"})
PRIVATE: frozenset[type[e.Event]] = frozenset(
    {
        *FOR_SUPERVISORS,
        *(e.OrderReceived, e.OrderWoke, e.OrderReplaced, e.OrderCancelled, e.Manual, e.Booked, e.Unbooked),
        *(e.Fill, e.FillBusted, e.WheelLaid, e.ClassOpened, e.ClassReopened, e.PeriodStarted, e.UnitsRecomputed),
        *(e.TradeRecorded, e.TradeVoided, e.TradeConfirmed, e.TradeRejected),
        *(e.CrowdTicket, e.Share, e.SnapshotTaken, e.TicketVoided, e.TradeThroughApproved),
        *(e.SignedOn, e.EarlySignOn, e.SignedOff, e.QuoteLost, e.PassphraseSet, e.FixAllowed, e.FixRevoked),
    }
)
"""These need no listing to be kept private. A test asks for it, so that each new event is given some thought."""


def sees_ticket(scope: Scope, members: Mapping[str, Member], ticket: e.CrowdTicket) -> bool:
    """A ticket is for the firms that were on it or entered it."""
    parties = filter(None, (ticket.by, *(response.member for response in ticket.responses)))
    return any(scope.covers(ticket.option_class, members[party].firm) for party in parties)


def as_seen(event: e.Event, scope: Scope, members: Mapping[str, Member]) -> e.Event | None:
    """Gives the event, the part of it that the member may see, or None if they may see nothing of it."""
    if type(event) in FOR_SUPERVISORS or (type(event) is e.Notice and event.code in NOTICES_FOR_SUPERVISORS):
        return event if scope.surveillance else None
    if scope.everything or type(event) in PUBLIC:
        return event
    if isinstance(event, e.CrowdTicket):
        return event if sees_ticket(scope, members, event) else None
    if isinstance(event, e.Fill):
        return fill_as_seen(event, scope)
    if isinstance(event, e.FillBusted):
        fill = fill_as_seen(event.fill, scope)
        return fill and replace(event, fill=fill)
    if scope.covers(getattr(event, "option_class", None), _firm_of(event, members)):
        return event
    # Who is signed on is public, but not their own limits or why they left.
    if isinstance(event, e.SignedOn | e.EarlySignOn):
        return replace(event, limit_contracts=None, limit_seconds=None)
    if isinstance(event, e.SignedOff):
        cause = "own" if event.cause == "limit" else event.cause
        return replace(event, reason=None, cause=cause, turn_in=None, turn_percent=None)
    if isinstance(event, e.UnitsRecomputed):  # Ratios are public, but not the trades behind them.
        ratios = tuple(Standing(each.holder, each.ratio, 0, 0) for each in event.review.standings)
        return replace(event, review=replace(event.review, standings=ratios))
    if isinstance(event, e.PassphraseSet):
        return replace(event, fingerprint="")
    return None


def sees_order(scope: Scope, members: Mapping[str, Member], order: OpenOrder) -> bool:
    """An open order or booking is the business of the firm whose it is, or else of the firm that entered it."""
    whose = members.get(order.member or order.by or "")
    return scope.covers(order.option_class, whose.firm if whose else None)


def fill_as_seen(fill: e.Fill, scope: Scope) -> e.Fill | None:
    """Where one member's booking met another's, each firm is told of its own side alone.

    Who sent the order that a member filled is not theirs to know.
    """
    symbol = fill.option_class
    sees_arriving = fill.order_firm is not None and scope.covers(symbol, fill.order_firm)
    if scope.covers(symbol, fill.firm):
        if sees_arriving or scope.covers(symbol, None):
            return fill
        return replace(fill, order_member=None, order_firm=None, order_by=None, order_source=None)
    if sees_arriving:
        own = {
            name: getattr(fill, name) for name in ("origin", "order_member", "order_firm", "order_by", "order_source")
        }
        return replace(unnamed(fill), **own)
    return None


def _firm_of(event: e.Event, members: Mapping[str, Member]) -> str | None:
    firm = getattr(event, "firm", None)
    if isinstance(firm, str):
        return firm
    member = members.get(getattr(event, "member", None) or "")
    return member.firm if member else None


def unnamed(fill: e.Fill) -> e.Fill:
    """A fill without who took it, or why. It is built anew, so that a field added later stays out too."""
    return e.Fill(
        at=fill.at,
        day=fill.day,
        id=fill.id,
        order=fill.order,
        option_class=fill.option_class,
        series=fill.series,
        side=fill.side,
        contracts=fill.contracts,
        price=fill.price,
        member=None,
        firm=fill.firm and OTHER_FIRMS,
        method=fill.method,
        basis="",
    )
