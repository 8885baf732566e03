"""The findings of any dates, above the evidence of the one that is selected."""

from collections.abc import Mapping, Sequence
from datetime import date

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from terminal.floor import events as e
from terminal.floor.fields import SUPERVISORS
from terminal.floor.findings.ids import finding_in_words
from terminal.floor.refusal import Refusal
from terminal.floor.wording import counted
from terminal.ui.answers.document_view import DocumentView
from terminal.ui.answers.page import ReportsPage
from terminal.ui.answers.save_buttons import SaveButtons
from terminal.ui.frame.command_forms import CommandButton, refresh_all
from terminal.ui.kit.fields import Check, Choice, Day
from terminal.ui.kit.forms import Values, in_plain_words
from terminal.ui.kit.progress import ProgressLine
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.widgets import Button, Card, Label, Line, Split, column, row
from terminal.ui.shell import Shell
from terminal.ui.surveillance import forms  # noqa: F401  (importing them registers them)
from terminal.ui.surveillance.open_findings import USUAL_SPAN, OpenFindings
from terminal.views import queries as q
from terminal.views.document import Cell, Document


class EvidenceCard(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Evidence")
        self._shell = shell
        self.view, self._save_buttons, self.progress = DocumentView(), SaveButtons(shell), ProgressLine()
        self.fill((self.view, 1), self.progress, beside_title=((self._save_buttons, 1),))
        self.view.row_opened.connect(self._explain)
        self.progress.cancelled.connect(lambda: self.say("Cancelled."))
        self.read(None)

    def say(self, text: str) -> None:
        self.progress.stop()
        self._save_buttons.offer(None)
        self.view.say(text)

    def read(self, query: q.ExplainFinding | None) -> None:
        self.say("Reading the record…" if query else "Select a finding to see its evidence.")
        if query is None:
            return
        progress = self.progress.start()

        def show(document: Document) -> None:
            if self.progress.is_current(progress):
                self.progress.stop()
                self.view.show_document(document)
                columns = {title for each in document.sections if each.table for title in each.table.columns}
                hint = "Enter on a row explains its order." if "Order" in columns else ""
                self._save_buttons.offer(
                    document, "Enter on a row explains its ticket." if "Ticket" in columns else hint
                )

        def refused(refusal: Refusal) -> None:
            if self.progress.is_current(progress):
                self.say(in_plain_words(refusal))

        self._shell.client.ask(self, query, show, refused, key="evidence", progress=progress)

    def _explain(self, cells: Mapping[str, Cell]) -> None:
        if isinstance(day := cells.get("Date"), date):
            if ticket := cells.get("Ticket"):
                self._shell.explain_ticket.emit(day, ticket)
            elif order := cells.get("Order"):
                self._shell.explain_order.emit(day, order)


TYPING_PAUSE_MS, PICKING_PAUSE_MS = 400, 120


def _status(finding: q.Finding) -> str:
    return f"{'⚑ ' if finding.is_open else '✓ ' if finding.review else ''}{finding.status}"


def _status_tone(finding: q.Finding) -> Tone:
    return "warn" if finding.is_open else "good" if finding.review else "muted"


_COLUMNS: list[Column[q.Finding]] = [
    Column("Status", _status, 15, tone=_status_tone),
    Column("Kind", lambda finding: q.FINDING_TITLES[finding.kind], 19),
    Column("Class", lambda finding: finding.option_class, 7),
    Column("Who", lambda finding: finding.who, 15),
    Column("What", lambda finding: finding.summary, 60, stretch=True, tone=lambda finding: "muted"),
]


class SurveillancePage(QWidget):
    """Lists the findings, above the chosen one's evidence.

    It reads the record when it comes into view and when asked, and never as the floor trades.
    """

    surveyed = Signal(object, object)  # The dates asked for, and their Findings.

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, client = shell, shell.client
        self._answer: q.Findings | None = None
        self._dates: tuple[date, date] | None = None  # As the answer was asked for.
        self._day: date | None = None
        self._sought: str | None = None  # The finding to select once the answer comes.
        self._from, self._to = Day("from", "From", client.board.today), Day("to", "To", client.board.today)
        self._kind = Choice("kind", "Kind of finding", {None: "Every kind", **q.FINDING_TITLES})
        self._all = Check("all", "Unflagged too", tip="All that was measured, such as each member's time on the wheel.")
        self._table = Table("Findings", _COLUMNS, lambda finding: finding.id)
        self._count, self._progress, self._evidence = Line(look="muted"), ProgressLine(), EvidenceCard(shell)
        self._buttons = (
            CommandButton(shell, "set_thresholds", "&Thresholds…"),
            CommandButton(shell, "review_finding", "&Mark reviewed…", self._to_review, "primary"),
        )
        report = Button("R&eport…", self._open_report, tip="The whole report of these dates, to save or print.")
        dates = (Label("From", "muted"), self._from.edit, Label("to", "muted"), self._to.edit)
        findings = Card("Findings").fill(
            row(*dates, self._kind.box, self._all.box, None, Button("&Refresh", self.refresh)),
            (self._table, 1),
            self._progress,
            beside_title=((self._count, 1), report, *self._buttons),
        )
        self.setLayout(column(Split("surveillance", (findings, 48), (self._evidence, 52), stacked=True)))
        self.setFocusProxy(self._table)
        self._typing, self._picking = (
            QTimer(self, singleShot=True, interval=ms) for ms in (TYPING_PAUSE_MS, PICKING_PAUSE_MS)
        )
        self._typing.timeout.connect(self.refresh)
        self._picking.timeout.connect(self._read_evidence)
        for day in (self._from, self._to):
            day.changed.connect(lambda: self._typing.start())
        for field in (self._kind, self._all):
            field.changed.connect(self._list)
        self._table.picked.connect(self._picked)
        self._table.opened.connect(self._buttons[1].click)
        self._progress.cancelled.connect(lambda: self._show_nothing("Cancelled. Choose Refresh to look again."))
        client.user_changed.connect(self._start_again)
        client.stored.connect(self._follow_decisions)

    def refresh(self) -> None:
        client = self._shell.client
        if not (self.isVisible() and client.board.scope.surveillance):
            return
        if self._day != (day := client.board.day or client.board.today):
            self._day = day
            self._from.choose(day - USUAL_SPAN)
            self._to.choose(day)
        self._typing.stop()
        dates, progress = (self._from.value(), self._to.value()), self._progress.start()
        if dates != self._dates:
            self._show_nothing("Reading the record…")

        def show(answer: q.Findings) -> None:
            if self._progress.is_current(progress):
                self._progress.stop()
                self._answer, self._dates = answer, dates
                self._list()
                self._pick_sought(answer)
                self.surveyed.emit(dates, answer)

        def refused(refusal: Refusal) -> None:
            if self._progress.is_current(progress):
                self._progress.stop()
                self._show_nothing(in_plain_words(refusal))

        client.ask(self, q.ListFindings(*dates), show, refused, key="findings", progress=progress)

    def show_finding(self, id: str, since: date | None, until: date) -> None:
        """For the log, which leads here. The dates take in the usual span and all of the evidence."""
        self._shell.show_page("Surveillance")
        self._kind.choose(None)
        self._from.choose(min(since or until, until - USUAL_SPAN))
        self._to.choose(until)
        self.refresh()
        self._sought = id

    def abandon(self) -> None:
        self._sought = None
        self._progress.stop()
        self._evidence.progress.stop()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        self._picked()

    def hideEvent(self, event: QHideEvent) -> None:
        self.abandon()

    def _start_again(self) -> None:
        self.abandon()
        self._show_nothing("")
        self.refresh()

    def _follow_decisions(self, events: Sequence[e.Event]) -> None:
        if any(isinstance(event, e.FindingReviewed | e.ThresholdsSet) for event in events):
            self.refresh()

    def _show_nothing(self, why: str) -> None:
        self._answer = self._dates = None
        self._table.say_when_empty(why)
        self._table.set_rows(())
        self._count.clear()
        self._evidence.read(None)
        refresh_all(self._buttons)

    def _list(self) -> None:
        if self._answer is None:
            return
        findings = [each for each in self._answer.findings if self._kind.value() in (None, each.kind)]
        flagged = [each for each in findings if each.is_flagged]
        shown = findings if self._all.value() else flagged
        self._table.set_rows(sorted(shown, key=lambda each: (not each.is_open, not each.is_flagged)))
        if self._table.current() is None:
            self._table.selectRow(0)
        under = f"Nothing is flagged in these dates. “Unflagged too” shows the {len(findings):,} that were measured."
        self._table.say_when_empty(under if findings else "There is nothing of this kind in these dates.")
        waiting = sum(each.is_open for each in flagged)
        self._count.setText(
            f"{counted(len(flagged), 'flag')}, {waiting:,} to review · The thresholds are ours, not the rules'."
        )
        refresh_all(self._buttons)

    def _pick_sought(self, answer: q.Findings) -> None:
        sought, self._sought = self._sought, None
        if finding := next((each for each in answer.findings if each.id == sought), None):
            self._all.box.setChecked(self._all.value() or not finding.is_flagged)
            self._table.pick(sought)
            self._table.setFocus()
        elif sought:
            self._shell.say(
                f"The record no longer gives the finding “{finding_in_words(sought)}” in these dates.", "warn"
            )

    def _picked(self) -> None:
        refresh_all(self._buttons)
        self._picking.start()

    def _read_evidence(self) -> None:
        finding, dates = self._table.current(), self._dates
        self._evidence.read(q.ExplainFinding(finding.id, *dates) if finding and dates and self.isVisible() else None)

    def _to_review(self) -> Values | None:
        finding = self._table.current()
        return {"finding": finding} if finding else None

    def _open_report(self) -> None:
        page = self._shell.show_page("Reports")
        if isinstance(page, ReportsPage):
            page.reports.choose("surveillance", self._from.value(), self._to.value())


def install(shell: Shell) -> None:
    page = SurveillancePage(shell)
    shell.add_page("Surveillance", page, "Ctrl+Shift+S", roles=SUPERVISORS)
    shell.show_finding.connect(page.show_finding)
    shell.closing.connect(page.abandon)
    page.surveyed.connect(OpenFindings(shell).follow)
