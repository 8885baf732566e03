"""The dialog in which a supervisor starts and stops the gateway, and allows and revokes logons."""

from typing import NamedTuple

from terminal.ui.fix.controller import GatewayController, summary
from terminal.ui.fix.logon_form import LogonDialog, rights_text, session_text
from terminal.ui.kit.checks import Typed
from terminal.ui.kit.fields import Check, Text
from terminal.ui.kit.forms import CommandDialog, Dialog, Form
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.widgets import Button, Label, row
from terminal.ui.shell import Shell


class Logon(NamedTuple):
    comp_id: str
    rights: str
    session: str
    connection: str | None


COLUMNS: list[Column[Logon]] = [
    Column("CompID", lambda logon: logon.comp_id, 12),
    Column("May", lambda logon: logon.rights, 34),
    Column("Session", lambda logon: logon.session, 32),
    Column(
        "Connection",
        lambda logon: logon.connection or "—",
        22,
        stretch=True,
        tone=lambda logon: "good" if logon.connection else "faint",
    ),
]


class FixDialog(Dialog):
    def __init__(self, shell: Shell, controller: GatewayController) -> None:
        super().__init__(shell, "FIX gateway", 108)
        self._client, self._controller = shell.client, controller
        self._is_supervisor = self._client.may("allow_fix")
        typed = controller.typed
        self._form = Form(
            [
                Text("address", "Listen on", typed["address"], "HOST:PORT, or a port for this computer only", blank=""),
                Text(
                    "certificate",
                    "TLS certificate",
                    typed["certificate"],
                    "A PEM file. Needed if other computers connect",
                    blank="",
                ),
                Text("key", "TLS key", typed["key"], "A PEM file. Empty if it is in the certificate’s", blank=""),
                Check("without_tls", "Let other computers connect without TLS", bool(typed["without_tls"])),
            ]
        )
        self._state, self._fault = Label(wrap=True), Label(look="warn", wrap=True)
        self._start, self._stop = Button("&Start", self._start_gateway, "primary"), Button("S&top", controller.stop)
        self._allow, self._revoke = Button("&Allow…", self._ask_to_allow), Button("&Revoke…", self._ask_to_revoke)
        self._change = Button("C&hange…", self._ask_to_change)
        empty = "Nobody may log on yet. Choose Allow." if self._is_supervisor else "The logons are for supervisors."
        self._table = Table("FIX logons", COLUMNS, lambda logon: logon.comp_id, empty)
        self._table.setMinimumHeight(6 * self._table.verticalHeader().defaultSectionSize())
        self._start.setDefault(True)
        for widget in () if controller.is_possible else (self._form, self._start, self._stop):
            widget.hide()
        self.fill(
            self._form,
            row((self._state, 1), self._start, self._stop),
            row(Label("LOGONS", "caption"), None, self._allow, self._change, self._revoke),
            (self._table, 1),
            self._fault,
            buttons=(None, Button("Close", self.reject)),
        )
        controller.changed.connect(self._show)
        self._table.picked.connect(self._offer_buttons)
        self._client.board_changed.connect(self._show_logons)
        self._client.user_changed.connect(self.reject)
        self._show()
        if controller.status.is_on:  # Or the focus would fall on Stop, and a stray Enter would log everyone out.
            self._table.setFocus()

    def _show(self) -> None:
        controller, words = self._controller, summary(self._controller)
        self._form.setEnabled(self._is_supervisor and not controller.status.is_on)
        if controller.failure:
            self._form.refuse(controller.failure)
            self._state.say("The gateway did not start.", words.look)
        else:
            self._form.clear_problem()
            self._state.say(words.long, words.look)
        fault = controller.status.last_fault if self._is_supervisor else ""
        self._fault.setText(fault and f"Last fault: {fault}")
        self._fault.setVisible(bool(fault))
        self._show_logons()
        self.fit()

    def _show_logons(self) -> None:
        connected = {each.comp_id: f"{each.version} from {each.host}" for each in self._controller.status.clients}
        board = self._client.board
        allowed = sorted(board.fix_clients.items()) if self._is_supervisor else []
        self._table.set_rows(
            [Logon(id, rights_text(each), session_text(each), connected.get(id)) for id, each in allowed]
        )
        self._offer_buttons()

    def _offer_buttons(self) -> None:
        controller, is_running = self._controller, self._controller.status.is_on
        may_switch = self._is_supervisor and controller.is_possible and not controller.is_busy
        self._start.setEnabled(may_switch and not is_running)
        self._stop.setEnabled(may_switch and (is_running or controller.failure is not None))
        self._allow.setEnabled(self._is_supervisor)
        for button in (self._change, self._revoke):
            button.setEnabled(self._table.current() is not None)

    def _start_gateway(self) -> None:
        values = self._form.values()
        self._controller.start(values | {"without_tls": "yes" if values["without_tls"] else ""})

    def _ask_to_allow(self) -> None:
        LogonDialog(self, self._client).open()

    def _ask_to_change(self) -> None:
        if logon := self._table.current():
            LogonDialog(self, self._client, logon.comp_id).open()

    def _ask_to_revoke(self) -> None:
        if logon := self._table.current():
            title, command = f"Revoke {logon.comp_id}", {"do": "revoke_fix", "comp_id": logon.comp_id}
            about = "It is disconnected and its quotes lapse. Its open orders stay, unless it has cancel on disconnect."
            CommandDialog(
                self, self._client, title, about, [Typed("REVOKE")], lambda _: command, confirm="Revoke"
            ).open()
