"""A witness confirms a trade at someone else's booth, with badge and passphrase. Nobody is logged out."""

from collections.abc import Sequence

from terminal.floor.refusal import Refusal
from terminal.ui.kit.fields import LEFT_OUT, Choice, Field, Passphrase, Text
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.widgets import Label
from terminal.ui.kit.words import series_text, short_day
from terminal.ui.shell import Shell
from terminal.views import queries as q

KEY = "Shift+F3"
MOST_NAMED = 4


def who_can_confirm(trade: q.PendingTrade) -> str:
    """Their badges, or what the floor lacks if there is nobody."""
    names = list(trade.witnesses)
    if not names:
        lacking = "an official" if trade.awaits in ("official", "own_firm") else "a floor broker or an official"
        return f"nobody yet: the floor needs {lacking} of another firm"
    if len(names) > MOST_NAMED:
        names[MOST_NAMED - 1 :] = [f"{len(names) - MOST_NAMED + 1} others"]
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _terms(trade: q.PendingTrade) -> str:
    did = {"buy": "bought", "sell": "sold", None: "traded"}[trade.side]
    what = series_text(trade.series) if trade.series else trade.option_class
    price = f" at {trade.price}" * (trade.price is not None)
    return f"{trade.member} {did} {trade.contracts:,} {what}{price} on {short_day(trade.date)}"


class WitnessDialog(CommandDialog):
    """Lets a witness confirm a trade at another member's booth.

    It offers the newest trade first. Only what is on show is confirmed.
    """

    def __init__(self, shell: Shell, trades: Sequence[q.PendingTrade], chosen: str | None) -> None:
        board = shell.client.board
        self._board, self._trades = board, {trade.id: trade for trade in trades}
        self._badge, self._secret = Text("by", "Witness's badge", blank=""), Passphrase("passphrase", "Passphrase")
        self._trade = Choice("id", "Trade", {trade.id: _terms(trade) for trade in trades}, chosen)
        self._what, self._who = Label(scale=1.15, bold=True, wrap=True), Label(look="accent", wrap=True)
        fields: list[Field] = [self._badge, *[self._secret] * board.has_passphrases, self._trade]
        about = "The witness vouches that this trade was made in the crowd. The record names them."
        title, above = "Witness a trade", [self._what, self._who]
        super().__init__(shell, shell.client, title, about, fields, self._command, confirm="Confirm", above=above)
        self.form.show_field("id", len(trades) > 1)
        self._trade.changed.connect(self._describe)
        self._describe()
        self.accepted.connect(lambda: shell.say(f"{self._witness()} confirmed that {self._what.text()}."))

    def _describe(self) -> None:
        trade = self._trades[self._trade.value()]
        self._what.setText(_terms(trade))
        self._who.setText(f"Who can confirm it: {who_can_confirm(trade)}.")
        self.fit()

    def _witness(self) -> str | None:
        typed = self._badge.value().casefold()
        return next((each.id for each in self._board.present() if each.id.casefold() == typed), None)

    def _submit(self) -> None:
        if self._board.has_passphrases and self._witness() and self._secret.value() is LEFT_OUT:
            self._secret.edit.setFocus()
        else:
            super()._submit()

    def _command(self, values: Values) -> Values:
        if (witness := self._witness()) is None:  # What was typed is not repeated, since it may be a passphrase.
            raise Refusal("unknown_member", "No member has that badge.", "by")
        return {"do": "confirm_trade", **values, "id": self._trade.value(), "by": witness}

    def _refused(self, refusal: Refusal) -> None:
        self._secret.reset()
        super()._refused(refusal)
        self._badge.edit.selectAll()


def call_witness(shell: Shell, chosen: str | None = None) -> None:
    def offer(page: q.Page[q.PendingTrade]) -> None:
        if page.rows:
            WitnessDialog(shell, sorted(page.rows, key=lambda trade: trade.at)[::-1], chosen).open()
        else:
            shell.say("No trade of yours awaits a witness.", "muted")

    shell.client.ask(shell, q.ListPending(), offer, key="witness")
