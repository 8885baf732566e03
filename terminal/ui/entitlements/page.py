"""The Entitlements page: my units in each class, what I got against what I was due, and what would gain a unit."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtWidgets import QStackedWidget, QWidget

from terminal.floor.fields import MAX_CONTRACTS, OFFICIALS, TRADERS
from terminal.floor.member import Member
from terminal.floor.refusal import Refusal
from terminal.floor.wording import counted, method_title
from terminal.rules.arithmetic import decimal_text
from terminal.rules.gaps import PROMISED_WEDGES
from terminal.rules.methods import METHODS
from terminal.rules.settings import Settings
from terminal.rules.turns import TurnWheel
from terminal.ui.answers.pane import ClassPane
from terminal.ui.entitlements.day_chart import PairChart, Point, StepChart
from terminal.ui.kit.date_range import DateRange
from terminal.ui.kit.fields import Choice, Number
from terminal.ui.kit.forms import Values
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.watch import Watch, refresh_while_visible
from terminal.ui.kit.widgets import Card, Line, Look, Paragraph, Split, column
from terminal.ui.kit.words import day_text, member_options, next_units_text, short_day
from terminal.ui.network.own_copy import OwnCopy
from terminal.ui.position.tables import signed
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.document import Document, rounded
from terminal.views.updates import Update


class ForecastPane(ClassPane):
    def __init__(self, shell: Shell, whose: Callable[[], Member | None]) -> None:
        self._whose = whose
        about = "See what one more trade in the crowd would earn in this class. Nothing is recorded."
        tried = Number("contracts", "Try a trade of", hint="contracts", blank=0, tip=about)
        super().__init__(shell, "What would gain a unit", about, (tried,), shows_title=False)
        shell.client.updated.connect(self._note)

    def _lay_out(self, name: str, about: str, answer: QWidget) -> None:
        card = Card(name).fill(self.form, (answer, 1), self.progress, beside_title=((self.save_buttons, 1),))
        self.setLayout(column(card))

    def question(self, values: Values) -> Callable[[q.Progress], Document]:
        symbol, tried = self.symbol(), values["contracts"]
        member = self._whose()
        if member is None or member.id not in self.client.board.classes[symbol].seats:
            raise Refusal("not_assigned", "Choose one of the classes above.")
        if not isinstance(tried, int):
            raise Refusal("bad_field", f"Give a whole number from 1 to {MAX_CONTRACTS:,}.", "contracts")
        return partial(self.client.desk.ask, q.ForecastUnits(symbol, member.id, tried))

    def _note(self, update: Update) -> None:
        if self.isVisible() and update.affects(q.ForecastUnits(self.client.symbol or "", "")):
            self.catch_up()


LEAST_REFRESH_S = 1.0
Account = q.Seat | q.EntitledDays


class Row(NamedTuple):
    seat: q.Seat
    history: q.EntitledDays | None  # With the open day. None until the closed days have been read.

    @property
    def has_wheel(self) -> bool:
        return METHODS[self.seat.method].wheel is not None

    @property
    def change(self) -> int:
        units, coming = self.seat.units, self.seat.next_units
        return 0 if units is None or coming is None else coming - units


def _next_tone(row: Row) -> Tone | None:
    return "good" if row.change > 0 else "warn" if row.change < 0 else None


def _gap(account: Account) -> str:
    return signed(account.received - rounded(account.due, 1))


def gap_verdict(seat: q.Seat, settings: Settings) -> tuple[str, Look]:
    """Say whether the latest day's gap is within what the class's rule promises."""
    method, gap = METHODS[seat.method], seat.received - seat.due
    if method.wheel is None:
        return f"{seat.option_class} has no wheel, so nothing is due.", "muted"
    size = (
        f"{abs(seat.received - rounded(seat.due, 1)):,} contracts {'ahead of' if gap > 0 else 'behind'}"
        if gap
        else "level with"
    )
    standing = f"{seat.holder} is {size} its due in {seat.option_class} for the day."
    if method.wheel is not TurnWheel:
        return f"{standing} This wheel shares turns and not contracts, so its rule sets no limit to the gap.", "muted"
    promised = PROMISED_WEDGES * settings.wedge * settings.unit_contracts
    promise = f"the rule's promise of three wedges, or {promised:,} contracts, either way"
    if abs(gap) <= promised:
        return f"{standing} That is within {promise}.", "good"
    return f"{standing} That is beyond {promise}. Ask a supervisor to look at it.", "warn"


def _account_columns(*, today: bool) -> list[Column[Row]]:
    def account(row: Row) -> Account | None:
        if today:
            return row.seat if row.has_wheel else None
        return row.history if row.history and row.history.days else None

    def figure(title: str, value: Callable[[Account], object], text: Callable[[Account], str], tip: str) -> Column[Row]:
        return Column(
            f"{title} today" if today else title,
            lambda row: None if (its := account(row)) is None else value(its),
            8,
            True,
            text=lambda row: "" if (its := account(row)) is None else text(its),
            tip=f"{tip}, {'today' if today else 'on the chosen days'}",
        )

    return [
        figure("Due", lambda a: a.due, lambda a: decimal_text(a.due, 1), "Your share of what came while you were on"),
        figure("Got", lambda a: a.received, lambda a: f"{a.received:,}", "What the wheel gave you, busted fills too"),
        figure("Gap", lambda a: a.received - a.due, _gap, "Got less due"),
    ]


_COLUMNS: list[Column[Row]] = [
    Column("Class", lambda row: row.seat.option_class, 7),
    Column("Method", lambda row: method_title(row.seat.method), 15, tone=lambda row: "muted", spare=3),
    Column("Holder", lambda row: row.seat.holder, 9, tip="You, or your firm where its members share units", spare=2),
    Column(
        "On",
        lambda r: "● on" if r.seat.is_on else "○ off",
        5,
        tone=lambda r: "good" if r.seat.is_on else "muted",
        spare=4,
    ),
    Column(
        "Ratio", lambda r: r.seat.ratio, 5, True, text=lambda r: f"{r.seat.ratio}%" if r.seat.ratio else "", spare=1
    ),
    Column("Units", lambda row: row.seat.units, 5, True, tip="In force for this Trading Period"),
    Column(
        "Next",
        lambda row: row.seat.next_units,
        9,
        True,
        text=lambda row: next_units_text(row.seat.units, row.seat.next_units),
        tone=_next_tone,
        tip="In the next period",
    ),
    *_account_columns(today=True),
    *_account_columns(today=False),
]


class EntitlementsPage(QWidget):
    """Shows one member's classes. The closed days are read once, and only the open day's figures follow the fills."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._client = client = shell.client
        self._member, self._days = Choice("member", "Whose entitlements", {}), DateRange(client, "month")
        self._table = Table("Entitlements", _COLUMNS, lambda row: row.seat.option_class)
        self._units, self._received = StepChart("Chart of units"), PairChart("Chart of got against due")
        self._note, self._of_units, self._of_received = (Line(look="muted") for _ in range(3))
        self._verdict, self.forecast = Paragraph(), ForecastPane(shell, self._whose)
        self._verdict.setAccessibleName("Gap against the promise")
        below = Split(
            "entitlements-below",
            (self.forecast, 50),
            (Card("Units").fill((self._units, 1), beside_title=((self._of_units, 1),)), 20),
            (Card("Got against due").fill(self._of_received, (self._received, 1)), 30),
        )
        seats = Card("Entitlements").fill(
            (self._table, 1), self._verdict, beside_title=(self._member.box, self._days, (self._note, 1))
        )
        self.setLayout(column(Split("entitlements-rows", (seats, 42), (below, 58), stacked=True)))
        self.setFocusProxy(self._table)
        refresh_while_visible(self, self._offer_members, client.board_changed)
        self._seats = Watch(self, client, self._seats_query, self._show, least_s=LEAST_REFRESH_S)
        self._history = Watch(self, client, self._history_query, self._show, client.board_changed)
        self._member.changed.connect(lambda: self._start_afresh(self._seats))
        for signal in (self._member.changed, self._days.changed):
            signal.connect(lambda: self._start_afresh(self._history))
        self._table.picked.connect(self._draw)
        self._table.picked.connect(self._follow_row)
        self._member.changed.connect(self.forecast.refresh)
        client.user_changed.connect(self._start_with_user)
        self._table.opened.connect(lambda: self._open_wheel(shell))
        client.class_chosen.connect(lambda: self._table.pick(client.symbol))
        refresh_while_visible(self, self._show, client.link_changed)

    def _offer_members(self) -> None:
        """Offer the member first, and then the others whose trades they may see."""
        board = self._client.board
        members = [each for each in board.present(*TRADERS) if board.sees_fills_of(each)]
        self._member.offer(member_options(sorted(members, key=lambda each: each.id != self._client.user)))
        self._member.box.setVisible(len(members) > 1)

    def _start_with_user(self) -> None:
        self._member.offer({})
        self._offer_members()

    def _whose(self) -> Member | None:
        return self._client.board.members.get(self._member.value())

    def _follow_row(self) -> None:
        if row := self._table.current():
            self._client.choose_class(row.seat.option_class)

    def _seats_query(self) -> q.ListSeats | None:
        return q.ListSeats(member.id) if (member := self._whose()) else None

    def _history_query(self) -> q.ListEntitledDays | None:
        return q.ListEntitledDays(member.id, member.firm, *self._days.dates()) if (member := self._whose()) else None

    def _start_afresh(self, watch: Watch[Any]) -> None:
        watch.answer = None
        self._show()
        watch.refresh()

    def _with_latest_day(self, seat: q.Seat) -> q.EntitledDays | None:
        if self._history.answer is None:
            return None
        closed, day = self._history.answer.get(seat.option_class, q.EntitledDays()), self._client.board.day
        first, last = self._days.dates()
        is_wanted = day is not None and (first or day) <= day <= (last or day) and METHODS[seat.method].wheel
        if day is None or not is_wanted or (closed.days and closed.days[-1].day == day):
            return closed
        latest = q.EntitledDay(day, seat.units, rounded(seat.due), seat.received)
        return q.EntitledDays((*closed.days, latest), closed.due + seat.due, closed.received + seat.received)

    def _show(self, _: object = None) -> None:
        seats, is_connected = self._seats.answer, self._client.link.connected
        self._table.set_rows([Row(seat, self._with_latest_day(seat)) for seat in seats or ()])
        if seats and self._table.current() is None:
            symbols = [seat.option_class for seat in seats]
            self._table.pick(self._client.symbol if self._client.symbol in symbols else symbols[0])
        if seats is None and self._whose():
            self._table.say_when_empty("Reading…" if is_connected else "This desk is cut off.")
        else:
            self._table.say_when_empty("No class is assigned. A supervisor assigns one under Administration.")
        if seats and not is_connected:
            self._note.say("As it stood when the desk was cut off.", "warn")
        else:
            self._note.say("Enter shows the class's wheel." if seats else "", "muted")
        self._draw()

    def _draw(self) -> None:
        row = self._table.current()
        line = self._client.board.classes.get(row.seat.option_class) if row else None
        self._verdict.say(*(gap_verdict(row.seat, line.settings) if row and line else ("", "")))
        history = row.history if row else None
        days = history.days if history else ()
        units = [
            Point(short_day(each.day), f"{day_text(each.day)}: {_units_text(each.units)}", each.units) for each in days
        ]
        if row and row.seat.next_units is not None and days and days[-1].day == self._client.board.day:
            coming = row.seat.next_units
            units.append(
                Point("Next", f"Next period, as things stand: {_units_text(coming)}", coming, is_projected=True)
            )
        received = [
            Point(short_day(day), f"{day_text(day)}: due {due:,}, got {got:,}", got, float(due))
            for day, _, due, got in days
        ]
        no_units, nothing = self._why_empty(row)
        self._units.present(units if any(point.value is not None for point in units) else (), no_units)
        self._received.present(received if any(point.value or point.beside for point in received) else (), nothing)
        name = f"{row.seat.holder} in {row.seat.option_class}" if row else ""
        self._of_units.setText(name)
        totals = history and f"□ due {decimal_text(history.due, 1)}   ■ got {history.received:,}   gap {_gap(history)}"
        self._of_received.setText(totals if totals and self._received.points else "")

    def _why_empty(self, row: Row | None) -> tuple[str, str]:
        if row is None:
            return "", ""
        if row.history is None:
            return ("Reading the record…" if self._client.link.connected else "This desk is cut off.",) * 2
        symbol, method = row.seat.option_class, method_title(row.seat.method)
        no_units = f"{symbol} is on {method}, where units are not earned."
        nothing = "Nothing was due on these days." if row.has_wheel else f"{symbol} has no wheel, so nothing is due."
        return (
            no_units if row.seat.units is None and row.seat.next_units is None else "No units on these days.",
            nothing,
        )

    def _open_wheel(self, shell: Shell) -> None:
        if row := self._table.current():
            self._client.choose_class(row.seat.option_class)
            shell.show_page("Wheel")


def _units_text(units: int | None) -> str:
    return "no units are earned" if units is None else counted(units, "unit")


def install(shell: Shell) -> None:
    page = EntitlementsPage(shell)
    shell.closing.connect(page.forecast.abandon)
    faces = QStackedWidget()
    faces.addWidget(page)
    faces.setFocusProxy(page)
    if shell.client.desk.file is None and not shell.client.desk.is_single_file:
        faces.addWidget(OwnCopy(shell))
        refresh_while_visible(
            faces, lambda: faces.setCurrentIndex(not shell.client.link.connected), shell.client.link_changed
        )
    shell.add_page("Entitlements", faces, "Ctrl+Shift+E", roles={*TRADERS, *OFFICIALS})
