"""Keep the split of a ticket on show as it is typed."""

import re
from collections.abc import Callable

from terminal import queries as q
from terminal.floor.commands import CrowdOrder, RuleOnDispute
from terminal.floor.events import CrowdTicket
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.ui.crowd.responses import Responses
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.forms import Values, in_plain_words
from terminal.ui.kit.widgets import Label

_FIELD = re.compile(r"`responses\[(\d+)](?:\.(\w+))?`")
_WORDS = {"contracts": "the size", "member": "the badge", "customer": "the label", "waive": "the waiver"}


def summary(ticket: CrowdTicket) -> str:
    parts = [f"{ticket.book:,} to the book"] if ticket.book else []
    parts.append(f"{ticket.contracts - ticket.book - ticket.unfilled:,} to the crowd")
    if ticket.unfilled:
        parts.append(f"{ticket.unfilled:,} unfilled")
    return f"Of {ticket.contracts:,}: {', '.join(parts)}."


class LiveSplit(Label):
    """The line under a ticket: its totals, or what is wrong with it."""

    def __init__(self, client: DeskClient, responses: Responses, command: Callable[[], Values | None]) -> None:
        super().__init__(wrap=True)
        self.setAccessibleName("Split")
        self._client, self._responses, self._command = client, responses, command
        responses.changed.connect(self.work_out)

    def work_out(self) -> None:
        command, desk = self._command(), self._client.desk

        def work() -> q.TicketSplit | None:
            ticket = parse_fields(command) if command else None
            return desk.ask(q.PreviewTicket(ticket)) if isinstance(ticket, CrowdOrder | RuleOnDispute) else None

        self._client.run(self, work, self._show, self.refuse, key="split")

    def _show(self, plan: q.TicketSplit | None) -> None:
        if plan is None:
            self._responses.show_split()
            if self.property("look") != "good":
                self.say("Enter the order's size and who answered. The split appears as you type.", "muted")
        else:
            self._responses.show_split(plan.ticket, plan.awards)
            self.say(summary(plan.ticket), "warn" if plan.ticket.unfilled else "accent")

    def refuse(self, refusal: Refusal) -> None:
        at, unfinished = _FIELD.match(f"`{refusal.field}`"), refusal.reason == "missing_field"
        key = at[2] if at and at[2] in ("contracts", "place", "waive") else "who"
        self._responses.show_split(wrong=(int(at[1]), key) if at and not unfinished else None)
        named = _FIELD.sub(
            lambda m: f"Response {int(m[1]) + 1}" + (f": {_WORDS.get(m[2], m[2])}" if m[2] else ""), refusal.message
        )
        if refusal.field == "by" and refusal.reason == "missing_field":
            named = "A ticket records who determined the sequence. Choose a member first, with Ctrl+U."
        self.say(in_plain_words(Refusal(refusal.reason, named)), "muted" if unfinished else "bad")
