"""Keep the split of a ticket on show as it is typed."""

import re
from collections.abc import Callable

from PySide6.QtCore import Signal

from terminal.floor.commands import CrowdOrder, RuleOnDispute
from terminal.floor.events import CrowdTicket
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.ui.crowd.responses import Responses
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.forms import Values, in_plain_words
from terminal.ui.kit.widgets import Label
from terminal.ui.kit.words import series_text
from terminal.ui.orders.words import series_in
from terminal.views import queries as q

LISTED_FIELD = re.compile(r"`(responses|legs)\[(\d+)](?:\.(\w+))?`")
_WORDS = {"contracts": "the size", "member": "the badge", "customer": "the label", "waive": "the waiver"}
_LISTS = {"responses": "Response", "legs": "Leg"}


def summary(ticket: CrowdTicket) -> str:
    parts = [f"{ticket.book:,} to the book"] if ticket.book else []
    parts.append(f"{ticket.contracts - ticket.book - ticket.unfilled:,} to the crowd")
    if ticket.unfilled:
        parts.append(f"{ticket.unfilled:,} unfilled")
    net = sum(leg.ratio * leg.price * (1 if leg.side == "buy" else -1) for leg in ticket.legs)
    price = f"{abs(net)} {'debit' if net > 0 else 'credit'}" if net else "even"
    packages = f" packages at {price}" if ticket.legs else ""
    return f"Of {ticket.contracts:,}{packages}: {', '.join(parts)}."


def traded(ticket: CrowdTicket) -> str:
    """Its series, its legs, or else its class."""
    legs = (
        f"{leg.side} {f'{leg.ratio}× ' * (leg.ratio > 1)}{series_in(ticket.option_class, leg.series)}"
        for leg in ticket.legs
    )
    return series_text(ticket.series) if ticket.series else " ".join([ticket.option_class, ", ".join(legs)]).strip()


class LiveSplit(Label):
    """The line under a ticket: its totals, or what is wrong with it. `command` may raise Refusal."""

    judged = Signal(object)  # The Refusal, or None.

    def __init__(self, client: DeskClient, responses: Responses, command: Callable[[], Values | None]) -> None:
        super().__init__(wrap=True)
        self.setAccessibleName("Split")
        self._client, self._responses, self._command = client, responses, command
        self._asked = 0
        self.fills_nothing = False
        responses.changed.connect(self.work_out)

    def work_out(self) -> None:
        desk, self._asked = self._client.desk, self._asked + 1
        asked = self._asked
        try:
            command = self._command()
        except Refusal as refusal:
            self.refuse(refusal)
            return

        def work() -> q.TicketSplit | None:
            ticket = parse_fields(command) if command else None
            return desk.ask(q.PreviewTicket(ticket)) if isinstance(ticket, CrowdOrder | RuleOnDispute) else None

        # Answers can overtake one another, and only the latest is of the ticket as it stands.
        self._client.run(
            self,
            work,
            lambda plan: self._show(plan) if asked == self._asked else None,
            lambda refusal: self.refuse(refusal) if asked == self._asked else None,
            key="split",
        )

    def _show(self, plan: q.TicketSplit | None) -> None:
        self.fills_nothing = plan is not None and plan.ticket.unfilled == plan.ticket.contracts
        self.judged.emit(None)
        if plan is None or (self.fills_nothing and not plan.ticket.responses):
            self._responses.show_split()
            if plan or self.property("look") != "good":
                self.say("Enter the order and who answered. The split appears as you type.", "muted")
        else:
            self._responses.show_split(plan.ticket, plan.awards)
            self.say(summary(plan.ticket), "warn" if plan.ticket.unfilled else "accent")

    def refuse(self, refusal: Refusal) -> None:
        self.fills_nothing = False
        at, unfinished = LISTED_FIELD.match(f"`{refusal.field}`"), refusal.reason == "missing_field"
        key = at[3] if at and at[3] in ("contracts", "place", "waive") else "who"
        self._responses.show_split(wrong=(int(at[2]), key) if at and at[1] == "responses" and not unfinished else None)
        named = LISTED_FIELD.sub(
            lambda m: f"{_LISTS[m[1]]} {int(m[2]) + 1}" + (f": {_WORDS.get(m[3], f'the {m[3]}')}" if m[3] else ""),
            refusal.message,
        )
        if refusal.field == "by" and unfinished:
            named = "A ticket records who determined the sequence. Choose a member first, with Ctrl+U."
        self.say(in_plain_words(Refusal(refusal.reason, named)), "muted" if unfinished else "bad")
        self.judged.emit(refusal)
