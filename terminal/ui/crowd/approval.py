"""A Floor Official's approval of what the rules would otherwise refuse, given on the ticket itself."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from terminal.floor.refusal import Refusal
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import LEFT_OUT, Choice, Passphrase, Text
from terminal.ui.kit.forms import Values, in_plain_words
from terminal.ui.kit.widgets import Label, column, row

FIELDS = ("approved_by", "passphrases", "reason")


class Approval(QWidget):
    """Takes a Floor Official's approval of a ticket.

    It appears when a ticket is refused, and covers that ticket alone. No official is chosen in advance.
    """

    changed = Signal()

    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self._client = client
        self._official = Choice("approver", "Floor Official", {})
        self._secret = Passphrase("proof", "The official's passphrase", "Their passphrase")
        self._reason = Text("reason", "Reason for the approval", hint="Why the ticket may stand")
        self._problem = Label(look="bad", wrap=True)
        self._problem.setAccessibleName("What is wrong with the approval")
        self.widgets = (self._official.box, self._secret.edit, self._reason.edit)
        fields = row(Label("Approved by", "warn"), self._official.box, (self._secret.edit, 1), (self._reason.edit, 3))
        self.setLayout(column(fields, self._problem, gap=3))
        self._official.changed.connect(self._secret.reset)
        for field in (self._official, self._reason):
            field.changed.connect(self.changed)
        self.withdraw()

    def offer(self) -> None:
        if self.isHidden():
            board = self._client.board
            officials = {member.id: member.id for member in board.present("floor_official")}
            self._official.offer(
                {LEFT_OUT: "A Floor Official…" if officials else "There is no Floor Official"} | officials
            )
            self._secret.edit.setVisible(board.has_passphrases)
            self.show()

    def withdraw(self) -> None:
        self.blockSignals(True)
        for field in (self._official, self._secret, self._reason):
            field.reset()
        self.blockSignals(False)
        self._problem.hide()
        self.hide()

    def entries(self, *, with_passphrase: bool = False) -> Values:
        official, secret = self._official.value(), self._secret.value()
        if self.isHidden() or official is LEFT_OUT:
            return {}
        proof = {"passphrases": {official: secret}} if with_passphrase and secret is not LEFT_OUT else {}
        return {"approved_by": [official], **self._reason.entries(), **proof}

    def refuse(self, refusal: Refusal) -> None:
        self._problem.setText(in_plain_words(refusal))
        self._problem.show()
        (self._secret if refusal.field == "passphrases" else self._reason).edit.setFocus()
        self._secret.edit.selectAll()
