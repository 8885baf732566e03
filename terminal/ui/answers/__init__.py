"""Internal. Why this fill? What would it take? What if? And the reports, on screen and as PDF."""

from PySide6.QtWidgets import QTabWidget

from terminal.ui.answers.reports import ReportsPane
from terminal.ui.answers.what_if import WhatIfPane
from terminal.ui.answers.why import WhyDialog
from terminal.ui.entitlements.forecast import ForecastPane
from terminal.ui.shell import Shell
from terminal.views import queries as q


def install(shell: Shell) -> None:
    shell.explain_fill.connect(lambda id: WhyDialog(shell, q.ExplainFill(id)).open())
    shell.explain_order.connect(lambda day, id: WhyDialog(shell, q.ExplainOrder(id, day)).open())
    shell.explain_ticket.connect(lambda day, id: WhyDialog(shell, q.ExplainTicket(id, day)).open())
    shell.explain_trade.connect(lambda id: WhyDialog(shell, q.ExplainTrade(id)).open())
    forecast, what_if, reports = (pane(shell) for pane in (ForecastPane, WhatIfPane, ReportsPane))
    for pane in (forecast, what_if, reports):
        shell.closing.connect(pane.abandon)
    questions = QTabWidget()
    questions.setAccessibleName("Questions")
    questions.addTab(forecast, "What would it &take?")
    questions.addTab(what_if, "What &if?")
    shell.add_page("What if", questions, within="Reports")
    shell.add_page("Reports", reports)
