"""The trades that await a witness, to confirm or reject."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QWidget

from terminal.floor import commands as c
from terminal.floor.outcome import Outcome
from terminal.floor.wording import counted
from terminal.ui.frame.command_forms import form_for, open_form, reason
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.forms import CommandDialog, Values, in_plain_words
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.watch import Watch, when_day_changes
from terminal.ui.kit.widgets import Button, Card, Label, Line, Paragraph, row
from terminal.ui.kit.words import capitalized, series_text, short_day, side_text
from terminal.ui.shell import Shell
from terminal.ui.trades.witness import call_witness, who_can_confirm
from terminal.views import queries as q

_KEYS = "C confirms · R rejects · Space marks one, M those that name you, Ctrl+A all"


class _PendingTable(Table[q.PendingTrade]):
    def __init__(self, columns: Sequence[Column[q.PendingTrade]], keys: dict[int, Callable[[], None]]) -> None:
        super().__init__("Pending trades", columns, lambda trade: trade.id, "None is pending.")
        self._keys = keys

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_plain = event.modifiers() == Qt.KeyboardModifier.NoModifier and event.key() != Qt.Key.Key_A
        act = self._keys.get(event.key()) if is_plain or event.matches(QKeySequence.StandardKey.SelectAll) else None
        if act is None:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():  # A key held down must not vouch for trades unseen.
            act()


class PendingTrades(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Awaiting a witness")
        self._shell, client = shell, shell.client
        self._marked: set[str] = set()
        self._trades: Sequence[q.PendingTrade] = ()
        self._is_sending = False
        terms = "Shown to the firm, the broker that it names, the class's specialist and officials."
        columns: list[Column[q.PendingTrade]] = [
            Column("", lambda t: "✓" * (t.id in self._marked), 2, tone=lambda t: "accent"),
            *trade_columns(client),
            Column("Series", lambda t: t.series and series_text(t.series, with_root=False), 13, tip=terms),
            Column("Side", lambda t: t.side and side_text(t.side, past=True), 8, tone=lambda t: t.side, spare=1),
            Column("Price", lambda t: t.price, 6, True, tip=terms),
            Column("Waits for", self._waits_for, 28, stretch=True, tone=lambda t: "good" if t.may_witness else "muted"),
        ]
        key = Qt.Key
        keys: dict[int, Callable[[], None]] = {key.Key_C: self._confirm, key.Key_R: self._reject}
        keys |= {key.Key_Space: self._mark_one, key.Key_M: self._mark_named, key.Key_A: self._mark_all}
        self.table = _PendingTable(columns, keys)
        self._count, self._outcome, self._hint = Line(look="muted"), Line(), Line(_KEYS, "muted")
        self._outcome.setAccessibleName("Outcome of witnessing")
        self._mark = Button("Mark all", self._mark_all)
        self._confirming = Button("Confirm", self._confirm, "primary")
        self._rejecting = Button("Reject…", self._reject)
        self._calling = Button("A witness is here…", self._call_witness, tip="They confirm it with their passphrase.")
        beside = ((self._count, 1), self._calling, self._mark, self._rejecting, self._confirming)
        self._units = UnitsAtStake()
        self.fill((self.table, 1), self._units, row((self._outcome, 1), self._hint), beside_title=beside)
        self.setFocusProxy(self.table)
        self.table.picked.connect(self._offer)
        self.table.doubleClicked.connect(lambda: self._mark_one(move_on=False))
        client.link_changed.connect(self._offer)
        client.user_changed.connect(self._outcome.clear)
        self._watch = Watch(self, client, q.ListPending, self._show, least_s=0.3)
        Watch(self, client, q.ListPendingUnits, self._units.present, least_s=1)
        self._show(None)
        when_day_changes(client, self._outcome.clear)

    def _waits_for(self, trade: q.PendingTrade) -> str:
        who = capitalized(who_can_confirm(trade))
        if trade.may_witness and trade.awaits == "own_firm":
            who = f"You: {trade.by} entered it"
        elif trade.may_witness:
            who = "You, by name" if trade.broker == self._shell.client.user else "You, or another witness"
        return f"{who} · a ticket's share" if trade.is_share else who

    def _show(self, page: q.Page[q.PendingTrade] | None) -> None:
        """A trade that another witness settles takes the selection with it, so that no key lands on another."""
        was_empty = not self._trades
        self._trades, total = (page.rows, page.total) if page else ((), 0)
        self._marked &= {trade.id for trade in self._trades}
        shown = f", of which the first {len(self._trades):,} are shown" * (total > len(self._trades))
        self._count.setText(f"{counted(total, 'trade')}{shown}" if total else "")
        self._redraw()
        if was_empty and self.window().focusWidget() is self.table:
            self.table.selectRow(0)

    def _redraw(self) -> None:
        self.table.set_rows(self._trades)
        self._offer()

    def _chosen(self) -> list[q.PendingTrade]:
        """Those that are marked, or else the one that is selected."""
        current = self.table.current()
        marked = [trade for trade in self.table.rows if trade.id in self._marked]
        return marked or ([current] if current and current.may_witness else [])

    def _offer(self) -> None:
        client, chosen = self._shell.client, self._chosen()
        for part in (self._mark, self._confirming, self._rejecting, self._hint):
            part.setVisible(any(trade.may_witness for trade in self._trades))
        self._calling.setVisible(client.link.connected and not all(trade.may_witness for trade in self._trades))
        self._confirming.setText(f"Confirm {len(chosen):,}" if self._marked else "Confirm")
        for button in (self._confirming, self._rejecting):
            button.setEnabled(bool(chosen) and client.link.connected)

    def _toggle(self, trades: Sequence[q.PendingTrade]) -> None:
        ids = {trade.id for trade in trades if trade.may_witness}
        self._marked = self._marked - ids if ids <= self._marked else self._marked | ids
        self._redraw()

    def _mark_one(self, *, move_on: bool = True) -> None:
        if current := self.table.current():
            self._toggle([current])
            if move_on and (following := self._after([current])):
                self.table.pick(following)

    def _mark_named(self) -> None:
        self._toggle([trade for trade in self._trades if trade.broker == self._shell.client.user])

    def _mark_all(self) -> None:
        self._toggle(self._trades)

    def _after(self, trades: Sequence[q.PendingTrade]) -> str | None:
        rows = self.table.rows
        return next((each.id for each in rows[rows.index(trades[-1]) + 1 :] if each.may_witness), None)

    def _confirm(self) -> None:
        """Each stands by itself, since another witness may have settled one meanwhile."""
        client, chosen = self._shell.client, self._chosen()
        if not chosen:
            self._outcome.say("Select a trade that waits for you.", "warn")
        elif not self._is_sending:
            self._is_sending, commands = True, [c.ConfirmTrade(id=trade.id) for trade in chosen]
            following = None if self._marked else self._after(chosen)

            def failed(message: str) -> None:
                self._is_sending = False
                self._outcome.say(message, "bad")

            client.act(
                self,
                lambda: client.desk.submit_all(commands),
                lambda outcomes: self._confirmed(chosen, outcomes, following),
                lambda refusal: failed(in_plain_words(refusal)),
            )

    def _confirmed(self, chosen: Sequence[q.PendingTrade], outcomes: Sequence[Outcome], following: str | None) -> None:
        self._is_sending = False
        done = [trade for trade, outcome in zip(chosen, outcomes, strict=True) if outcome.refusal is None]
        said = f"Confirmed {_named(done)}." if done else ""
        if refusal := next((outcome.refusal for outcome in outcomes if outcome.refusal), None):
            said += f" {counted(len(chosen) - len(done), 'trade')} not confirmed: {in_plain_words(refusal)}"
        self._outcome.say(said.strip(), "warn" if refusal else "good")
        self._marked.clear()
        self._trades = [trade for trade in self._trades if trade not in done]
        self._redraw()
        self.table.pick(following)
        self._watch.refresh()

    def _call_witness(self) -> None:
        current = self.table.current()
        call_witness(self._shell, current.id if current else None)

    def _reject(self) -> None:
        if chosen := self._chosen():
            open_form(self._shell, "reject_trade", {"trades": chosen})


def _named(trades: Sequence[q.PendingTrade]) -> str:
    if len(trades) == 1:
        return f"the trade of {trades[0].contracts:,} {trades[0].option_class} by {trades[0].member}"
    return f"{counted(len(trades), 'trade')} of {counted(sum(each.contracts for each in trades), 'contract')}"


@form_for("reject_trade")
def reject(shell: Shell, given: Values) -> None:
    trades: Sequence[q.PendingTrade] = given["trades"]
    about = "A rejected trade stays on record, void. Its member is told who rejected it, and why."
    if any(trade.is_share for trade in trades):
        about += " The fills of a ticket's share stand, and the supervisors are told."

    def build(values: Values) -> list[Values]:
        return [{"do": "reject_trade", "id": trade.id, **values} for trade in trades]

    CommandDialog(shell, shell.client, f"Reject {_named(trades)}", about, [reason()], build, confirm="Reject").open()


@form_for("confirm_trade")
def show_pending(shell: Shell, given: Values) -> None:
    """Confirming needs no form, so this leads to the list."""
    shell.show_page("Pending")


ROWS_AT_THE_CLOSE = 6


def trade_columns(client: DeskClient) -> list[Column[q.PendingTrade]]:
    """What every witness may see."""

    def when(trade: q.PendingTrade) -> str:
        entered = client.local(trade.at)
        return f"{short_day(trade.date)} {f'{entered:%H:%M}' if entered.date() == trade.date else 'late'}"

    def date_tone(trade: q.PendingTrade) -> Tone:
        return "muted" if client.local(trade.at).date() == trade.date else "warn"

    late = "The trade's date, and the time at which it was entered. It is late if that was on a later day."
    return [
        Column("When", lambda t: (t.date, t.at), 11, text=when, tone=date_tone, tip=late),
        Column("Class", lambda t: t.option_class, 7),
        Column("Member", lambda t: t.member, 7),
        Column("Firm", lambda t: t.firm, 9, tone=lambda t: "muted", spare=2),
        Column("Contracts", lambda t: t.contracts, 8, True),
        Column("Broker", lambda t: t.broker, 7, tone=lambda t: "accent" if t.broker == client.user else "muted"),
    ]


def still_pending(client: DeskClient, page: q.Page[q.PendingTrade]) -> list[QWidget]:
    """For the dialog that closes the day."""
    if not page.total:
        return []
    table = Table("Still pending", trade_columns(client), lambda trade: trade.id)
    table.set_rows(page.rows)
    table.setFixedHeight((min(page.total, ROWS_AT_THE_CLOSE) + 1) * table.verticalHeader().defaultSectionSize() + 8)
    words = f"Still pending: {counted(page.total, 'trade')}. Each earns nothing until a witness confirms it."
    return [Label(words, "warn", wrap=True), table]


class UnitsAtStake(Paragraph):
    """Says how the firm's pending trades would change its units, and is hidden while there are none."""

    def __init__(self) -> None:
        super().__init__("accent")
        self.setAccessibleName("Units with and without")
        set_tip(self, "As things stand, with everyone who is assigned signed on.")
        self.hide()

    def present(self, lines: Sequence[q.PendingUnits] | None) -> None:
        each = (
            f"{x.holder} in {x.option_class}: {x.with_them:,} with them, {x.without:,} without" for x in lines or ()
        )
        self.setText(f"Next units, by your firm's pending trades. {'; '.join(each)}." if lines else "")
        self.setVisible(bool(lines))
