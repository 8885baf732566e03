"""The tickets for an order and for a booking."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from terminal.floor import events as e
from terminal.floor.fields import TRADERS
from terminal.floor.refusal import Refusal
from terminal.floor.wording import MANUAL_REASONS
from terminal.ui.kit.checks import check_size
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import LEFT_OUT, Check, Choice, Field, Number, Text
from terminal.ui.kit.forms import Values
from terminal.ui.kit.watch import refresh_while_visible
from terminal.ui.kit.widgets import Button, Look
from terminal.ui.kit.words import new_id, series_text, shown_taker
from terminal.ui.orders.side_field import SideField
from terminal.ui.orders.ticket import Ticket

_ACCOUNTS = {"customer": "Public customer", "broker_dealer": "Broker-dealer"}
_BOOK_ACCOUNTS = {**_ACCOUNTS, "market_maker": "Market maker's quote"}


def _filled(events: Sequence[e.Event], id: str) -> list[str]:
    """Other orders may have woken in the same step, and their fills are not this one's."""
    taken: dict[object, Counter[str]] = {}
    for fill in events:
        if isinstance(fill, e.Fill) and fill.order == id:
            taken.setdefault(fill.price, Counter())[shown_taker(fill)] += fill.contracts
    return [
        f"Filled {shares.total():,} at {price}: {', '.join(f'{name} {size:,}' for name, size in shares.items())}."
        for price, shares in taken.items()
    ]


class _SizedTicket(Ticket):
    def __init__(self, client: DeskClient, command: str, verb: str, side: str, price: Text, *more: Field) -> None:
        self._size, self._price = Number("contracts", "Contracts"), price
        super().__init__(client, command, verb, [SideField(side), self._size, price, *more])

    def _forget_prices(self) -> None:
        self._price.reset()

    def _check(self, command: Values, send: Callable[[], object]) -> None:
        price = command.get(self._price.key, "the market")
        what = f"This is to {command['side']} {series_text(command['series'])} at {price}."
        check_size(self, command.get("contracts"), what, send)

    def _clear_size(self) -> None:
        """So that a stray Enter cannot send it again."""
        self._size.reset()
        self._size.edit.setFocus()


class OrderTicket(_SizedTicket):
    def __init__(self, client: DeskClient) -> None:
        self._lost_its_limit = False
        self._lasts = Check("good_till_cancelled", "Good till cancelled", tip="It outlasts the close")
        self._folded: list[Field] = [
            Text("good_till", "Good till", hint="15:30 or a date", tip="A time today, or a date such as 2027-03-19"),
            Number("min_contracts", "At least", hint="Any size", tip="The fewest contracts that it takes at one time"),
            Check("all_or_none", "All or none"),
            Check("immediate_or_cancel", "Immediate or cancel"),
            Check("facilitation", "A facilitation order", tip="Left out of the quarter's small-order share"),
        ]
        limit, account = Text("limit", "Limit", hint="At the market"), Choice("account", "Account", _ACCOUNTS)
        super().__init__(client, "order", "Send the order", "Order's side", limit, account, self._lasts, *self._folded)
        self._more = Button("", lambda: self._unfold(not self._is_unfolded), "quiet", "Other conditions")
        self._beside_button.insertWidget(0, self._more)
        self._unfold(False)

    def _unfold(self, is_unfolded: bool) -> None:
        """A condition that is folded away is forgotten, so that none is ever sent unseen."""
        self._is_unfolded = is_unfolded
        self._more.setText("Fewer ▴" if is_unfolded else "More ▾")
        for field in self._folded:
            field.reset()
            self.form.show_field(field.key, is_unfolded)

    def _start_afresh(self) -> None:
        super()._start_afresh()
        self._lost_its_limit = False
        self._unfold(False)

    def _forget_prices(self) -> None:
        if self._size.value() is not LEFT_OUT and self._price.value() is not LEFT_OUT:
            self._lost_its_limit = True
        super()._forget_prices()

    def _complete(self, values: Values) -> Values:
        lost_its_limit, self._lost_its_limit = self._lost_its_limit, False
        if lost_its_limit and "limit" not in values:
            message = "The limit was for another series. Type one, or press Enter again for a market order."
            raise Refusal("missing_field", message, "limit")
        if time := re.fullmatch(r"(\d\d?)(:\d\d(?::\d\d)?)", values.get("good_till", "")):
            values["good_till"] = f"{self._client.now().date()}T{time[1]:0>2}{time[2]}"
        return values | {"id": new_id("O")}

    def _after_sending(self, command: Values, events: Sequence[e.Event]) -> tuple[str, Look]:
        self._lasts.reset()
        self._unfold(False)
        self._clear_size()
        lines, id = _filled(events, command["id"]), command["id"]
        manual = next((event for event in events if isinstance(event, e.Manual) and event.order == id), None)
        if manual is None:
            return "\n".join(lines), "good"
        why = MANUAL_REASONS[manual.reason]
        if any(isinstance(event, e.OrderCancelled) and event.order == id for event in events):
            return "\n".join([*lines, f"{manual.contracts:,} cancelled at once. {why}."]), "warn"
        if manual.limit and manual.reason == "not_marketable":
            until = f", until {manual.good_till} at the latest" if manual.good_till else ""
            return "\n".join([*lines, f"{manual.contracts:,} resting in the book at {manual.limit}{until}."]), "good"
        where = f"resting at {manual.limit}, and for a person to execute" if manual.limit else "to the manual queue"
        return "\n".join([*lines, f"{manual.contracts:,} {where}. {why}."]), "warn"


class BookTicket(_SizedTicket):
    def __init__(self, client: DeskClient) -> None:
        self._member = Choice("member", "Member", {})
        self._account = Choice("account", "Account", {})
        super().__init__(client, "book", "Book it", "Side", Text("price", "Price"), self._account, self._member)
        self._account.changed.connect(self._offer)
        refresh_while_visible(self, self._offer, client.board_changed, client.class_chosen)
        self._choose_account()

    def _start_afresh(self) -> None:
        super()._start_afresh()
        self._choose_account()

    def _choose_account(self) -> None:
        user = self._client.board.user
        self._offer()
        self._account.choose("market_maker" if user and user.role == "market_maker" else "customer")
        self._offer()

    def _offer(self) -> None:
        """A member is named only by their own firm or an official, and never on a customer's booking."""
        board, user = self._client.board, self._client.board.user
        line = board.classes.get(self._client.symbol or "")
        own = [each.id for each in board.present(*TRADERS, "floor_broker") if board.speaks_for(each.firm)]
        seats = sorted((id for id in own if line and id in line.seats), key=lambda id: id != self._client.user)
        is_agent = user is None or user.role not in TRADERS or (line is not None and user.id == line.specialist)
        members: dict[str, list[object]] = {
            "customer": [LEFT_OUT] * is_agent,
            "broker_dealer": [*[LEFT_OUT] * is_agent, *own],
            "market_maker": [*seats],
        }
        self._account.offer({account: title for account, title in _BOOK_ACCOUNTS.items() if members[account]})
        self._member.offer({id: "None" if id is LEFT_OUT else str(id) for id in members.get(self._account.value(), ())})

    def _complete(self, values: Values) -> Values:
        return values | {"id": new_id("B")}

    def _after_sending(self, command: Values, events: Sequence[e.Event]) -> tuple[str, Look]:
        self._clear_size()
        entry = next(event for event in events if isinstance(event, e.Booked))
        booked = f"Booked: {entry.side} {entry.contracts:,} {series_text(entry.series)} at {entry.price}."
        return "\n".join([booked, *_filled(events, entry.id)]), "good"
