"""The class's crowd: who is on, and whose consent is missing."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from terminal.ui.frame.command_forms import CommandButton
from terminal.ui.frame.signing import can_sign, toggle
from terminal.ui.kit.forms import Values
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.watch import refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, row
from terminal.ui.shell import Shell
from terminal.views.queries import ClassLine


class ConsentLine(NamedTuple):
    member: str
    firm: str
    is_on: bool
    consent: str
    tone: Tone


def _seats(line: ClassLine, firm_of: Callable[[str], str]) -> list[ConsentLine]:
    seats = []
    for member in line.seats:
        answer = line.enhancement.consents.get(member)
        needed = line.enhancement.designated and member in line.missing_consents
        consent = (
            "Consents" if answer else "Does not consent" if answer is False else "MISSING" if needed else "No answer"
        )
        if member == line.specialist:
            consent, answer = "Specialist", None
        tone: Tone = "good" if answer else "warn" if needed else "muted"
        seats.append(ConsentLine(member, firm_of(member), line.is_on(member), consent, tone))
    return seats


class ConsentBoard(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("The crowd's consent")
        self._shell, client = shell, shell.client
        columns: list[Column[ConsentLine]] = [
            Column("Member", lambda seat: seat.member, 8),
            Column("Firm", lambda seat: seat.firm, 9),
            Column(
                "On", lambda seat: "● on" if seat.is_on else "○ off", 5, tone=lambda s: "good" if s.is_on else "muted"
            ),
            Column("To a second seat", lambda seat: seat.consent, 16, stretch=True, tone=lambda seat: seat.tone),
        ]
        self._table = Table("Consent", columns, lambda seat: seat.member)
        self._log = CommandButton(shell, "consent", "Log consent…", self._to_log)
        self._sign = Button("Sign on", lambda: toggle(shell, client.symbol, self._member()))
        self.fill((self._table, 1), beside_title=(None, row(self._sign, self._log)))
        self._table.picked.connect(self._allow)
        self._table.opened.connect(self._log.click)
        refresh_while_visible(self, self._refresh, client.board_changed, client.class_chosen, client.link_changed)

    def _member(self) -> str | None:
        seat = self._table.current()
        return seat.member if seat else None

    def _to_log(self) -> Values | None:
        client = self._shell.client
        line = client.board.classes.get(client.symbol or "")
        if line is None or not any(map(client.board.may_act_for, line.market_makers)):
            return None
        return {"class": line.symbol, "member": self._member()}

    def _refresh(self) -> None:
        board = self._shell.client.board
        line = board.classes.get(self._shell.client.symbol or "")
        self._table.set_rows(_seats(line, lambda id: board.members[id].firm) if line else [])
        self._allow()

    def _allow(self) -> None:
        seat = self._table.current()
        self._sign.setText("Sign off" if seat and seat.is_on else "Sign on")
        may_sign = partial(can_sign, self._shell, self._shell.client.symbol)
        self._sign.setVisible(any(may_sign(each.member) for each in self._table.rows))
        self._sign.setEnabled(may_sign(self._member()))
        self._log.refresh()
