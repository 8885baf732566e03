"""A question's form beside its answer. The answer follows the form, and is worked out only while in sight."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import Generic, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from terminal.floor.refusal import Refusal
from terminal.ui.answers.document_view import DocumentView
from terminal.ui.answers.save_buttons import SaveButtons
from terminal.ui.kit.fields import Day, Field
from terminal.ui.kit.forms import Form, Values, in_plain_words
from terminal.ui.kit.progress import ProgressLine
from terminal.ui.kit.widgets import GAP, Button, Card, Label, Split, boxed, column, scrolling
from terminal.ui.shell import Shell
from terminal.views.document import Document
from terminal.views.queries import Progress

A = TypeVar("A")
TYPING_PAUSE_MS = 250
USUAL_SPAN = timedelta(days=13)


class Pane(QWidget, Generic[A]):
    def __init__(self, shell: Shell, name: str, about: str, fields: Sequence[Field], answer: QWidget) -> None:
        super().__init__()
        client = shell.client
        self.client, self.form, self.save_buttons = client, Form(fields), SaveButtons(shell)
        self.progress = ProgressLine()
        self.progress.cancelled.connect(self._cancelled)
        self._day: date | None = None
        self._is_behind = False  # Whether the floor has changed since the work in hand began.
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._ask)
        self._lay_out(name, about, answer)
        self.form.changed.connect(self._edited)
        client.board_changed.connect(self._follow_board)
        client.user_changed.connect(self._start_again)

    def _lay_out(self, name: str, about: str, answer: QWidget) -> None:
        again = Button("&Refresh", self.refresh, tip="Work it out again from the record as it stands now.")
        fields = scrolling(boxed(column(Label(about, "muted", wrap=True), self.form, None)))
        fields.setMinimumWidth(self.form.minimumSizeHint().width() + 2 * GAP)
        question = Card(name).fill((fields, 1), again)
        answered = Card("Answer").fill((answer, 1), self.progress, beside_title=((self.save_buttons, 1),))
        self.setLayout(column(Split(name, (question, 3), (answered, 8))))

    def prepare(self) -> None:
        """Bring the form's options and fields into line with the board and the form's own values."""

    def question(self, values: Values) -> Callable[[Progress], A]:
        """What to ask off the GUI thread. Raises Refusal."""
        raise NotImplementedError

    def show_answer(self, answer: A) -> None:
        raise NotImplementedError

    def show_nothing(self, why: str) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        self.abandon()
        self.save_buttons.offer(None, "Working…")
        self._ask()

    def catch_up(self) -> None:
        """Ask again soon, leaving the answer on show meanwhile. A steady stream of calls does not put it off."""
        if self.progress.is_working:
            self._is_behind = True
        elif not self._pause.isActive():
            self._pause.start()

    def abandon(self) -> None:
        """Whatever is being worked out is no longer wanted."""
        self.progress.stop()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.abandon()

    def _ask(self) -> None:
        if not self.isVisible():
            return
        self._follow_day()
        self.prepare()
        self._pause.stop()
        try:
            question = self.question(self.form.values())
        except Refusal as refusal:
            self._refused(refusal)
            return

        progress, self._is_behind = self.progress.start(), False

        def finish(show: Callable[[], None]) -> None:
            if self.progress.is_current(progress):
                self.progress.stop()
                show()
                if self._is_behind:
                    self.catch_up()

        self.client.run(
            self,
            lambda: question(progress),
            lambda answer: finish(lambda: self.show_answer(answer)),
            lambda refusal: finish(lambda: self._refused(refusal)),
            key="answer",
        )

    def _cancelled(self) -> None:
        self.save_buttons.offer(None)
        self.show_nothing("Cancelled. Choose Refresh to work it out again.")

    def _edited(self) -> None:
        self.abandon()
        self.save_buttons.offer(None, "Working…")
        self.prepare()
        self._pause.start()

    def _follow_board(self) -> None:
        if self.isVisible() and self._day != self._latest_day:
            self.refresh()

    @property
    def _latest_day(self) -> date:
        return self.client.board.day or self.client.board.today

    def _follow_day(self) -> None:
        """Dates move on with each new day."""
        if self._day != (day := self._latest_day):
            self._day = day
            for key, field in self.form.fields.items():
                if isinstance(field, Day):
                    field.choose(day - USUAL_SPAN if key == "from" else day)

    def _start_again(self) -> None:
        self.show_nothing("")
        self.refresh()

    def _refused(self, refusal: Refusal) -> None:
        self.save_buttons.offer(None)
        if refusal.field in self.form.fields:
            typing_in = self.window().focusWidget()
            self.form.refuse(refusal)
            if typing_in:
                typing_in.setFocus()
            self.show_nothing("Mend the marked field to see the answer.")
        else:
            self.show_nothing(in_plain_words(refusal))


class ClassPane(Pane[Document]):
    """A question about the chosen class, answered as a document."""

    def __init__(
        self, shell: Shell, name: str, about: str, fields: Sequence[Field], *, shows_title: bool = True
    ) -> None:
        self.view = DocumentView(shows_title=shows_title)
        super().__init__(shell, name, about, fields, self.view)
        shell.client.class_chosen.connect(self._start_again)

    def symbol(self) -> str:
        if self.client.symbol not in self.client.board.classes or self.client.symbol is None:
            raise Refusal("unknown_class", "No class is listed yet. A supervisor lists one first.")
        return self.client.symbol

    def show_answer(self, answer: Document) -> None:
        self.view.show_document(answer)
        self.save_buttons.offer(answer)

    def show_nothing(self, why: str) -> None:
        self.view.say(why)
