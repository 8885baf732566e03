"""Opening, closing and reopening the day."""

from datetime import timedelta

from PySide6.QtCore import QDate

from terminal.floor.calendar import why_closed
from terminal.floor.fields import EARLIEST_DATE, SUPERVISORS
from terminal.floor.refusal import Refusal
from terminal.floor.wording import counted
from terminal.ui.frame.command_forms import ask, form_for, reason
from terminal.ui.kit.approvers import Approvers
from terminal.ui.kit.checks import Typed
from terminal.ui.kit.fields import Day, Field, Text
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.words import capitalized, day_text
from terminal.ui.shell import Shell
from terminal.ui.trades.pending import still_pending
from terminal.views import queries as q


def _is_supervisor(board: q.Board) -> bool:
    return board.user is not None and board.user.role in SUPERVISORS


def why_none_opens(board: q.Board) -> str:
    if board.is_open:
        return "the day is open already."
    return f"the next trading day is {day_text(board.day_to_open)}, and it can be opened on that date."


@form_for("open_day")
def open_day(shell: Shell, given: Values) -> None:
    board = shell.client.board
    if (first := board.first_to_open) is None:
        shell.say(capitalized(why_none_opens(board)), "warn")
        return
    day = Day("date", "Trading day", first)
    earliest = board.day + timedelta(1) if board.day else EARLIEST_DATE
    day.edit.setDateRange(*(QDate(each.year, each.month, each.day) for each in (earliest, board.today)))
    why = Text("reason", "Reason")

    def build(values: Values) -> Values:
        if (closure := why_closed(values["date"])) and _is_supervisor(board) and "reason" not in values:
            raise Refusal("missing_field", f"{values['date']} is {closure}. Say why the floor trades.", "reason")
        return given | values

    about = "Units are fixed for the day, and each specialist is signed on. Days open in date order."
    dialog = CommandDialog(shell, shell.client, "Open the day", about, [day, why], build, confirm="Open the day")

    def follow_date() -> None:
        closure = why_closed(day.value())
        why.edit.setPlaceholderText(f"It is {closure}. Why does the floor trade?")
        dialog.form.show_field("reason", closure is not None and _is_supervisor(board))
        dialog.fit()

    day.changed.connect(follow_date)
    follow_date()
    dialog.open()


@form_for("close_day")
def close_day(shell: Shell, given: Values) -> None:
    def with_totals(totals: q.Totals) -> None:
        shell.client.ask(shell, q.ListPending(), lambda pending: _confirm_close(shell, given, totals.waiting, pending))

    shell.client.ask(shell, q.GetTotals(), with_totals)


def _confirm_close(shell: Shell, given: Values, waiting: int, pending: q.Page[q.PendingTrade]) -> None:
    client, board = shell.client, shell.client.board
    day = board.day or board.today
    about = "Sign-ons, quotes and booked orders lapse, and only two supervisors can reopen the day."
    if waiting:
        about += f" {counted(waiting, 'order')} in the manual queue will be cancelled, unless good till a later day."
    if challenges := "; ".join(matter.title for matter in shell.matters.get("challenges", ())):
        about += f" These still await a ruling, which can come after the close: {challenges}."
    fields: list[Field] = []
    if not board.close_is_due:
        on = len({member for line in board.classes.values() for member in line.signed_on})
        about = f"It is only {client.now():%H:%M}, with {counted(on, 'member')} signed on. {about}"
        fields.append(Typed("CLOSE"))

    def build(values: Values) -> Values:
        if client.board.day != day:  # The form stood open while another desk closed it and opened the next.
            raise Refusal("day_not_open", f"{day_text(day)} has been closed already, and a later day opened.")
        return given

    title, listed = f"Close {day_text(day)}", still_pending(client, pending)
    CommandDialog(shell, client, title, about, fields, build, confirm="Close the day", above=listed).open()


@form_for("reopen_day")
def reopen_day(shell: Shell, given: Values) -> None:
    board = shell.client.board
    about = (
        "It takes two supervisors. Each wheel goes on with its units and tallies, and each specialist is signed on. "
        "What lapsed or was cancelled at the close stays so."
    )
    title = f"Reopen {day_text(board.day or board.today)}"
    ask(shell, given, title, about, "Reopen the day", reason(), Approvers(board, any_supervisors=True))


@form_for("replace_key")
def replace_key(shell: Shell, given: Values) -> None:
    about = (
        "It takes two supervisors. Statements are signed with a new key from now on, and each desk is asked to trust "
        "it. Those already signed still check with the old one."
    )
    approvers = Approvers(shell.client.board, any_supervisors=True)
    ask(shell, given, "Replace the floor's key", about, "Replace the key", reason(), approvers)
