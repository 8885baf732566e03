"""Put the window together."""

from functools import partial

from PySide6.QtCore import QSettings

from terminal.desk.controls import FlowState
from terminal.desk.desk import Desk
from terminal.tapes.controls import GetTape, TapeState
from terminal.ui import alerts, answers, files, fix, network, position, replay, search, surveillance
from terminal.ui.board import page as board
from terminal.ui.crowd import page as crowd
from terminal.ui.decisions import class_forms, exclusion_forms
from terminal.ui.decisions import page as decisions
from terminal.ui.frame import (
    banner,
    class_list,
    day_forms,
    demo_bar,
    header,
    login,
    menus,
    signing,
    signing_forms,
    status,
)
from terminal.ui.kit.client import DeskClient, Openers
from terminal.ui.kit.text_size import PERCENTS, set_text_percent, text_percent
from terminal.ui.kit.theme import THEMES, apply_theme, styled_afterwards
from terminal.ui.orders import forms as order_forms
from terminal.ui.orders import page as orders
from terminal.ui.replay import bar as tape_bar
from terminal.ui.roster import class_forms as listing_forms
from terminal.ui.roster import floor_forms as floor_form
from terminal.ui.roster import member_forms
from terminal.ui.roster import page as roster
from terminal.ui.shell import Shell
from terminal.ui.trades import forms as trade_forms
from terminal.ui.trades import page as trades
from terminal.ui.wheel import page as wheel
from terminal.ui.wheel import past

FORMS = (
    day_forms,
    signing_forms,
    order_forms,
    trade_forms,
    class_forms,
    exclusion_forms,
    listing_forms,
    member_forms,
    floor_form,
)
"""Importing these registers each command's form."""
FRAME = (header, banner, class_list, signing, login)
PAGES = (wheel, board, orders, crowd, trades, position, decisions, surveillance, search, roster, past, answers)
FEATURES = (*FRAME, *PAGES, files, replay, fix, network, status, alerts, menus)
"""In the order of their pages and menu items."""


def build_window(
    desk: Desk, settings: QSettings, simulated: FlowState | TapeState | None = None, openers: Openers | None = None
) -> Shell:
    theme = settings.value("theme")
    apply_theme(str(theme) if theme in THEMES else THEMES[0])
    set_text_percent(next((each for each in PERCENTS if str(each) == str(settings.value("text_percent"))), 100))
    with styled_afterwards():
        shell = Shell(DeskClient(desk, openers), settings, simulated=simulated is not None)
        for feature in FEATURES:
            feature.install(shell)
    if isinstance(simulated, TapeState):
        tape_bar.install(shell, simulated)
    elif simulated:
        demo_bar.install(shell, simulated)
    shell.tape_ready.connect(partial(_open_tape_window, shell))
    shell.restore_layout()
    return shell


def _open_tape_window(opener: Shell, desk: Desk) -> None:
    """A second window, which closes with the first, and takes its throw-away floor with it."""
    assert desk.file is not None
    settings = QSettings(str(desk.file.with_name("window.ini")), QSettings.Format.IniFormat)
    settings.setValue("theme", opener.settings.value("theme") or THEMES[0])
    settings.setValue("text_percent", text_percent())
    shell = build_window(desk, settings, desk.control(GetTape()), opener.client.openers)

    def close() -> None:
        shell.close()

    def clear_away() -> None:
        opener.closing.disconnect(close)
        desk.close()
        shell.deleteLater()

    opener.closing.connect(close)
    shell.closed.connect(clear_away)
    shell.show()
