"""Internal. The Search page, where officials find any fill, order or trade."""

from terminal.floor.fields import SUPERVISORS
from terminal.ui.search.record import SearchPage
from terminal.ui.shell import Shell


def install(shell: Shell) -> None:
    page = SearchPage(shell)
    shell.add_page("Search", page, roles={*SUPERVISORS, "book_official"})
    shell.closing.connect(page.abandon)
