"""What if? Replay the chosen class's recorded days under another method or setting."""

from collections.abc import Callable

from terminal.rules.methods import METHODS
from terminal.ui.answers.pane import ClassPane
from terminal.ui.answers.reports import WHAT_IF, report_titles
from terminal.ui.kit.fields import LEFT_OUT, Choice, Day, Text
from terminal.ui.kit.forms import Values
from terminal.ui.roster.class_settings import USED_BY
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.document import Document
from terminal.views.queries import setting_value

_AS_RECORDED = {LEFT_OUT: "As recorded"}
_USED_BY = USED_BY | {"guarantee": USED_BY["step_up"]}  # Both are the gate's, which a replay of the book never meets.
_TYPED = {
    "guarantee": "Guarantee",
    "step_up": "Step-up",
    "portion": "Portion",
    "wedge": "Wedge",
    "unit_contracts": "Unit size",
    "review_days": "Review days",
    "trading_days": "Trading days",
    "cap_percent": "Cap %",
    "small_order": "Small order",
}


class _Setting(Text):
    def read(self, text: str) -> object:
        return setting_value(text)


class WhatIfPane(ClassPane):
    def __init__(self, shell: Shell) -> None:
        client = shell.client
        today = client.board.today
        self.report = Choice("report", "Report", report_titles(client.board), WHAT_IF)
        self._method = Choice("method", "Method", _AS_RECORDED | {name: each.title for name, each in METHODS.items()})
        self._typed = [_Setting(key, title) for key, title in _TYPED.items()]
        self._chosen = [
            Choice("portion_basis", "Portion by", _AS_RECORDED | {"guarantee": "Guarantee", "order": "Order"}),
            Choice("newcomers", "Newcomers", _AS_RECORDED | {"carve": "Carved from 100", "add": "Added"}),
        ]
        fields = (
            self.report,
            Day("from", "From", today),
            Day("to", "To", today),
            self._method,
            *self._typed,
            *self._chosen,
        )
        about = "A blank setting stays as recorded, and “none” lifts one. The record is not touched."
        super().__init__(shell, "What if?", about, fields)

    def prepare(self) -> None:
        self.report.offer(report_titles(self.client.board))
        line = self.client.board.classes.get(self.client.symbol or "")
        method = self._method.entries().get("method") or (line.settings.method if line else "")
        for setting in (*self._typed, *self._chosen):
            self.form.show_field(setting.key, method in _USED_BY[setting.key])
        for typed in self._typed:
            now = getattr(line.settings, typed.key) if line else None
            typed.edit.setPlaceholderText("as recorded" if now is None else f"now {now}")

    def question(self, values: Values) -> Callable[[q.Progress], Document]:
        del values["report"]
        symbol, first, last = self.symbol(), values.pop("from"), values.pop("to")
        return lambda progress: self.client.desk.ask(q.CompareSettings(symbol, first, last, values), progress).document
