"""The one line that asks for attention. It is in the status bar, so it moves nothing. It never opens a dialog."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QSizePolicy

from terminal.floor import events as e
from terminal.ui.fills.deals import deal_text
from terminal.ui.frame.command_forms import open_form
from terminal.ui.frame.signing_forms import sign_on, with_last_limit
from terminal.ui.kit.dialog import Dialog
from terminal.ui.kit.widgets import GAP, Button, Label, Line, restyle, row
from terminal.ui.kit.words import capitalized, day_text, series_text
from terminal.ui.orders.listing import awaiting_quotes, open_sheet
from terminal.ui.shell import Shell
from terminal.views.queries import Board


def own_news(event: e.Event, board: Board) -> str | None:
    user = board.user.id if board.user else None
    if user is None:
        return None
    if isinstance(event, e.FillBusted) and user in (event.fill.member, event.fill.order_member):
        return f"Fill {event.fill.id}, in which you {deal_text([event.fill], user)}, was busted: {event.reason}"
    if isinstance(event, e.TradeRejected) and event.member == user:
        return f"{event.by} rejected your trade of {event.contracts:,} {event.option_class}: {event.reason}"
    if isinstance(event, e.Unbooked) and event.member == user and event.cause == "self_trade":
        quote = f"{event.contracts:,} {series_text(event.series)}"
        return f"Your quote for {quote} was withdrawn, since it would have traded with your own firm."
    if isinstance(event, e.Unbooked) and event.member == user and event.cause == "halt":
        return f"The halt has withdrawn your quotes in {event.option_class}. Book them again."
    if isinstance(event, e.Halted) and user == board.classes[event.option_class].specialist:
        return f"The halt has withdrawn our quotes in {event.option_class}. Orders wait until we quote again."
    if isinstance(event, e.SignedOff) and event.member == user and (event.by != user or event.cause != "own"):
        return _signed_off(event, board)
    return None


def _signed_off(event: e.SignedOff, board: Board) -> str:
    where, limit = event.option_class, board.last_limit(event.option_class, event.member)
    if event.cause == "limit":
        size = f" of {limit.contracts:,} contracts in {limit.seconds:,} s" if limit else ""
        return f"Your own limit{size} has signed you off in {where}."
    why = {"post": "you are required at another post", "assignment": "your assignment changed"}.get(event.cause)
    why = why or event.reason
    return f"You were signed off in {where}{f' by {event.by}' if event.by else ''}{f': {why}' if why else ''}"


KEPT_NOTICES = 5


class BannerMessage(NamedTuple):
    text: str
    wash: str
    button: str = ""
    act: Callable[[], object] | None = None
    dismissible: bool = True
    personal: bool = False  # It goes when another member takes over.
    while_locked: bool = False


class Banner(QFrame):
    """Shows the most urgent of: being cut off, trouble, notices, and a day that is due."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, client = shell, shell.client
        self._told: list[BannerMessage] = []
        self._dismissed_prompt = ""
        self._shown: BannerMessage | None = None
        self._text = Line(bold=True)
        self._act, self._dismiss = Button("", self._acted, "primary"), Button("Dismiss", self._dismissed, "quiet")
        self._more = Button("More…", self._show_whole, "quiet")
        self.setAccessibleName("Banner")
        self.setLayout(row((self._text, 1), self._more, self._act, self._dismiss, margin=2))
        self.setContentsMargins(8, 0, 0, 0)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        shell.covered.connect(self.refresh)
        client.troubled.connect(self._troubled)
        client.refused.connect(self._refused)
        client.stored.connect(self._noticed)
        client.done_here.connect(self._forget_trouble)
        client.user_changed.connect(self._forget_member)
        shell.told.connect(self._tell_own)
        for signal in (client.board_changed, client.link_changed, client.class_chosen):
            signal.connect(self.refresh)

    def refresh(self) -> None:
        prompt = self._prompt()
        prompts = [prompt] if prompt and prompt.text != self._dismissed_prompt else []
        waiting = [*self._cut_off(), *reversed(self._told), *prompts]
        self._shown = next((each for each in waiting if each.while_locked or not self._shell.is_covered), None)
        self.setVisible(self._shown is not None)
        if self._shown:
            self._text.setText(self._shown.text)
            self._act.setText(self._shown.button)
            self._act.setVisible(bool(self._shown.button))
            self._dismiss.setVisible(self._shown.dismissible)
            restyle(self, wash=self._shown.wash)
            self._offer_more()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._offer_more()

    def _offer_more(self) -> None:
        buttons = sum(each.sizeHint().width() + GAP for each in (self._act, self._dismiss) if not each.isHidden())
        self._more.setVisible(self._text.sizeHint().width() + buttons + 2 * GAP > self.width())

    def _show_whole(self) -> None:
        dialog = Dialog(self, "Notice")
        dialog.fill(Label(self._text.text(), wrap=True), None, buttons=(None, Button("Close", dialog.accept)))
        dialog.open()

    def _cut_off(self) -> list[BannerMessage]:
        link = self._shell.client.link
        text = f"{capitalized(link.text).rstrip('.')}. This view is {link.view_age_s:,} s old, and actions are off."
        return [] if link.connected else [BannerMessage(text, "bad", dismissible=False, while_locked=True)]

    def _prompt(self) -> BannerMessage | None:
        shell, board = self._shell, self._shell.client.board
        if board.day is None or board.is_practice:
            return None
        if board.close_is_due and board.may("close_day"):
            text = f"{day_text(board.day)} is still open, and its trading hours are over."
            return BannerMessage(text, "warn", "Close the day…", lambda: open_form(shell, "close_day"))
        if board.open_is_due and board.may("open_day"):
            text = f"{day_text(board.day_to_open)} is a trading day, and is not open yet."
            return BannerMessage(text, "accent", "Open the day…", lambda: open_form(shell, "open_day"))
        if waiting := awaiting_quotes(board):
            symbol, key = (chosen, "  Shift+F8") if (chosen := shell.client.symbol) in waiting else (waiting[0], "")
            text = f"{symbol} has no quotes yet, so its orders wait. Start from those of the last close?"
            return BannerMessage(text, "accent", f"Review them{key}", lambda: open_sheet(shell, symbol or ""))
        return None

    def _tell(self, message: BannerMessage) -> None:
        self._told = [*(each for each in self._told if each != message), message][-KEPT_NOTICES:]
        self.refresh()

    def _tell_own(self, news: str) -> None:
        self._tell(BannerMessage(news, "warn", personal=True))
        if not self._shell.is_covered:
            self._shell.alerted.emit(self._shell.client.user, news, True)

    def _troubled(self, text: str) -> None:
        self._tell(BannerMessage(text, "bad", while_locked=True))

    def _refused(self, text: str) -> None:
        self._tell(BannerMessage(text, "bad", personal=True))

    def _forget_member(self) -> None:
        self._told = [each for each in self._told if not each.personal]
        self.refresh()

    def _forget_trouble(self) -> None:
        self._told = [each for each in self._told if each.wash != "bad"]
        self.refresh()

    def _noticed(self, events: Sequence[e.Event]) -> None:
        told = set()  # A halt withdraws many quotes, and they are one piece of news.
        for event in events:
            if isinstance(event, e.Notice):
                self._tell(BannerMessage(event.sentence(), "warn"))
            elif (user := self._shell.client.user) and (news := own_news(event, self._shell.client.board)):
                self._tell(self._about_own(event, news))
                if not self._shell.is_covered and news not in told:
                    self._shell.alerted.emit(user, news, True)
                told.add(news)
            elif isinstance(event, e.SignedOn) and event.member == user:
                self._told = [each for each in self._told if each.button != _sign_on_again(event.option_class)]
                self.refresh()

    def _about_own(self, event: e.Event, news: str) -> BannerMessage:
        if not (isinstance(event, e.SignedOff) and event.cause == "limit"):
            return BannerMessage(news, "warn", personal=True)
        act = partial(sign_on, self._shell, with_last_limit(self._shell.client.board, event.option_class, event.member))
        return BannerMessage(news, "warn", _sign_on_again(event.option_class), act, personal=True)

    def _acted(self) -> None:
        if self._shown and self._shown.act:
            self._shown.act()

    def _dismissed(self) -> None:
        if self._shown in self._told:
            self._told.remove(self._shown)
        elif self._shown:
            self._dismissed_prompt = self._shown.text
        self.refresh()


def _sign_on_again(symbol: str) -> str:
    return f"Sign on again in {symbol}"


def install(shell: Shell) -> None:
    banner = Banner(shell)
    shell.notices.insertWidget(0, banner, 3)
    shell.statusBar().setFixedHeight(2 * shell.fontMetrics().height() + 6)
    banner.refresh()
