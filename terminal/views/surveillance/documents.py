"""The surveillance report, and one finding's evidence."""

from msgspec.structs import asdict

from terminal.floor.findings.thresholds import Thresholds
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.wording import counted
from terminal.views import queries as q
from terminal.views.document import Document, DocumentTable, Section
from terminal.views.phrases import moment, said, span
from terminal.views.surveillance.chance import MONTH, WEEK
from terminal.views.surveillance.off_wheel import FEWEST_HELD
from terminal.views.surveillance.own_tickets import FEWEST_SHARES
from terminal.views.surveillance.padded_days import FEWEST_DAYS, USUAL_OVER_TINY
from terminal.views.surveillance.period import MOST_EVIDENCE, Found, Period
from terminal.views.surveillance.sign_offs import NEXT_ORDERS
from terminal.views.surveillance.survey import reviews_of, survey
from terminal.views.surveillance.unbundling import ONE_ORDER_IN, TIMES_CHANCE

ROWS_IN_A_REPORT = 15
LISTED_IN_FULL: frozenset[q.FindingKind] = frozenset({"time_on", "trade_through", "disengaged", "due"})
"""The report lists these whether or not they are flagged."""
_RANKS = "A rank is the part of all moments that would have been a better one to leave at. Blind choice averages 50%."
_BY_CHANCE = "chance would give it less than once in {odds:,}"
_FIRST_ROWS = "The evidence has the first few of each day."
_IN_A_WEEK = f"in {WEEK} days, or twice that in {MONTH}"
_RULES: dict[q.FindingKind, str] = {
    "split": "Flagged in a Model class for {pieces:,} trades in quick succession on like terms, or for so many more "
    f"small trades than other firms have that {_BY_CHANCE}.",
    "before_turn": f"Flagged when a member leaves so near their turn, so often, that {_BY_CHANCE}. {_RANKS}",
    "before_order": f"Flagged when the next {NEXT_ORDERS} orders after a member leaves are so large, so often, that "
    f"{_BY_CHANCE}. {_RANKS}",
    "time_on": "Flagged for under {percent_on}% of the time, over three days or more on which they signed on.",
    "late": "Flagged for a trade entered, enlarged or moved more than {late_days:,} trading days after its date, or "
    f"dated on a closed day. So is a firm that is late so much more often than others that {_BY_CHANCE}.",
    "voided": "Flagged for {voided_trades:,} trades or {voided_contracts:,} contracts, voided after they had earned "
    "or rejected by a rival. A firm whose own trades are rejected is flagged for both together. To void a rival's "
    "trade that counts, or reject a rival's share of a ticket, is always flagged.",
    "witness": "Flagged for {witness_trades:,} trades or more, and a share well above the witness's usual one, if that "
    f"is over {{witness_percent}}% or {_BY_CHANCE}.",
    "clock": "Flagged for a time {clock_seconds:,} seconds from the clock, or for smaller gaps that add up to ten "
    "times that. The times of a feed's orders and quotes are not looked at.",
    "seed": "Every day whose seed was given is flagged.",
    "trade_through": f"Flagged for {{trade_throughs:,}} {_IN_A_WEEK}.",
    "disengaged": f"A specialist is flagged for {{disengagements:,}} stops or {{minutes_off:,}} minutes {_IN_A_WEEK}. "
    "Timed stops are flagged for the minutes alone.",
    "due": "Flagged for a gap of both {gap_contracts:,} contracts and {gap_percent}% of the due, and on a rotation "
    "more than the luck of its orders' sizes would give. Busted fills count.",
    "timed": "Flagged when the orders that a firm sends or wakes go to its own turn so often, or so seldom, that "
    f"{_BY_CHANCE}. The specialist wakes those that wait, unless their sender replaces them.",
    "own_price": "Flagged when the specialist's firm so often has the better price of two neighbouring orders in one "
    f"series and side that {_BY_CHANCE}. {_FIRST_ROWS}",
    "held": f"Flagged for {{held_percent}}% of a class's wheel orders, if those are {FEWEST_HELD} or more. "
    f"{_FIRST_ROWS}",
    "off_wheel": "Flagged for {gap_contracts:,} contracts beyond the firm's share, if they add {taken_percent}% to "
    f"what the wheel gave it. Few are one firm, or a third of the day's most. {_FIRST_ROWS}",
    "own_tickets": f"Flagged for {{ticket_percent}}% of the contracts, in {FEWEST_SHARES} shares or more.",
    "unbundled": f"Flagged for {TIMES_CHANCE} times as many runs as the sender's unrelated orders would make, if "
    f"there is one for every {ONE_ORDER_IN} of its orders or {_BY_CHANCE}. Where there is no wheel, so is a "
    f"specialist's firm whose orders are small far more often than others'. {_FIRST_ROWS}",
    "huge": "Flagged for a trade that was more than half of a review's contracts, or for one firm's trades over the "
    "cap that together were.",
    "padded": f"Flagged on a spoke wheel for {FEWEST_DAYS} days on which a rival's only trades were entered by this "
    f"firm, where the rival's usual day is over {USUAL_OVER_TINY} times as large.",
}


def _rule(period: Period, kind: q.FindingKind) -> str:
    return _RULES[kind].format(**asdict(period.thresholds))


def _subtitle(period: Period) -> str:
    return f"{span(period.days[0].date, period.days[-1].date)} · {period.source.provenance()}"


def _name(finding: q.Finding) -> str:
    where = f" in {finding.option_class}" if finding.option_class else ""
    return f"{q.FINDING_TITLES[finding.kind]}: {finding.who}{where}"


def report(period: Period, option_class: str | None, *, with_ids: bool = False) -> Document:
    symbol = option_class and period.source.floor.listed(option_class).symbol
    findings = [pair for pair in survey(period) if symbol is None or pair[0].option_class in (None, symbol)]
    flagged = [pair for pair in findings if pair[0].is_flagged]
    counts = []
    for kind, title in q.FINDING_TITLES.items():
        its = [finding for finding, _ in findings if finding.kind == kind]
        counts.append((title, sum(each.is_flagged for each in its), sum(each.is_open for each in its)))
    waiting = sum(finding.is_open for finding, _ in flagged)
    summary = [f"{counted(len(flagged), 'flag')}, with {waiting:,} still to review.", q.THRESHOLDS_ARE_OURS]
    marked = frozenset(n for n, row in enumerate(counts) if row[2])
    sections = [Section("Flags", summary, DocumentTable(("Kind", "Flagged", "To review"), counts, marked))]
    sections += (_flag(period, *pair, with_ids) for pair in period.source.each(flagged, "Reading the evidence"))
    for kind in (kind for kind in q.FINDING_TITLES if kind in LISTED_IN_FULL):
        its = [finding for finding, _ in findings if finding.kind == kind]
        rows = [(each.option_class, each.who, each.summary, each.status if each.is_flagged else None) for each in its]
        table = DocumentTable(
            ("Class", "Who", "What", "Flag"), rows, frozenset(n for n, row in enumerate(rows) if row[-1])
        )
        sentences = [_rule(period, kind), *["There were none."] * (not rows)]
        sections.append(Section(q.FINDING_TITLES[kind], sentences, table if rows else None))
    now, usual = asdict(period.thresholds), asdict(Thresholds())
    limits = [(title, now[name], usual[name]) for name, title in q.THRESHOLD_TITLES.items()]
    sections.append(
        Section("Thresholds", [q.THRESHOLDS_ARE_OURS], DocumentTable(("Threshold", "In force", "Default"), limits))
    )
    return Document(f"Surveillance of {symbol or 'the floor'}", _subtitle(period), sections)


def _flag(period: Period, finding: q.Finding, found: Found, with_id: bool) -> Section:
    table, sentences = found.evidence(), [finding.summary, _rule(period, finding.kind)]
    if review := finding.review:
        when = moment(review.at, period.state.time_zone)
        sentences.append(f"{finding.status}: {review.by}, at {when}, noted {said(review.note)}")
    cut = [f"Its evidence has more rows than these {ROWS_IN_A_REPORT}."] * (len(table.rows) > ROWS_IN_A_REPORT)
    marked = frozenset(n for n in table.marked if n < ROWS_IN_A_REPORT)
    shown = DocumentTable(table.columns, table.rows[:ROWS_IN_A_REPORT], marked)
    return Section(_name(finding), [*sentences, *cut, *[f"For --finding, its id is {finding.id}"] * with_id], shown)


def evidence_document(period: Period, id: str) -> Document:
    pair = next((pair for pair in survey(period, id.partition("/")[0]) if pair[0].id == id), None)
    if pair is None:
        message = f"There is no finding {quoted(id)} in these dates. Check the id and the dates."
        raise Refusal("unknown_finding", message, "finding")
    finding, table = pair[0], pair[1].evidence()
    about = [finding.summary, _rule(period, finding.kind), q.THRESHOLDS_ARE_OURS]
    cut = [f"Only {MOST_EVIDENCE} rows are shown. Choose fewer dates for the rest."] * (
        len(table.rows) == MOST_EVIDENCE
    )
    sections = [Section(finding.status, about), Section("Evidence", cut, table)]
    if reviews := [each.event for each in reviews_of(period.records).get(id, ())]:
        zone = period.state.time_zone
        notes = [f"{each.by}, at {moment(each.at, zone)}: {said(each.reason)}" for each in reviews]
        sections.append(Section("Reviews", notes))
    return Document(_name(finding), _subtitle(period), sections)
