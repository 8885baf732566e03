"""Lay out the Crowd page, with the class's past tickets below the new one."""

from terminal.floor import events as e
from terminal.floor.history import TicketRecord
from terminal.floor.permits import EVERY_ROLE
from terminal.ui.crowd.split import traded
from terminal.ui.crowd.ticket import CrowdTicketCard
from terminal.ui.frame.command_forms import CommandButton, refresh_all
from terminal.ui.kit.forms import Values
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.watch import Watch, refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, Split
from terminal.ui.kit.words import short_day, side_text
from terminal.ui.shell import Shell
from terminal.views import queries as q

TITLE = "Crowd"


def _answered(record: TicketRecord) -> str:
    return ", ".join(f"{each.member or each.customer} {each.contracts:,}" for each in record.ticket.responses)


def _side(record: TicketRecord) -> str:
    ticket = record.ticket
    return side_text(ticket.side) if ticket.side else f"{len(ticket.legs)} legs" if ticket.legs else ""


class PastTickets(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Latest tickets")
        self._shell, client = shell, shell.client

        def time(record: TicketRecord) -> str:
            return f"{short_day(record.ticket.date)} {client.local(record.ticket.at):%H:%M}"

        columns: list[Column[TicketRecord]] = [
            Column("Time", lambda record: record.ticket.at, 12, text=time, tone=lambda record: "muted"),
            Column("Order's side", _side, 6, tone=lambda record: record.ticket.side),
            Column("Size", lambda record: record.ticket.contracts, 5, True),
            Column("Series", lambda record: traded(record.ticket), 22, stretch=True),
            Column("Price", lambda record: record.ticket.price, 5, True),
            Column("Unfilled", lambda record: record.ticket.unfilled or None, 5, True, spare=2),
            Column("Who answered", _answered, 24, stretch=True, tip="And for how many"),
            Column("Standing", self._standing, 14, stretch=True, tone=lambda record: "warn"),
            Column("Rule", lambda record: record.ticket.rule.capitalize(), 9, spare=3),
            Column("By", lambda record: record.ticket.by, 5, tip="Who determined the sequence", spare=1),
            Column("Ticket", lambda record: record.ticket.id, 13, tone=lambda record: "muted", spare=4),
        ]
        self._table = Table("Tickets", columns, lambda r: (r.ticket.date, r.ticket.id), "No tickets in this class yet.")
        self._why = Button("Why?", self._explain, tip="Enter")
        self._buttons = (
            CommandButton(shell, "dispute_ticket", "Dispute…", self._to_dispute),
            CommandButton(shell, "rule_on_dispute", "Rule…", self._to_rule_on),
            CommandButton(shell, "void_ticket", "Void…", self._to_void),
        )
        self.fill((self._table, 1), beside_title=(None, self._why, *self._buttons))
        self._table.picked.connect(self._allow)
        self._table.opened.connect(self._explain)
        Watch(self, client, lambda: q.ListTickets(client.symbol) if client.symbol else None, self._show)
        refresh_while_visible(self, lambda: self._show(self._table.rows), client.board_changed)

    def _is_disputed(self, ticket: e.CrowdTicket) -> bool:
        return any((each.date, each.id) == (ticket.date, ticket.id) for each in self._shell.client.board.disputes)

    def _standing(self, record: TicketRecord) -> str:
        if record.replaced_by:
            return f"Void: see {record.replaced_by}"
        if record.void_reason is not None:
            return f"Void: {record.void_reason}"
        if self._is_disputed(record.ticket):
            return "Disputed"
        return "By a ruling" if record.rulings else "Earns no units" if record.ticket.kind != "agency" else ""

    def _show(self, rows: list[TicketRecord] | None) -> None:
        self._table.set_rows(rows or [])
        self._allow()

    def _allow(self) -> None:
        self._why.setEnabled(self._table.current() is not None)
        refresh_all(self._buttons)

    def _to_void(self) -> Values | None:
        record = self._table.current()
        if record is None or record.replaced_by or record.void_reason is not None:
            return None
        ticket = record.ticket
        return {"id": ticket.id, "date": ticket.date, "about": f"the ticket for {ticket.contracts:,} {traded(ticket)}"}

    def _to_dispute(self) -> Values | None:
        record = self._table.current()
        return None if record is None or self._is_disputed(record.ticket) else self._to_void()

    def _to_rule_on(self) -> Values | None:
        record = self._table.current()
        return (
            {"id": record.ticket.id, "date": record.ticket.date}
            if record and self._is_disputed(record.ticket)
            else None
        )

    def _explain(self) -> None:
        if record := self._table.current():
            self._shell.explain_ticket.emit(record.ticket.date, record.ticket.id)


def install(shell: Shell) -> None:
    ticket = CrowdTicketCard(shell.client)
    page = Split("crowd", (ticket, 60), (PastTickets(shell), 40), stacked=True)
    page.setFocusProxy(ticket)
    shell.add_page(TITLE, page, "Ctrl+3", tab_for=EVERY_ROLE - {"market_maker"})

    def bring_up() -> None:
        shell.show_page(TITLE)
        ticket.setFocus()

    shell.taken_to_crowd.connect(lambda _: bring_up())
    shell.taken_to_crowd.connect(ticket.take_order)
    shell.add_action("Day", "Enter a crowd tic&ket", bring_up, "F4", command="crowd_order")
