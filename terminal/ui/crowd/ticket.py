"""The crowd ticket. It works the split out, and nobody can type over it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from terminal.floor import events as e
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.refusal import Refusal
from terminal.floor.wording import awaited
from terminal.rules.nbbo import Market
from terminal.ui.crowd import approval
from terminal.ui.crowd.legs import LegFields, Legs
from terminal.ui.crowd.responses import RULES, Responses, allowed_rules
from terminal.ui.crowd.snapshot import SnapshotPanel
from terminal.ui.crowd.split import LISTED_FIELD, LiveSplit, summary
from terminal.ui.kit.checks import check_size
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Choice, Number
from terminal.ui.kit.forms import Values
from terminal.ui.kit.keys import bind_keys
from terminal.ui.kit.watch import refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, Chip, Label, boxed, column, is_enter, row, scrolling
from terminal.ui.kit.words import new_id
from terminal.ui.orders.filling import APPROVABLE
from terminal.ui.orders.words import order_text
from terminal.ui.trades.forms import KINDS

LEAST_LINES = 14


class CrowdTicketCard(Card):
    def __init__(self, client: DeskClient) -> None:
        super().__init__("Crowd ticket")
        self._client, self._id, self._is_sending = client, new_id("C"), False
        self._order: OpenOrder | None = None
        self._sends_when_priced = False
        self._contracts, self._book = Number("contracts", "Order size"), Number("book", "Booked ahead", hint="0")
        self._rule, self._kind = Choice("rule", "Rule", RULES), Choice("kind", "Kind", KINDS)
        self._legs, self._snapshot = Legs(client, self._contracts), SnapshotPanel(client)
        self._responses, self._approval = Responses(client), approval.Approval(client)
        self._split = LiveSplit(client, self._responses, self._command)
        self._queued = Chip()
        self._confirm = Button("Confirm  Ctrl+Enter", self._submit, "primary")
        self._book.edit.setFixedWidth(7 * self.fontMetrics().horizontalAdvance("0"))
        self._book_term = boxed(row(Label(self._book.title, "muted"), self._book.edit))
        terms = row(
            self._rule.box, self._kind.box, self._book_term, self._legs.add_button, self._legs.drop_button, None
        )
        self._area = scrolling(boxed(column(self._legs, terms, self._responses, None)))
        self._area.setMinimumHeight(LEAST_LINES * self.fontMetrics().height())
        self.fill(
            (self._area, 1),
            self._approval,
            row((self._split, 1), Button("Clear", self.clear), self._confirm),
            beside_title=(self._queued, None, self._snapshot),
        )
        self.title.setMinimumHeight(self._confirm.sizeHint().height())
        self.setFocusProxy(self._contracts.edit)
        # A button's own Alt key presses it only after a pause, in which what is typed next would be lost.
        bind_keys(self, {"Alt+L": self._legs.add_button.click, "Alt+S": self._snapshot.again.click})
        for signal in (self._contracts.changed, self._legs.edited):
            signal.connect(self._edited)
        for signal in (self._contracts.changed, self._legs.edited, self._legs.market_moved, self._snapshot.changed):
            signal.connect(self._terms_changed)
        for signal in (self._book.changed, self._kind.changed, self._approval.changed):
            signal.connect(self._split.work_out)
        self._rule.changed.connect(lambda: self._responses.follow_rule(self._rule.value()))
        self._rule.changed.connect(self._split.work_out)
        self._legs.series_changed.connect(lambda: self._snapshot.follow(self._legs.series))
        self._split.judged.connect(self._judged)
        client.user_changed.connect(self.clear)
        client.class_chosen.connect(lambda: self.clear() if self._order else self._take(None))
        refresh_while_visible(self, self._refresh, client.board_changed, client.class_chosen, client.link_changed)
        self._take(None)

    def take_order(self, order: OpenOrder) -> None:
        """Start a ticket that fills an order of the manual queue."""
        self._client.choose_class(order.option_class)
        self.clear()
        self._take(order)
        self._contracts.edit.setText(str(order.contracts))
        self._legs.legs[0].price.edit.setFocus()

    def clear(self) -> None:
        self._id = new_id("C")
        self._take(None)
        for field in (self._contracts, self._book, self._kind):
            field.reset()
        self._split.say("")
        self._responses.enter()

    def _take(self, order: OpenOrder | None) -> None:
        self._order = order
        limit = f" at {order.limit or 'the market'}" if order else ""
        about = f"Filling {order_text(order.side, order.contracts, order.series)}{limit}" if order else ""
        self._queued.state(about, "accent")
        self._legs.take(order)

    def _refresh(self) -> None:
        line = self._client.board.classes.get(self._client.symbol or "")
        self._rule.offer(allowed_rules(line.settings if line else None))
        self._confirm.setEnabled(self._client.may("crowd_order") and not self._is_sending)
        self._terms_changed()

    def _terms_changed(self) -> None:
        """A ticket that names its series meets the real book, so what is booked ahead is not asked."""
        board, legs, size = self._client.board, self._legs.legs, self._contracts.value()
        self._book_term.setVisible(not (self._legs.series or len(legs) > 1))
        line = board.classes.get(self._client.symbol or "")
        if line and isinstance(size, int) and size and all(map(self._is_at_our_price, legs)):
            # Nobody else may bind the specialist to more than the size for which their quote is firm.
            ratio = max(ratio if isinstance(ratio := leg.ratio.value(), int) else 1 for leg in legs)
            firm_for = size if self._client.user == line.specialist else line.settings.guarantee // max(1, ratio)
            self._responses.list_specialist(line.specialist if firm_for else None, min(size, firm_for))
        else:
            self._responses.list_specialist(None)
        if not self._is_sending:
            self._split.work_out()
        if self._sends_when_priced and not self._legs.awaits_prices:
            self._sends_when_priced = False
            self._submit()

    def _edited(self) -> None:
        """An approval, or a confirmation that waits, was for the ticket as it stood."""
        self._sends_when_priced = False
        self._approval.withdraw()

    def _is_at_our_price(self, leg: LegFields) -> bool:
        """By the snapshot while it lasts and the price is within it, as the floor will judge."""
        live, price = leg.market, leg.typed_price
        if live is None or price is None:
            return False
        then = self._snapshot.market(live.series)
        is_within = then is not None and (then.bid or price) <= price <= (then.ask or price)
        return price == (then if then and is_within else Market(live.bid.ours, live.ask.ours)).ours(leg.side.value())

    def _command(self) -> Values | None:
        """Raises Refusal."""
        asked = (self._contracts, self._rule, self._kind, *([] if self._book_term.isHidden() else [self._book]))
        values = {key: value for field in asked for key, value in field.entries().items()}
        values |= self._legs.values() | self._responses.values()
        if "contracts" not in values or not (values["responses"] or values.keys() & {"book", "series", "legs"}):
            return None
        order = {"order": self._order.order} if self._order else {}
        fixed = {"do": "crowd_order", "id": self._id, "class": self._client.symbol}
        return fixed | order | values | self._snapshot.entries() | self._approval.entries()

    def _judged(self, refusal: Refusal | None) -> None:
        field = refusal.field if refusal and refusal.reason != "missing_field" else None
        at = LISTED_FIELD.match(f"`{field}`")
        self._legs.mark_wrong(*((int(at[2]), at[3]) if at and at[1] == "legs" else (0, field)))
        if refusal and refusal.reason in APPROVABLE:
            self._approval.offer()

    def _submit(self) -> None:
        try:
            command = self._command()
        except Refusal as refusal:
            self._split.refuse(Refusal("bad_series", refusal.message, refusal.field))
            return
        if command is None:
            return
        if "series" in command and "price" not in command:
            self._split.refuse(Refusal("bad_price", "Give the price that the crowd answered at.", "price"))
            return
        if self._legs.awaits_prices:  # Whether the specialist is on the ticket depends on them.
            self._sends_when_priced = True
            return
        if not command["responses"] and self._split.fills_nothing:
            self._split.say("Nobody has answered yet, and nothing in the book meets it.", "bad")
            return
        ratios = [ratio for leg in command.get("legs", ()) if isinstance(ratio := leg["ratio"], int)]
        size = command["contracts"] * (sum(ratios) or 1) if isinstance(command["contracts"], int) else None
        signed = command | self._approval.entries(with_passphrase=True)
        check_size(self, size, "Each member's share becomes a trade.", lambda: self._send(signed))

    def _send(self, command: Values) -> None:
        self._is_sending = True
        self._refresh()
        self._client.submit(self, command, self._stored, self._refused)

    def _stored(self, events: Sequence[e.Event]) -> None:
        ticket = next(event for event in events if isinstance(event, e.CrowdTicket))
        self._is_sending = False
        self.clear()
        self._refresh()
        shares = ", ".join(f"{share.to} {share.contracts:,}" for share in events if isinstance(share, e.Share))
        pending = (event for event in events if isinstance(event, e.TradeRecorded) and event.pending)
        witness = "".join(f" {trade.member}'s share awaits {awaited(trade)}." for trade in pending)
        witness += " It earns no units, since AUTO-X is off." * (not ticket.earns)
        self._split.say(f"Recorded. {summary(ticket)} {shares}.{witness}", "good")
        self.setFocus()

    def _refused(self, refusal: Refusal) -> None:
        self._is_sending = False
        self._confirm.setEnabled(self._client.may("crowd_order"))
        if refusal.field in approval.FIELDS and self._approval.isVisible():
            self._approval.refuse(refusal)
        else:
            self._split.refuse(refusal)

    def _after_enter(self, widget: QWidget | None) -> QWidget:
        """Enter goes through what every ticket needs. Tab reaches the rest."""
        of_legs = (field.widget for leg in self._legs.legs for field in leg.fields)
        for every in ((self._contracts.edit, *of_legs), self._approval.widgets):
            usable = [each for each in every if each.isVisible() and each.isEnabled()]
            if widget in usable[:-1]:
                return usable[usable.index(widget) + 1]
        return self._responses.after_enter(widget)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not is_enter(event):
            super().keyPressEvent(event)
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._confirm.click()
        else:
            following = self._after_enter(self.focusWidget())
            following.setFocus(Qt.FocusReason.TabFocusReason)
            if self._area.isAncestorOf(following):
                self._area.ensureWidgetVisible(following, 0, 0)
