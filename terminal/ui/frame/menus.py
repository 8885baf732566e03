"""The menu items that belong to no page."""

from collections.abc import Callable

from terminal.ui.dialogs.registry import open_form
from terminal.ui.frame.arrangement import HOME_KEY
from terminal.ui.kit.forms import Dialog
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import THEMES, apply_theme, theme_name
from terminal.ui.kit.widgets import Button, Label
from terminal.ui.shell import MenuName, Shell
from terminal.version import __version__

_OTHER_KEYS = (
    ("Enter", "On a fill or a queued order: why? In a ticket: send it"),
    ("Tab", "In the trade line: complete a class or a badge"),
    ("Ctrl+Enter", "Confirm the crowd ticket"),
    ("Ctrl+C", "Copy the selected rows"),
)


def install(shell: Shell) -> None:
    client = shell.client

    def offer(menu: MenuName, text: str, command: str, keys: str = "", when: Callable[[], bool] = lambda: True) -> None:
        shell.add_action(menu, text, lambda: open_form(shell, command), keys, lambda: client.may(command) and when())

    offer("Day", "&Open the day…", "open_day", "Ctrl+O", lambda: not client.board.is_open)
    offer("Day", "&Close the day…", "close_day", "", lambda: client.board.is_open)
    shell.menus["Floor"].addSeparator()
    offer("Floor", "Add a &member…", "add_member")
    offer("Floor", "List a &class…", "list_class")
    offer("Floor", "Name the chair's &designee…", "name_designee")
    offer("Floor", "Floor &settings…", "set_floor")
    shell.add_action(
        "Floor",
        "Change my &passphrase…",
        lambda: open_form(shell, "set_passphrase", {"member": client.user}),
        enabled=lambda: client.user is not None and client.board.has_passphrases and client.link.connected,
    )
    for name in ("File", "Go"):
        shell.menus[name].addSeparator()
    shell.add_action("Go", "My &home page", shell.pages.show_home, HOME_KEY)
    shell.add_action("Go", "Next page", lambda: shell.pages.step(1), "Ctrl+PgDown")
    shell.add_action("Go", "Previous page", lambda: shell.pages.step(-1), "Ctrl+PgUp")
    shell.add_action("View", "This page in a &window of its own", lambda: _detach_or_put_back(shell), "Ctrl+N")
    shell.add_action("File", "&Quit", shell.close, "Ctrl+Q", lambda: True)
    shell.add_action("View", "Switch &theme", lambda: _switch_theme(shell), "Ctrl+T", lambda: True)
    shell.add_action("View", "Reset the &layout", shell.reset_layout, enabled=lambda: True)
    shell.add_action("Help", "&Keys", lambda: _show_keys(shell), "F1", lambda: True)
    shell.add_action("Help", "&About", lambda: _show_about(shell), enabled=lambda: True)


def _detach_or_put_back(shell: Shell) -> None:
    if page := shell.pages.active_window():
        shell.pages.put_back(page.title)
    else:
        shell.pages.detach(shell.pages.current)


def _switch_theme(shell: Shell) -> None:
    name = THEMES[(THEMES.index(theme_name()) + 1) % len(THEMES)]
    shell.settings.setValue("theme", name)
    apply_theme(name)


def _show_keys(shell: Shell) -> None:
    actions = (action for menu in shell.menus.values() for action in menu.actions())
    keys = [
        (key, action.text().replace("&", "").rstrip("…")) for action in actions if (key := action.shortcut().toString())
    ]
    columns: list[Column[tuple[str, str]]] = [
        Column("Key", lambda pair: pair[0], 12, tone=lambda pair: "accent"),
        Column("Does", lambda pair: pair[1], 46, stretch=True),
    ]
    table = Table("Keys", columns, lambda pair: pair)
    table.set_rows([*keys, *_OTHER_KEYS])
    table.setMinimumHeight(14 * table.verticalHeader().defaultSectionSize())
    dialog = Dialog(shell, "Keys", 66)
    dialog.fill((table, 1), buttons=(None, Button("Close", dialog.accept)))
    dialog.open()


def _show_about(shell: Shell) -> None:
    dialog = Dialog(shell, f"Wheel Terminal {__version__}")
    about = Label("Automatic execution for an options floor, by the rules of Phlx, CBOE, PCX and ISE.", wrap=True)
    file = Label(f"Floor file: {shell.client.desk.file or 'none on this computer'}", "muted", wrap=True)
    dialog.fill(about, file, None, buttons=(None, Button("Close", dialog.accept)))
    dialog.open()
