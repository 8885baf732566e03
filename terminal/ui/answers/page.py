"""The Reports page, where What if is one of the reports, and the dialogs that say why."""

from functools import partial

from PySide6.QtWidgets import QStackedWidget

from terminal.floor.permits import EVERY_ROLE
from terminal.ui.answers.reports import WHAT_IF, ReportsPane, report_titles
from terminal.ui.answers.what_if import WhatIfPane
from terminal.ui.answers.why import WhyDialog
from terminal.ui.kit.fields import Choice
from terminal.ui.shell import Shell
from terminal.views import queries as q

TITLE = "Reports"


class ReportsPage(QStackedWidget):
    """Shows a report, or What if.

    Each of its two panes starts with the choice of report, and the two choices keep in step.
    """

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._client = shell.client
        self.reports, self._what_if = ReportsPane(shell), WhatIfPane(shell)
        for pane in (self.reports, self._what_if):
            self.addWidget(pane)
            shell.closing.connect(pane.abandon)
            pane.report.changed.connect(partial(self._follow, pane.report))

    def show_what_if(self) -> None:
        self.reports.report.choose(WHAT_IF)

    def show_reports(self) -> None:
        if self.currentWidget() is self._what_if:
            self.reports.report.choose("statement")

    def _follow(self, choice: Choice, _: int) -> None:
        report, had_focus = choice.value(), choice.box.hasFocus()
        for each in (self.reports, self._what_if):
            if each.report is not choice:
                each.report.box.blockSignals(True)
                each.report.offer(report_titles(self._client.board))
                each.report.choose(report)
                each.report.box.blockSignals(False)
        pane = self._what_if if report == WHAT_IF else self.reports
        self.setCurrentWidget(pane)
        if had_focus:
            pane.report.box.setFocus()


def install(shell: Shell) -> None:
    shell.explain_fill.connect(lambda id: WhyDialog(shell, q.ExplainFill(id)).open())
    shell.explain_order.connect(lambda day, id: WhyDialog(shell, q.ExplainOrder(id, day)).open())
    shell.explain_ticket.connect(lambda day, id: WhyDialog(shell, q.ExplainTicket(id, day)).open())
    shell.explain_trade.connect(lambda id: WhyDialog(shell, q.ExplainTrade(id)).open())
    page = ReportsPage(shell)
    shell.add_page(TITLE, page, "Ctrl+0", page.show_reports, tab_for=EVERY_ROLE - {"market_maker"}, menu="Go")
    shell.add_destination("What if", TITLE, "Ctrl+9", page.show_what_if, "Go", "&What if?")
