"""Lay out the Wheel page."""

from PySide6.QtWidgets import QStackedWidget

from terminal.ui.fills.panel import FillLog
from terminal.ui.frame.welcome import Welcome
from terminal.ui.kit.fresh import keep_fresh
from terminal.ui.kit.widgets import Split, boxed, column
from terminal.ui.shell import Shell
from terminal.ui.wheel.holders import Shares
from terminal.ui.wheel.stage import Stage
from terminal.ui.wheel.trade_line import TradeLine

TITLE = "Wheel"


def install(shell: Shell) -> None:
    station = shell.station
    stage, shares, trade_line = Stage(station), Shares(station), TradeLine(station)
    top = Split("wheel-top", (stage, 39), (boxed(column((shares, 1), trade_line)), 61))
    live = Split("wheel", (top, 66), (FillLog(shell), 34), stacked=True)
    page = QStackedWidget()
    welcome = Welcome(shell)
    page.addWidget(live)
    page.addWidget(welcome)

    def choose_face() -> None:
        page.setCurrentWidget(live if station.board.day and station.board.classes else welcome)

    def present() -> None:
        if station.view:
            stage.present(station.view)
            shares.present(station.view)

    def enter_trade() -> None:
        shell.show_page(TITLE)
        trade_line.setFocus()

    station.board_changed.connect(choose_face)
    keep_fresh(live, present, station.view_changed, station.user_changed)
    choose_face()
    shell.add_page(TITLE, page)
    shell.add_action("Day", "Record a crowd &trade", enter_trade, "F3", lambda: station.may("trade"))
