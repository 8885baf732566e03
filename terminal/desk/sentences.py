"""Decisions, notices and reasons in plain words. They are worded when read, so the record holds facts only."""

from msgspec.structs import asdict

from terminal.floor import events as e
from terminal.floor.fields import role_title
from terminal.floor.findings.thresholds import Thresholds
from terminal.queries import PendingTrade
from terminal.rules.gate import ManualReason
from terminal.rules.methods import METHODS
from terminal.rules.series import parse_series
from terminal.rules.size_pro_rata import SMALL_ORDER_LIMIT_PERCENT

MANUAL_REASONS: dict[ManualReason, str] = {
    "not_customer": "Broker-dealer's order",
    "over_guarantee": "Over the guarantee",
    "no_quote": "No quote on that side",
    "not_marketable": "Limit does not reach",
    "away_better": "Another market is better",
    "crossed_market": "Our quote crosses another market",
    "wide_market": "The market is too wide",
    "price_protection": "Beyond its price protection",
    "book_priority": "A booked order has priority",
    "disengaged": "AUTO-X is off",
    "halted": "The class is halted",
}
BASES = {
    "first_execution": "day's first execution",
    "specialist_seat": "specialist's seat",
    "second_seat": "second seat",
    "every_fifth": "every fifth",
    "every_tenth": "every tenth",
    "brought_forward": "brought forward: behind its due",
    "parts_turns": "keeps another within the wedge",
    "whole_order": "whole order",
    "limit": "up to their limit",
    "rest": "rest of the order",
    "customer": "public customer, first",
    "small_order": "small order, to the specialist",
    "specialist_share": "specialist's participation right",
    "by_size": "in proportion to size",
    "time": "from the book, by time",
    "whole_size": "whole size: the crowd's total fits",
    "equal": "equal shares",
    "60_40": "enhanced: 60/40",
    "40_30_30": "enhanced: 40/30/30",
    "double_share": "enhanced: a double share",
    "sequence": "crowd, by sequence",
    "collective": "crowd, collective response",
    "parity": "crowd, on parity",
    "ruling": "crowd, by a ruling",
}
"""Why a fill or share went where it did, in a few words."""
WAYS = {"wheel": "on the wheel", "book": "in the book", "crowd": "in the crowd"}
GROUNDS = {
    "notice": "notice from that market",
    "opra_message": "an OPRA message",
    "not_firm": "a not-firm indicator",
    "inquiry": "inquiry to that market",
}
_CLASS_DECISIONS: dict[type[e.Decision], str] = {
    e.Disengaged: "AUTO-X disengaged in {}",
    e.Reengaged: "AUTO-X re-engaged in {}",
    e.Halted: "Trading halted in {}",
    e.Resumed: "Trading resumed in {}",
    e.SignOnReleased: "Market makers released from compelled sign-on in {}",
    e.EnhancedDesignated: "{} designated for enhanced participation",
    e.EnhancedWithdrawn: "Designation of {} for enhanced participation withdrawn",
    e.EnhancedApproved: "Enhanced participation approved in {}",
    e.EnhancedSuspended: "Enhanced participation suspended in {}",
    e.ModelElected: "The Model elected for {}",
    e.ModelApproved: "The Model approved for {}",
    e.ModelDenied: "The Model denied for {}",
    e.OptOutPermitted: "Opt-out from the Model permitted in {}",
    e.OptOutDenied: "Opt-out from the Model denied in {}",
}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def awaited(trade: e.TradeRecorded | PendingTrade) -> str:
    """Whose word a pending trade waits for."""
    match trade.awaits:
        case "own_firm":
            return f"{trade.member}'s own firm or an official"
        case "official":
            return "an official"
    return trade.broker or "a witness of another firm"


def method_title(name: str) -> str:
    return METHODS[name].title if name in METHODS else name.capitalize()


def describe_decision(event: e.Decision) -> str:
    if isinstance(event, e.ClassDecision):
        plain = _CLASS_DECISIONS.get(type(event))
        return plain.format(event.option_class) if plain else _describe_class_decision(event)
    match event:
        case e.FloorSet():
            return _describe_floor_settings(event)
        case e.ClosedDayOpened():
            return f"{event.date} opened, although it is {event.closure}"
        case e.DayReopened():
            return f"{event.date} reopened"
        case e.KeyReplaced():
            return f"The floor's key replaced by {event.key.partition('+')[0]}"
        case e.FirmRespelled():
            return f"The firm {event.former} is joined to {event.firm}"
        case e.PassphraseSet():
            return f"Passphrase {'set' if event.by in (None, event.member) else 'reset'} for {event.member}"
        case e.FixAllowed():
            rights = "orders and quotes" if event.may is None else ", ".join(event.may).replace("_", " ")
            purposes = [rights] * bool(rights) + [f"{event.member}'s own quotes and sign-ons"] * bool(event.member)
            purpose = f"drop copy for {event.drop_copy_for}" if event.drop_copy_for else ", ".join(purposes)
            return f"FIX logon {event.comp_id} allowed: {purpose or 'nothing'}"
        case e.FixRevoked():
            return f"FIX logon {event.comp_id} revoked"
        case e.MemberChanged():
            moved = f", formerly of {event.former_firm}" if event.former_firm != event.firm else ""
            return f"{event.member} is now {role_title(event.role)} of {event.firm}{moved}"
        case e.MemberLeft():
            return f"{event.member} left the floor"
        case e.DesigneeNamed():
            return f"{event.member} named the chair's designee" if event.member else "The chair has no designee"
        case e.QuotesExcluded():
            return (
                f"{event.market}'s quotes in {series_or_class(event.series, event.option_class)} excluded "
                f"({event.id}) on {GROUNDS[event.grounds]}, at the request of {event.requested_by} "
                f"of {event.specialist_unit}"
            )
        case e.QuotesRestored():
            return f"{event.market}'s quotes restored ({event.id}) on {GROUNDS[event.grounds]}"
        case e.MarketNotified():
            return f"{event.market} notified of exclusion {event.id}"
        case e.ThresholdsSet():
            ours, now = asdict(Thresholds()), asdict(event.thresholds)
            changed = ", ".join(f"{name.replace('_', ' ')} {now[name]:,}" for name in now if now[name] != ours[name])
            return f"Surveillance thresholds set to the defaults{f', but for {changed}' if changed else ''}"
        case e.FindingReviewed():
            return f"Surveillance finding {event.finding} reviewed"
    raise TypeError(f"No wording for {type(event).__name__}")


def _describe_floor_settings(event: e.FloorSet) -> str:
    """Release 1.0 did not record which had changed."""
    settings = {
        "time_zone": f"time zone set to {event.time_zone}",
        "idle_lock_minutes": f"idle lock set to {counted(event.idle_lock_minutes, 'minute')}",
        "safeguards": f"safeguards turned {'on' if event.safeguards else 'off'}",
        "hours": f"hours set to {' until '.join(event.hours)}" if event.hours else "hours lifted",
    }
    changes = [settings[name] for name in event.changed]
    if event.archive is not None:
        changes.append(f"archiving turned {'on' if event.archive else 'off'}")
    said = ", and ".join(changes or [settings["time_zone"], settings["idle_lock_minutes"]])
    return said[0].upper() + said[1:]


def _describe_class_decision(event: e.ClassDecision) -> str:
    symbol = event.option_class
    match event:
        case e.TicketVoided():
            return f"Crowd ticket {event.id} of {event.date} voided"
        case e.TradeThroughApproved():
            return f"Crowd ticket {event.id} in {symbol} approved: {event.through}"
        case e.TradeVoided():
            verb = "rejected" if isinstance(event, e.TradeRejected) else "voided"
            return f"Trade {event.id} {verb}: {event.contracts:,} {symbol} by {event.member}"
        case e.FillBusted():
            fill = event.fill
            return f"Fill {fill.id} busted: {fill.contracts:,} {symbol} at {fill.price} to {taker(fill)}"
        case e.TicketDisputed():
            return f"Crowd ticket {event.id} of {event.date} {'taken to review' if event.on_review else 'disputed'}"
        case e.DisputeRuled():
            outcome = f"is void, and {event.replaced_by} replaces it" if event.replaced_by else "stands"
            return f"Ruling: crowd ticket {event.id} of {event.date} {outcome}"
        case e.ClassChanged():
            values = {name: getattr(event.next_settings, name) for name in event.changed}
            changes = (f"{name.replace('_', ' ')} {'none' if v is None else v}" for name, v in values.items())
            return f"{symbol} set to {', '.join(changes)}"
        case e.MemberAssigned():
            return f"{event.member} assigned to {symbol}"
        case e.MemberUnassigned():
            return f"{event.member} unassigned from {symbol}"
        case e.SpecialistChanged():
            return f"{event.member} made the specialist in {symbol}"
        case e.SignOnCompelled():
            return f"Sign-on compelled in {symbol}: {', '.join(event.members) or 'nobody has signed on lately'}"
        case e.ConsentLogged():
            answer = "consents" if event.agree else "does not consent"
            return f"{event.member} {answer} to enhanced participation in {symbol}"
        case e.SecondSeatChanged():
            if event.in_force:
                return f"Second seat resumed in {symbol}"
            return f"Second seat suspended in {symbol}: no consent from {', '.join(event.missing)}"
        case e.OptOutRequested():
            return f"Opt-out from the Model {'requested' if event.needs_permit else 'taken after review'} in {symbol}"
        case e.UnitsRecomputed():
            was, now = event.former_ratios, event.review.ratios
            moves = [f"{h} {was.get(h, 0)}% to {now.get(h, 0)}%" for h in was | now if was.get(h, 0) != now.get(h, 0)]
            return f"Units worked out again in {symbol}: {', '.join(moves) or 'no ratio changed'}"
        case e.ModelReviewed() if event.method != "model":
            return f"The {method_title(event.method)} wheel reviewed in {symbol}"
        case e.ModelReviewed():
            outcome = f"next review by {event.next_review}" if event.eligible else "no longer eligible"
            return f"The Model reviewed in {symbol}: {outcome}"
    raise TypeError(f"No wording for {type(event).__name__}")


def series_or_class(series: str | None, option_class: str | None) -> str:
    return parse_series(series).label if series else option_class or "every class"


def taker(fill: e.Fill) -> str:
    """Who took the other side."""
    return fill.member or fill.holder or f"{'resting' if fill.against_order else 'booked'} {fill.against}"


def describe_notice(notice: e.Notice) -> str:
    symbol, facts = notice.option_class, notice.facts
    match notice.code:
        case "quote_not_firm":
            series = parse_series(facts["series"]).label
            return f"{facts['market']}'s quote in {series} is not firm. It counts until it is excluded."
        case "small_orders_over":
            return (
                f"Specialists' small orders are {facts['percent']}% of volume in {facts['quarter']}, "
                f"over the limit of {SMALL_ORDER_LIMIT_PERCENT}%."
            )
        case "method_approved":
            return f"{symbol} moves to the {method_title(facts['method'])} wheel at the next open."
        case "method_started":
            return f"{symbol} is on {method_title(facts['method'])} from today."
        case "firm_spelled_twice":
            return f"The firms {facts['firm']} and {facts['other']} are one firm, named {facts['firm']} from the open."
        case "trades_pending":
            return f"At the close, {counted(int(facts['trades']), 'trade')} still awaited a witness."
        case "share_rejected":
            return (
                f"{facts['by']} rejected {facts['member']}'s share of ticket {facts['ticket']} of {facts['date']} in "
                f"{symbol}. Its fills stand unless a supervisor busts them."
            )
        case "approvers_tied":
            what = "a new passphrase" if facts["how"] == "passphrase" else "a supervisor's role"
            return (
                f"{facts['by']} gave {facts['member']} {what}. They cannot approve together until the next day opens."
            )
        case "review_due":
            return f"The committee's review of the Model in {symbol} is due by {facts['due']}."
