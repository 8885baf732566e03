"""The form for ruling on a disputed ticket: it stands, or the right one takes its place."""

from terminal.floor.events import CrowdTicket, TicketDisputed
from terminal.ui.crowd.responses import RULES, Responses, allowed_rules
from terminal.ui.crowd.split import LiveSplit, traded
from terminal.ui.frame.command_forms import form_for, reason
from terminal.ui.kit.approvers import Approvers
from terminal.ui.kit.fields import Choice, Field
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.widgets import boxed, column
from terminal.ui.kit.words import short_day
from terminal.ui.shell import Shell
from terminal.views import queries as q


class _RightTicket(Field):
    def __init__(self, shell: Shell, given: Values, ticket: CrowdTicket, rule: Choice) -> None:
        self._responses = Responses(shell.client, with_leavers=True)
        split = LiveSplit(
            shell.client,
            self._responses,
            lambda: given | {"reason": "Not yet given"} | rule.entries() | self.entries(),
        )
        super().__init__("responses", "Right ticket", boxed(column(self._responses, split)), self._responses.changed)
        rule.changed.connect(lambda: self._responses.follow_rule(rule.value()))
        rule.changed.connect(split.work_out)
        self._responses.follow_rule(ticket.rule)
        self._responses.enter(ticket.responses, ticket.direct)

    def entries(self) -> Values:
        return self._responses.values()


@form_for("rule_on_dispute")
def rule_on_dispute(shell: Shell, given: Values) -> None:
    client = shell.client
    dispute = next(each for each in client.board.disputes if (each.id, each.date) == (given["id"], given["date"]))
    client.ask(shell, q.GetTicket(dispute.date, dispute.id), lambda record: _open(shell, given, dispute, record.ticket))


def _open(shell: Shell, given: Values, dispute: TicketDisputed, ticket: CrowdTicket) -> None:
    finding = Choice(
        "wrong", "Ruling", {False: "The ticket stands", True: "The ticket is void, and this is the right one"}
    )
    rules = {ticket.rule: RULES[ticket.rule]} | allowed_rules(shell.client.board.classes[ticket.option_class].settings)
    rule = Choice("rule", "Rule", rules, ticket.rule)
    fields = [finding, rule, _RightTicket(shell, given, ticket, rule), reason()]
    if dispute.on_review:
        fields.append(Approvers(shell.client.board))
    dialog = CommandDialog(
        shell,
        shell.client,
        f"Rule on ticket {ticket.id} of {short_day(ticket.date)}: {ticket.contracts:,} {traded(ticket)}",
        f"{dispute.by} disputes it: {dispute.reason}\nThe ticket and the ruling both stay on record.",
        fields,
        lambda values: given | {key: value for key, value in values.items() if key != finding.key},
        confirm="Rule",
        width_digits=96,
    )

    def follow_finding() -> None:
        for key in ("rule", "responses"):
            dialog.form.show_field(key, finding.value())
        dialog.fit()

    finding.changed.connect(follow_finding)
    follow_finding()
    dialog.open()
