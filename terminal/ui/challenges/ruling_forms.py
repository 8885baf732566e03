"""The official's form: the quotes around a fill, whether it is an obvious error, and what each ruling would cost."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from terminal.floor.calendar import local_time
from terminal.floor.prices import checked_price, read_price
from terminal.floor.refusal import Refusal
from terminal.rules.nbbo import SIDES, reaches
from terminal.rules.obvious_errors import full_adjustment, is_obvious_error, least_difference
from terminal.ui.challenges.chart import QuoteChart
from terminal.ui.frame.command_forms import form_for
from terminal.ui.kit.approvers import Approvers
from terminal.ui.kit.fields import Choice, Field, Several, Text
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.widgets import Look, Paragraph, boxed, row
from terminal.ui.kit.words import series_text
from terminal.ui.shell import Shell
from terminal.views import queries as q

RULINGS = {"stand": "The fill stands", "adjust": "Adjust its price", "bust": "Bust it, which is final"}


class Cost(NamedTuple):
    """What one side gains in dollars, against letting the fills stand. A bust is valued at the theoretical price."""

    who: str
    adjusted: Decimal
    busted: Decimal


def costs(fills: Sequence[q.QuestionedFill], theoretical: Decimal, price: Decimal | None) -> list[Cost]:
    adjusted, busted = defaultdict[str, Decimal](Decimal), defaultdict[str, Decimal](Decimal)
    for fill in fills:
        new = price or full_adjustment(fill.first_price, theoretical)
        for side, sign in ((fill.seller, 1), (fill.buyer, -1)):
            adjusted[side.who] += sign * (new - fill.price) * fill.contracts * q.MULTIPLIER
            busted[side.who] += sign * (theoretical - fill.price) * fill.contracts * q.MULTIPLIER
    return [Cost(who, adjusted[who], busted[who]) for who in adjusted]


def verdict(fills: Sequence[q.QuestionedFill], theoretical: Decimal, price: Decimal | None) -> tuple[str, Look]:
    first = fills[0]
    judged = max(first.first_price, first.price, key=lambda each: abs(each - theoretical))
    least = least_difference(theoretical)
    figures = f"{judged} is {abs(judged - theoretical)} from {theoretical}, where the threshold is {least}."
    if not is_obvious_error(judged, theoretical):
        return f"No obvious error: {figures}", "muted"
    for fill in fills:
        new = price or full_adjustment(fill.first_price, theoretical)
        for side, limit in zip(SIDES, (fill.buyer.limit, fill.seller.limit), strict=True):
            if not reaches(side, limit, new):
                bar = f"But {new} passes the customer's limit of {limit} in fill {fill.id}, so bust that one."
                return f"An obvious error: {figures} {bar}", "warn"
    return f"An obvious error: {figures}", "warn"


def _typed_price(field: Text) -> Decimal | None:
    try:
        return checked_price(field.key, read_price(Decimal, field.edit.text().strip()))
    except (ValueError, Refusal):
        return None


def _dollars(title: str, value: str, tip: str) -> Column[Cost]:
    def text(cost: Cost) -> str:
        return f"{getattr(cost, value):+,.2f}".replace("-", "\N{MINUS SIGN}") if getattr(cost, value) else "0.00"

    return Column(title, lambda cost: getattr(cost, value), 11, numeric=True, text=text, tip=tip)


class RulingDialog(CommandDialog):
    def __init__(self, shell: Shell, file: q.ChallengeFile) -> None:
        client, challenge, zone = shell.client, file.challenge, shell.client.board.time_zone
        self._fills = {str(fill.id): fill for fill in file.fills}
        self._chart, self._verdict = QuoteChart(file, zone), Paragraph()
        self._verdict.setAccessibleName("Whether it is an obvious error")
        columns: list[Column[Cost]] = [
            Column("Gain for", lambda cost: cost.who, 14, stretch=True),
            _dollars("Adjust $", "adjusted", "Against letting the ticked fills stand, which costs nobody anything"),
            _dollars("Bust $", "busted", "Against letting them stand, at the theoretical price"),
        ]
        self._costs = Table("What each ruling costs", columns, lambda cost: cost.who, "Give the theoretical price.")
        self._costs.setFixedHeight(self._chart.height())
        self._theoretical = Text("theoretical", "Theoretical price", file.theoretical)
        is_obvious = file.theoretical and is_obvious_error(challenge.price, file.theoretical)
        self._ruling = Choice(
            "ruling", "Ruling", RULINGS, "adjust" if is_obvious and not challenge.on_review else "stand"
        )
        self._price = Text("price", "New price")
        lines = {
            id: f"{fill.id} · {local_time(fill.at, zone):%H:%M:%S} · {fill.seller.who} sold {fill.contracts:,} at "
            f"{fill.price} to {fill.buyer.who} · {fill.standing}"
            for id, fill in self._fills.items()
        }
        own = [id for id, fill in self._fills.items() if fill.standing == "in this challenge"]
        self._chosen = Several("also", "Fills at this quote", lines, own)
        reason = Text("reason", "Reason", hint="Both sides will read it, so name neither")
        fields: list[Field] = [self._theoretical, self._ruling, self._price, reason, self._chosen]
        if challenge.on_review:
            fields.append(Approvers(client.board, among=file.impartial))
        deal = f"{challenge.contracts:,} {series_text(challenge.series)} at {challenge.price}"
        super().__init__(
            shell,
            client,
            f"{'Review' if challenge.on_review else 'Rule on'} fill {challenge.id}: {deal}",
            " ".join(file.notes),
            fields,
            self._command,
            confirm="Rule",
            width_digits=104,
            above=(boxed(row((self._chart, 11), (self._costs, 9), gap=16)), self._verdict),
        )
        self.form.changed.connect(self._work_out)
        self._ruling.changed.connect(self._follow_ruling)
        self._work_out()
        self._follow_ruling()

    def _ticked(self) -> list[q.QuestionedFill]:
        return [self._fills[id] for id in self._chosen.value()]

    def _follow_ruling(self) -> None:
        self.form.show_field("price", self._ruling.value() == "adjust")
        self.fit()

    def _work_out(self) -> None:
        fills, theoretical = self._ticked(), _typed_price(self._theoretical)
        price = _typed_price(self._price) if self._ruling.value() == "adjust" else None
        self._chart.show_theoretical(theoretical)
        if fills and theoretical:
            self._verdict.say(*verdict(fills, theoretical, price))
            self._price.edit.setPlaceholderText(
                f"{full_adjustment(fills[0].first_price, theoretical)}, or a nearer one"
            )
        else:
            self._verdict.say("Only an obvious error can be adjusted or busted.", "muted")
        self._costs.set_rows(costs(fills, theoretical, price) if theoretical else [])

    def _command(self, values: Values) -> Values:
        fills = self._ticked()
        if not fills or fills[0].standing != "in this challenge":
            raise Refusal("missing_field", "Tick at least one fill of this challenge.", "also")
        return values | {"do": "rule_on_challenge", "id": fills[0].id, "also": [fill.id for fill in fills[1:]]}


@form_for("rule_on_challenge")
def rule_on_challenge(shell: Shell, given: Values) -> None:
    def show(file: q.ChallengeFile) -> None:
        shell.say("")
        dialog = RulingDialog(shell, file)
        dialog.accepted.connect(lambda: shell.say("Your ruling is on record, and both sides are told."))
        dialog.open()

    shell.say("Reading the quotes around the fill…")
    shell.client.ask(shell, q.GetChallengeFile(given["id"]), show, key="rule")
