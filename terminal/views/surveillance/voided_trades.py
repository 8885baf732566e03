"""Trades voided or cut down after they had earned units, or that a rival or a witness took away."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from terminal.floor.wording import counted
from terminal.journal.records import Row
from terminal.views.surveillance.period import Found, Period
from terminal.views.surveillance.trade_table import trade_table

_REVIEWS_BETWEEN = (
    "SELECT count(*) FROM periods WHERE class = ?1 AND entry BETWEEN ?2 AND ?3 "
    "AND ?4 BETWEEN json_extract(review, '$.review_from') AND json_extract(review, '$.review_to')"
)


def find(period: Period) -> Iterator[Found]:
    earned, by_rivals, rejected = defaultdict(list), defaultdict(list), defaultdict(list)
    for decision in period.source.each(list(period.decisions("trade_voided", "trade_rejected")), "Looking at voids"):
        trade = period.records.row("SELECT * FROM trades WHERE id = json_extract(?, '$.id')", decision["details"])
        assert trade is not None
        trade["lost"], by = _lost(period, trade), period.state.members.get(decision["by"])
        verb = "rejected" if trade["rejected_by"] else "voided"
        trade["why"] = f"{verb} by {decision['by'] or 'the operator'} on {decision['day']}: {decision['reason']}"
        if trade["lost"] <= 0:
            continue
        if by and by.firm != trade["firm"] and by.firm in period.seated_firms(trade["class"]):
            by_rivals[by.id].append(trade)
        elif by and by.firm != trade["firm"] and trade["rejected_by"]:
            rejected[trade["firm"]].append(trade)
        if _had_earned(period, trade):
            earned[trade["firm"]].append(trade)
    for firm, trades in sorted(earned.items()):
        yield _found(period, {"firm": firm}, firm, trades, "{} that had earned units lost {} afterwards.")
    for member, trades in sorted(by_rivals.items()):
        yield _found(period, {"member": member}, period.named(member), trades, "Took from rivals {} of {}.")
    for firm, trades in sorted(rejected.items()):
        yield _found(period, {"firm": firm, "cause": "rejected"}, firm, trades, "Witnesses rejected {} of {}.")


def _had_earned(period: Period, trade: Row) -> bool:
    """Whether a review counted it, or a trade that it corrected. Otherwise a correction would hide a later void."""
    select = "SELECT * FROM trades WHERE id = ? AND date = ? AND firm = ?"
    version: Row | None = trade
    while version:
        counted_from = version["confirm_entry"] or version["entry"]
        values = (version["class"], counted_from, version["void_entry"], version["date"])
        if version["counts"] and period.records.value(_REVIEWS_BETWEEN, *values):
            return True
        version = period.records.row(select, version["replaces"], version["date"], version["firm"])
    return False


def _lost(period: Period, trade: Row) -> int:
    """The contracts that the firm no longer has on that date. A correction or a ruling may give some back."""
    if not (trade["counts"] or trade["pending"]):
        return 0
    select = (
        "SELECT total(contracts) FROM trades WHERE class = ? AND date = ? AND firm = ? AND entry = ? "
        "AND (counts OR pending)"
    )
    kept = period.records.value(select, trade["class"], trade["date"], trade["firm"], trade["void_entry"])
    return int(trade["contracts"] - kept)


def _found(period: Period, subject: dict[str, object], who: str, trades: list[Row], words: str) -> Found:
    """To reject a pending trade is a witness's job, but to take one that counts, or a ticket's, is flagged at once."""
    limits, lost = period.thresholds, sum(trade["lost"] for trade in trades)
    reached = (len(trades) >= limits.voided_trades, lost >= limits.voided_contracts)
    is_many = all(reached) if "cause" in subject else any(reached)  # A few small rejections are everyone's slips.
    return Found(
        "voided",
        subject,
        who,
        words.format(counted(len(trades), "trade"), counted(lost, "contract")),
        is_many or ("member" in subject and any(trade["counts"] or trade["ticket"] for trade in trades)),
        [trade["void_entry"] for trade in trades],
        partial(trade_table, period, trades, lambda trade: trade["why"]),
    )
