"""The history of signing on and off, with those who did so excessively flagged."""

from collections.abc import Sequence
from datetime import date, timedelta

from terminal.floor.refusal import Refusal
from terminal.floor.wording import counted
from terminal.journal.records import Row
from terminal.views.document import Cell, Document, DocumentTable, Section
from terminal.views.phrases import clock, span
from terminal.views.presence import grouped, hours_of, sign_ons_of, time_on
from terminal.views.queries import USUAL_SIGN_OFFS
from terminal.views.source import Source

_CAUSES = {"own": "Own choice", "open": "The open", "compelled": "Compelled", "assignment": "Assignment changed"}
_DAY_COLUMNS = ("Date", "Class", "Member", "Firm", "Sign-offs", "Minutes on", "Minutes off", "Flag")


def sign_on_history(
    source: Source, first: date | None, last: date | None, option_class: str | None, most: int = USUAL_SIGN_OFFS
) -> Document:
    if option_class:
        source.floor.listed(option_class)
    if most < 0:
        raise Refusal("bad_field", "The number of sign-offs allowed cannot be below 0.", "most")
    days = source.days(first, last)
    log: list[Row] = []
    summary: list[tuple[Cell, ...]] = []
    for day in source.each(days, "Reading days"):
        hours = hours_of(source, day)
        seen = [row for row in sign_ons_of(source, day, option_class) if source.scope.covers(row["class"], row["firm"])]
        log += seen
        for key, rows in sorted(grouped(seen, "class", "member", "firm").items()):
            sign_offs = sum(row["action"] == "off" and row["cause"] == "own" for row in rows)
            on = _minutes(time_on(rows, hours))
            flag = "Excessive" if sign_offs > most else ""
            summary.append((day.date, *key, sign_offs, on, _minutes(hours.length) - on, flag))
    flagged = [row for row in summary if row[-1]]
    rule = (
        f"A member is flagged for more than {counted(most, 'sign-off')} of their own in one class on one day. "
        "The rule sets no number, so a flag is a reason to ask, not a finding."
    )
    found = f"This report raises {counted(len(flagged), 'flag')}." if flagged else "Nobody is flagged."
    narrowed = [] if source.scope.everything else ["Only the members whose detail you may see are listed."]
    marked = frozenset(index for index, row in enumerate(summary) if row[-1])
    sections = [Section("Flagged", [rule, found, *narrowed], DocumentTable(_DAY_COLUMNS, flagged) if flagged else None)]
    if log:
        sections += [
            Section("Each member's days", [], DocumentTable(_DAY_COLUMNS, summary, marked)),
            Section("Every sign-on and sign-off", ["Sign-ons lapse at the close."], sign_on_table(source, log)),
        ]
    subtitle = f"{span(days[0].date, days[-1].date)} · {source.provenance()}"
    return Document(f"Sign-on history of {option_class or 'every class'}", subtitle, sections)


def sign_on_table(source: Source, rows: Sequence[Row]) -> DocumentTable:
    zone = source.floor.state.time_zone
    return DocumentTable(
        ("Date", "Time", "Class", "Member", "Signed", "Cause", "By", "Reason"),
        [
            (
                date.fromisoformat(row["day"]),
                clock(row["at"], zone),
                row["class"],
                row["member"],
                row["action"],
                _CAUSES[row["cause"]],
                row["by"],
                row["reason"],
            )
            for row in rows
        ],
    )


def _minutes(length: timedelta) -> int:
    return (length + timedelta(seconds=30)) // timedelta(minutes=1)
