"""A search of the whole record: its fields, above what it finds."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent

from terminal.floor.refusal import Refusal
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.date_range import DateRange
from terminal.ui.kit.fields import Choice, Text
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.keys import bind_keys
from terminal.ui.kit.progress import ProgressLine
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.watch import refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, Line, Paragraph, row
from terminal.ui.kit.words import series_text, side_text
from terminal.ui.orders.fields import LONGEST_SEARCH
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.queries import SearchHit

TYPING_PAUSE_MS = 250
ROWS_AT_A_TIME = 200
LONGEST_NUMBER = 200
_NUMBER_TIP = (
    "A fill's number, the id of an order, ticket or trade, or a feed's reference. An order's id finds its fills too. "
    "* stands for any text."
)


class RecordSearch(Card):
    """Finds fills, orders and trades. It reads only when asked, so the rows keep still as the floor trades."""

    def __init__(self, shell: Shell, kind: Choice) -> None:
        super().__init__("Search")
        self._shell, self._client = shell, shell.client
        client = shell.client
        self._number = Text("number", "Number or id", hint="Number or id", tip=_NUMBER_TIP)
        self._series = Text("series", "Series", hint="Series: xyz dec 50 c")
        self._kind, self._days = kind, DateRange(client, "all")
        self._class, self._member = Choice("class", "Class", {}), Choice("member", "Member", {})
        self._fields = (self._number, self._series, self._class, self._member)
        self._table = Table("Matches", match_columns(client), lambda match: match.place)
        self._count, self._trouble, self._progress = Line(look="muted"), Paragraph("warn"), ProgressLine()
        self._count.setAccessibleName("How many matches")
        self._why = Button("Why?  Enter", self._explain)
        self._more = Button("Find o&lder", self._find_older, tip="Or scroll to the end of the list.")
        self._rows: list[q.SearchHit] = []
        self._unread: dict[str, None] = {}
        self._asked: q.SearchRecord | None = None  # What the rows answer.
        self._latest: q.SearchHits | None = None
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._lay_out()
        self._connect()
        self._describe()

    def _lay_out(self) -> None:
        for field, longest in ((self._number, LONGEST_NUMBER), (self._series, LONGEST_SEARCH)):
            field.edit.setMaxLength(longest)
            field.edit.setClearButtonEnabled(True)
        again = Button("&Refresh", self.refresh, tip="Search the record as it stands now.")
        self._count.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.fill(
            row(self._class.box, self._member.box, self._days, None),
            self._trouble,
            (self._table, 1),
            self._progress,
            row(self._why, Button("Clear  Esc", self._clear), again, (self._count, 1), self._more),
            beside_title=((self._number.edit, 1), (self._series.edit, 1)),
        )
        self.setFocusProxy(self._number.edit)

    def _connect(self) -> None:
        client = self._client
        for signal in (*(field.changed for field in self._fields), self._days.changed, self._kind.changed):
            signal.connect(self._edited)
        for field in (self._number, self._series):
            field.edit.returnPressed.connect(self._go_to_matches)
            bind_keys(field.edit, {"Down": self._go_to_matches})
        bind_keys(self, {"Esc": self._clear, "Ctrl+F": self._go_to_number})
        self._pause.timeout.connect(self.refresh)
        self._progress.cancelled.connect(self._describe)
        self._table.picked.connect(self._describe)
        self._table.opened.connect(self._explain)
        self._table.verticalScrollBar().valueChanged.connect(self._scrolled)
        client.user_changed.connect(self._clear)
        client.user_changed.connect(self._edited)
        refresh_while_visible(self, self._offer, client.board_changed)

    def refresh(self) -> None:
        self._forget()
        if self.isVisible() and not self._client.board.locked:
            first, last = self._days.dates()
            self._asked = q.SearchRecord(
                kind=self._kind.value(),
                number=self._number.edit.text(),
                series=self._series.edit.text(),
                option_class=self._class.value(),
                member=self._member.value(),
                first=first,
                last=last,
            )
            self._ask(ROWS_AT_A_TIME, self._progress.start())
        self._describe()

    def abandon(self) -> None:
        self._pause.stop()
        self._progress.stop()

    def showEvent(self, event: QShowEvent) -> None:
        """A row that is selected keeps the list as it was left."""
        self._offer()
        if self._table.current() is None:
            self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.abandon()
        self._describe()

    def _offer(self) -> None:
        board = self._client.board
        self._class.offer({None: "Every class", **{symbol: symbol for symbol in sorted(board.classes)}})
        members = {id: f"{id} · {each.firm}" for id, each in sorted(board.members.items()) if board.sees_fills_of(each)}
        self._member.offer({None: "Every member" if board.scope.everything else "All that I may see", **members})

    def _edited(self) -> None:
        self._forget()
        self._pause.start()
        self._describe()

    def _forget(self) -> None:
        self.abandon()
        self._rows, self._unread, self._asked, self._latest = [], {}, None, None
        self._table.set_rows(())

    def _clear(self) -> None:
        for field in self._fields:
            field.reset()
        self._days.choose(None, None)
        if self.isVisible():
            self._go_to_number()

    def _ask(self, wanted: int, progress: q.Progress) -> None:
        """Goes on asking until there are so many rows, or no older days."""
        if self._asked is not None:
            before = self._latest.older if self._latest else None
            query = replace(self._asked, before=before, count=wanted - len(self._rows))
            show, refused = partial(self._show, wanted, progress), partial(self._refused, progress)
            self._client.ask(self, query, show, refused, key="search", progress=progress)

    def _show(self, wanted: int, progress: q.Progress, matches: q.SearchHits) -> None:
        if not self._progress.is_current(progress):
            return
        self._latest, self._rows = matches, [*self._rows, *matches.rows]
        self._unread |= dict.fromkeys(matches.unread)
        self._table.set_rows(self._rows)
        if self._table.hasFocus() and self._table.current() is None:
            self._table.selectRow(0)
        if matches.older and len(self._rows) < wanted:
            self._ask(wanted, progress)
        else:
            self._progress.stop()
        self._describe()

    def _refused(self, progress: q.Progress, refusal: Refusal) -> None:
        if self._progress.is_current(progress):
            self._progress.stop()
            self._describe(in_plain_words(refusal))

    def _find_older(self) -> None:
        if self._latest and self._latest.older and not self._progress.is_working:
            self._ask(len(self._rows) + ROWS_AT_A_TIME, self._progress.start())
            self._describe()

    def _scrolled(self, position: int) -> None:
        if position and position == self._table.verticalScrollBar().maximum():
            self._find_older()

    def _describe(self, refusal: str = "") -> None:
        latest, is_busy = self._latest, self._progress.is_working or self._pause.isActive()
        if is_busy:
            empty = "Searching…"
        elif latest and not latest.older:
            empty = "Nothing matches. An id must be whole, or have a * for the part that is left out."
        else:
            empty = "The search did not finish. Choose Refresh to start it again."
        self._table.say_when_empty(empty)
        count = f"{len(self._rows):,} {'match' if len(self._rows) == 1 else 'matches'}"
        back_to = f" so far, back to {latest.reached}" if latest and latest.older else ""
        self._count.setText(count + back_to if latest else "")
        self._trouble.setText(refusal or _left_out(list(self._unread)))
        self._trouble.setVisible(bool(self._trouble.text()))
        self._more.setEnabled(bool(latest and latest.older) and not is_busy)
        self._why.setEnabled(self._table.current() is not None)

    def _go_to_number(self) -> None:
        self._number.edit.setFocus(Qt.FocusReason.ShortcutFocusReason)

    def _go_to_matches(self) -> None:
        if self._pause.isActive():
            self.refresh()
        self._table.setFocus(Qt.FocusReason.ShortcutFocusReason)

    def _explain(self) -> None:
        match self._table.current():
            case q.SearchHit(kind="fill", id=id):
                self._shell.explain_fill.emit(int(id))
            case q.SearchHit(kind="order", id=id, day=day):
                self._shell.explain_order.emit(day, id)
            case q.SearchHit(kind="trade", id=id):
                self._shell.explain_trade.emit(id)


def _left_out(reasons: list[str]) -> str:
    if len(reasons) > 1:
        return f"The fills and orders of {len(reasons):,} days were left out. {reasons[0]}"
    return f"One day's fills and orders were left out. {reasons[0]}" if reasons else ""


def _tone(match: SearchHit) -> Tone | None:
    return None if match.stands else "faint"


def _side(match: SearchHit) -> str:
    return side_text(match.side, past=match.kind != "order") if match.side else ""


def _price(match: SearchHit) -> str:
    return str(match.price) if match.price is not None else "market" if match.kind == "order" else ""


def match_columns(client: DeskClient) -> list[Column[SearchHit]]:
    def when(match: SearchHit) -> str:
        entered = client.local(match.at)
        is_late = match.kind == "trade" and entered.date() != match.day  # Its time is not of its date.
        return str(match.day) if is_late else f"{match.day} {entered:%H:%M:%S}"

    return [
        Column("When", lambda m: (m.day, m.place), 17, text=when, tone=lambda m: "muted"),
        Column("What", lambda m: m.kind.capitalize(), 5, tone=_tone),
        Column(
            "Number", lambda m: (len(m.id), m.id), 15, stretch=True, text=lambda m: m.id, tone=_tone, keeps_end=True
        ),
        Column("Who", lambda m: m.who, 8, tone=_tone, tip="The member of a fill or a trade, or who sent an order"),
        Column("Side", _side, 8, tone=lambda m: _tone(m) or m.side, tip="The side of whoever is under Who"),
        Column("Against", lambda m: m.other, 8, tone=_tone, tip="Who answers for the other side of a fill"),
        Column("Size", lambda m: m.contracts, 5, True, tone=_tone, tip="Contracts"),
        Column(
            "Series",
            lambda m: m.series or m.option_class,
            19,
            text=lambda m: series_text(m.series) if m.series else m.option_class,
            tone=_tone,
        ),
        Column("Price", lambda m: m.price, 6, True, text=_price, tone=_tone, tip="For an order, its limit"),
        Column("Note", lambda m: m.note, 32, stretch=True, tone=lambda m: "muted" if m.stands else "bad", spare=1),
    ]
