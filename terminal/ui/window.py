"""Put the window together."""

from PySide6.QtCore import QSettings

from terminal.demo.simulator import Simulator
from terminal.desk.desk import Desk
from terminal.ui import answers, files, fix, network, past, roster, trades
from terminal.ui.crowd import page as crowd
from terminal.ui.decisions import page as decisions
from terminal.ui.frame import banner, class_list, demo_bar, header, login, menus, signing, status
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.theme import THEMES, apply_theme
from terminal.ui.orders import page as orders
from terminal.ui.shell import Shell
from terminal.ui.wheel import page as wheel

FRAME = (header, banner, class_list, signing, login)
PAGES = (wheel, orders, crowd, trades, decisions, roster, past, answers)
FEATURES = (*FRAME, *PAGES, files, fix, network, status, menus)
"""In the order of their pages and menu items."""


def build_window(desk: Desk, settings: QSettings, simulator: Simulator | None = None) -> Shell:
    theme = settings.value("theme")
    apply_theme(str(theme) if theme in THEMES else THEMES[0])
    shell = Shell(DeskClient(desk), settings, simulated=simulator is not None)
    for feature in FEATURES:
        feature.install(shell)
    if simulator:
        demo_bar.install(shell, simulator)
    shell.restore_layout()
    return shell
