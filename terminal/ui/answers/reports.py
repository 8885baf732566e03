"""Choose a report, see its pages, and save it."""

from collections.abc import Callable
from datetime import date
from functools import partial

from PySide6.QtWidgets import QStackedWidget

from terminal.errors import Cancelled
from terminal.floor.fields import TRADERS
from terminal.floor.refusal import Refusal
from terminal.floor.wording import counted
from terminal.ui.answers.document_view import DocumentView
from terminal.ui.answers.pagination import paginate, rest
from terminal.ui.answers.pane import Pane
from terminal.ui.answers.paper import PAPERS, Page, Paper, chosen_paper
from terminal.ui.answers.preview import Preview
from terminal.ui.kit.fields import Choice, Day, Number
from terminal.ui.kit.forms import Values
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.document import Document
from terminal.views.queries import USUAL_SIGN_OFFS

Report = tuple[Document, list[Page], Paper]
_TITLES = {"statement": "Daily statement", "review": "Committee's review", "sign_ons": "Sign-on history"}
WHAT_IF = "what_if"
_FIELDS_OF = {
    WHAT_IF: (),
    "statement": ("member", "day"),
    "end_of_day": ("day",),
    "review": ("class", "from", "to"),
    "sign_ons": ("class", "from", "to", "most"),
    "surveillance": ("class", "from", "to"),
}


def report_titles(board: q.Board) -> dict[str, str]:
    floor = {"end_of_day": "The floor's end of day"} if board.scope.everything else {}
    surveillance = {"surveillance": "Surveillance"} if board.scope.surveillance else {}
    return _TITLES | floor | surveillance | {WHAT_IF: "What if?"}


class ReportsPane(Pane[Report]):
    def __init__(self, shell: Shell) -> None:
        client = shell.client
        today = client.board.today
        self.report = Choice("report", "Report", report_titles(client.board))
        self._member, self._class = Choice("member", "Member", {}), Choice("class", "Class", {})
        self._options = (
            self._member,
            self._class,
            Day("day", "Day", today),
            Day("from", "From", today),
            Day("to", "To", today),
            Number(
                "most", "Flag above", USUAL_SIGN_OFFS, blank=USUAL_SIGN_OFFS, tip="Sign-offs in one class in a day."
            ),
        )
        paper = Choice(
            "paper", "Paper", {name: each.title for name, each in PAPERS.items()}, chosen_paper(shell.settings)
        )
        paper.changed.connect(lambda: shell.settings.setValue("paper", paper.value()))
        self._preview, self._message, self._stack = Preview(), DocumentView(), QStackedWidget()
        self._stack.addWidget(self._message)
        self._stack.addWidget(self._preview)
        about = "The preview shows the pages that a PDF will have."
        super().__init__(shell, "Reports", about, (self.report, *self._options, paper), self._stack)
        client.user_changed.connect(lambda: self._member.offer({}))  # So that each starts with themselves.

    def choose(self, report: str, first: date, last: date) -> None:
        """For another page that leads here."""
        self.report.choose(report)
        self._class.choose(None)
        for key, day in (("from", first), ("to", last)):
            if isinstance(field := self.form.fields[key], Day):
                field.choose(day)

    def prepare(self) -> None:
        board, user = self.client.board, self.client.user
        self.report.offer(report_titles(board))
        for field in self._options:
            self.form.show_field(field.key, field.key in _FIELDS_OF[self.report.value()])
        in_own_classes = {id for symbol in board.scope.classes for id in board.classes[symbol].seats}
        members = [m for m in board.members.values() if m.id in in_own_classes or board.scope.covers(None, m.firm)]
        members.sort(key=lambda member: (member.role not in TRADERS, member.id != user, member.left, member.id))
        self._member.offer({member.id: f"{member.id} · {member.firm}" for member in members})
        self._class.offer({None: "Every class", **{symbol: symbol for symbol in board.classes}})

    def question(self, values: Values) -> Callable[[q.Progress], Report]:
        if values["report"] == "statement" and "member" not in values:
            raise Refusal("unknown_member", "There is no member to make a statement for.")
        if not isinstance(values.get("most", 0), int):
            raise Refusal("bad_field", "Give a whole number of sign-offs.", "most")

        def make(progress: q.Progress) -> Report:
            document = self.client.desk.ask(_query(values), progress)
            paper = PAPERS[values["paper"]]
            return document, paginate(document, paper, partial(_give_way, progress)), paper

        return make

    def show_answer(self, answer: Report) -> None:
        document, pages, paper = answer
        self._preview.show_pages(pages, paper)
        self._preview.setAccessibleDescription(document.title)
        self._stack.setCurrentWidget(self._preview)
        self.save_buttons.offer(document, counted(len(pages), "page"))

    def show_nothing(self, why: str) -> None:
        self._preview.show_pages(())
        self._message.say(why)
        self._stack.setCurrentWidget(self._message)


def _give_way(progress: q.Progress) -> None:
    if not progress("Laying out the pages", 0, 0):
        raise Cancelled
    rest()


def _query(values: Values) -> q.Query[Document]:
    match values["report"]:
        case "statement":
            return q.DailyStatement(values["member"], values["day"])
        case "end_of_day":
            return q.EndOfDayReport(values["day"])
        case "surveillance":
            return q.SurveillanceReport(values["from"], values["to"], values["class"])
        case "review":
            return q.CommitteeReview(values["from"], values["to"], values["class"])
    return q.SignOnHistory(values["from"], values["to"], values["class"], values["most"])
