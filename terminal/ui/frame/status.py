"""The status bar: what my last action did, and that all is saved."""

from collections.abc import Sequence

from terminal.floor import events as e
from terminal.floor.wording import counted
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Label
from terminal.ui.kit.words import day_text, series_text, short_day
from terminal.ui.shell import Shell
from terminal.views import queries as q

MOST_NAMED = 8


def outcome_of(events: Sequence[e.Event]) -> str | None:
    """Words for what a command did, where its panel has none of its own."""
    first = events[0] if events else None
    match first:
        case e.SignedOn() | e.SignedOff() | e.EarlySignOn():
            classes = [event.option_class for event in events if type(event) is type(first)]
            where = ", ".join(classes) if len(classes) <= MOST_NAMED else f"{len(classes):,} classes"
            if isinstance(first, e.EarlySignOn) and first.signed_on:
                return f"{first.member} is on at the open in {where}, if the floor opens today"
            return f"{first.member} signed {'on' if isinstance(first, e.SignedOn) else 'off'} in {where}"
        case e.MemberAdded():
            added = sum(isinstance(event, e.MemberAdded) for event in events)
            return f"{first.member if added == 1 else counted(added, 'member')} added"
        case e.ClassListed():
            return f"{first.option_class} listed"
        case e.DayOpened():
            return f"{day_text(first.date)} is open"
        case e.Decision():
            return first.sentence() + (", from the next open" if first.takes_effect == "next_open" else "")
    if events and isinstance(close := events[-1], e.DayClosed):
        return f"{day_text(close.date)} is closed. Its last hash is on each daily statement."
    if isinstance(first, e.Unbooked):
        return f"{first.contracts:,} {series_text(first.series)} taken out of the book"
    if isinstance(first, e.OrderCancelled):
        return f"Order {first.order} cancelled"
    return None


def install(shell: Shell) -> None:
    client, summary = shell.client, Label(look="muted")
    summary.setAccessibleName("Floor status")
    shell.add_status(summary)

    def refresh() -> None:
        view, parts = client.view, [client.link.text if client.link.connected else "cut off"]
        if view and not shell.is_covered:
            parts.insert(0, counted(totals.answer.fills if totals.answer else 0, "fill"))
            if view.review and not shell.is_compact:
                parts.append(f"period ends {short_day(view.review.ends)}")
        summary.setText(" · ".join(parts))

    def done(events: Sequence[e.Event]) -> None:
        shell.say("" if shell.is_covered else outcome_of(events) or "")

    totals: Watch[q.Totals] = Watch(summary, client, q.GetTotals, lambda _: refresh(), least_s=0.25)
    for signal in (
        client.view_changed,
        client.link_changed,
        client.board_changed,
        shell.covered,
        shell.compact_changed,
    ):
        signal.connect(refresh)
    client.done_here.connect(done)
    refresh()
