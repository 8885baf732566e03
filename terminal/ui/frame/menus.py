"""The menu items that belong to no page."""

from collections.abc import Callable

from PySide6.QtGui import QKeySequence

from terminal.places import resource
from terminal.ui.answers.document_view import DocumentView
from terminal.ui.frame.booth_log import save_the_log
from terminal.ui.frame.command_forms import open_form
from terminal.ui.frame.day_forms import why_none_opens
from terminal.ui.frame.keys import action_title
from terminal.ui.kit.checks import insist
from terminal.ui.kit.dialog import Dialog
from terminal.ui.kit.fields import Text
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.text_size import PERCENTS, set_text_percent, text_percent
from terminal.ui.kit.theme import THEMES, apply_theme, theme_name
from terminal.ui.kit.widgets import Button, Label
from terminal.ui.shell import ActionHome, Shell
from terminal.version import __version__
from terminal.views.document import Document, Section

_OTHER_KEYS = (
    ("Enter", "On a fill or a queued order: why? In a ticket: send it"),
    ("Tab", "In the trade line: complete a class or a badge"),
    ("Ctrl+Enter", "Confirm the crowd ticket"),
    ("Alt+L, Alt+S", "In the crowd ticket: add a leg, take a new snapshot"),
    ("C, R, Space", "On a pending trade: confirm it, reject it, mark it"),
    ("M", "In the queue: match the better market's price"),
    ("F, B, C", "In the queue: fill at our quote, against the book, or in the crowd"),
    ("R, Del", "On an open order: replace it, cancel it"),
    ("0 to 9, +, -", "In the chain: change our quote. Enter sets it"),
    ("Ctrl+C", "Copy the selected rows"),
)


def install(shell: Shell) -> None:
    client = shell.client

    def offer(home: ActionHome, text: str, command: str, when: Callable[[], bool] | None = None) -> None:
        shell.add_action(home, text, lambda: open_form(shell, command), enabled=when, command=command)

    shell.menus["Day"].addSeparator()
    shell.add_action(
        "Day",
        "&Open the day…",
        lambda: open_form(shell, "open_day"),
        "Ctrl+O",
        lambda: client.board.first_to_open is not None,
        command="open_day",
        why_not=lambda: why_none_opens(client.board),
    )
    offer("Day", "&Close the day…", "close_day", lambda: client.board.is_open)
    offer("Day", "R&eopen the last day…", "reopen_day", lambda: bool(client.board.day) and not client.board.is_open)
    shell.add_action(
        "File",
        "Change my &passphrase…",
        lambda: open_form(shell, "set_passphrase", {"member": client.user}),
        enabled=lambda: client.user is not None and client.board.has_passphrases and client.link.connected,
    )
    shell.menus["File"].addSeparator()
    shell.add_action(None, "My home page", shell.pages.show_home, "Ctrl+H")
    shell.add_action(None, "Next page", lambda: shell.pages.step(1), "Ctrl+PgDown")
    shell.add_action(None, "Previous page", lambda: shell.pages.step(-1), "Ctrl+PgUp")
    shell.add_action("View", "This page in a &window of its own", lambda: _detach_or_put_back(shell), "Ctrl+N")
    shell.add_action("File", "&Quit", shell.quit_requested.emit, "Ctrl+Q", lambda: True)
    shell.quit_requested.connect(lambda: _stop_floor(shell))
    larger = shell.add_action("View", "Lar&ger text", lambda: _step_text(shell, 1), "Ctrl+=", lambda: True)
    larger.setShortcuts([QKeySequence(keys) for keys in ("Ctrl+=", "Ctrl++", "Ctrl+Shift++")])
    shell.add_action("View", "&Smaller text", lambda: _step_text(shell, -1), "Ctrl+-", lambda: True)
    shell.add_action("View", "Switch &theme", lambda: _switch_theme(shell), "Ctrl+T", lambda: True)
    shell.add_action("View", "Reset the &layout and text size", lambda: _reset(shell), enabled=lambda: True)
    shell.add_action("Help", "&Keys", lambda: _show_keys(shell), "F1", lambda: True)
    shell.add_action("Help", "&Glossary", lambda: _show_glossary(shell), "Shift+F1", lambda: True)
    shell.add_action("Help", "Save the &log…", lambda: save_the_log(shell), enabled=lambda: True)
    shell.add_action("Help", "&About", lambda: _show_about(shell), enabled=lambda: True)


def _stop_floor(shell: Shell) -> None:
    """A locked window cannot tell whether the day is open, so it asks too."""
    board = shell.client.board
    if board.is_practice or shell.client.desk.file is None or not (board.is_open or board.locked):
        shell.close()
        return
    state = "The day may be open" if board.locked else "The day is open"
    about = (
        f"{state}, and this window runs the floor. Unless another host takes over, no order executes until it is "
        "started again. Nothing that was stored is lost, and the same people will still be signed on."
    )
    insist(shell, "Stop the floor?", about, "STOP", "Stop the floor", shell.close)


def _step_text(shell: Shell, by: int) -> None:
    _size_text(shell, PERCENTS[min(len(PERCENTS) - 1, max(0, PERCENTS.index(text_percent()) + by))])


def _size_text(shell: Shell, percent: int) -> None:
    shell.settings.setValue("text_percent", percent)
    set_text_percent(percent)
    shell.fit_width()
    shell.say(f"Text size {percent}%", "muted")


def _reset(shell: Shell) -> None:
    _size_text(shell, 100)
    shell.reset_layout()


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
    keys = [(key, action_title(action)) for action in shell.homes if (key := action.shortcut().toString())]
    columns: list[Column[tuple[str, str]]] = [
        Column("Key", lambda pair: pair[0], 12, tone=lambda pair: "accent"),
        Column("Does", lambda pair: pair[1], 46, stretch=True),
    ]
    table = Table("Keys", columns, lambda pair: pair)
    table.set_rows([*keys, *_OTHER_KEYS])
    table.setMinimumHeight(14 * table.verticalHeader().defaultSectionSize())
    dialog = Dialog(shell, "Keys", 76)
    dialog.fill((table, 1), buttons=(None, Button("Close", dialog.accept)))
    dialog.resize(dialog.width(), max(dialog.height(), shell.height() * 4 // 5))
    dialog.open()


def _show_glossary(shell: Shell) -> None:
    lines = resource("glossary.md").read_text("utf-8").replace("**", "").replace("`", "").splitlines()
    rows = (
        line.strip("| ").split(" | ") for line in lines if line.startswith("| ") and not line.startswith("| Word |")
    )
    meanings = dict(sorted(((word, meaning) for word, meaning in rows), key=lambda each: each[0].casefold()))
    wanted, view = Text("word", "Find a word", hint="Find a word"), DocumentView(shows_title=False)

    def show() -> None:
        text = wanted.edit.text().strip().casefold()
        found = [word for word, meaning in meanings.items() if text in f"{word} {meaning}".casefold()]
        found.sort(key=lambda word: text not in word.casefold())
        sections = [Section(word, [meanings[word]]) for word in found]
        view.show_document(Document("Glossary", "" if found else "No entry has that word.", sections))

    wanted.changed.connect(show)
    show()
    view.setMinimumHeight(12 * view.fontMetrics().height())
    dialog = Dialog(shell, "Glossary", 76)
    dialog.fill(wanted.edit, (view, 1), buttons=(None, Button("Close", dialog.accept)))
    dialog.resize(dialog.width(), max(dialog.height(), shell.height() * 4 // 5))
    dialog.open()
    wanted.edit.setFocus()


def _show_about(shell: Shell) -> None:
    dialog = Dialog(shell, f"Wheel Terminal {__version__}")
    about = Label("Automatic execution for an options floor, by the rules of Phlx, CBOE, PCX and ISE.", wrap=True)
    file = Label(f"Floor file: {shell.client.desk.file or 'none on this computer'}", "muted", wrap=True)
    dialog.fill(about, file, None, buttons=(None, Button("Close", dialog.accept)))
    dialog.open()
