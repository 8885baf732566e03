"""Approved trade-throughs, by the member who entered the tickets."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial

import msgspec

from terminal.floor import events as e
from terminal.floor.wording import counted
from terminal.views.document import DocumentTable
from terminal.views.surveillance.chance import reaches
from terminal.views.surveillance.period import MOST_EVIDENCE, Found, Period


def find(period: Period) -> Iterator[Found]:
    by_member: dict[str, dict[int, e.TradeThroughApproved]] = defaultdict(dict)
    for row in period.decisions("trade_through_approved"):
        by_member[row["by"]][row["entry"]] = msgspec.json.decode(row["details"], type=e.TradeThroughApproved)
    for member, by_entry in sorted(by_member.items()):
        approvals = list(by_entry.values())
        classes = Counter(each.option_class for each in approvals).most_common()
        approvers = Counter(id for each in approvals for id in each.approved_by).most_common()
        where, by = (", ".join(f"{name} ({count:,})" for name, count in counts[:5]) for counts in (classes, approvers))
        yield Found(
            "trade_through",
            {"member": member},
            period.named(member),
            f"{counted(len(approvals), 'ticket')} in {where}, approved by {by}.",
            reaches(((each.day, 1) for each in approvals), period.thresholds.trade_throughs),
            list(by_entry),
            partial(_evidence, period, approvals),
        )


def _evidence(period: Period, approvals: list[e.TradeThroughApproved]) -> DocumentTable:
    rows = [
        (
            each.day,
            period.clock(each.at),
            each.option_class,
            each.id,
            ", ".join(each.approved_by),
            each.through,
            each.reason,
        )
        for each in approvals[:MOST_EVIDENCE]
    ]
    return DocumentTable(("Date", "Time", "Class", "Ticket", "Approved by", "Through", "Reason"), rows)
