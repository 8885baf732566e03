"""Opening and closing the day, signing on and off with more to say, and the floor's own settings."""

from zoneinfo import available_timezones

from terminal import queries as q
from terminal.desk.sentences import counted
from terminal.floor.refusal import Refusal
from terminal.ui.dialogs.registry import ask, form_for, reason
from terminal.ui.kit.fields import Check, Choice, Day, Number
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.words import day_text
from terminal.ui.shell import Shell


@form_for("open_day")
def open_day(shell: Shell, given: Values) -> None:
    board = shell.client.board
    day, early = Day("date", "Trading day", board.day_to_open), Check("early", "Open it now, ahead of its date")

    def build(values: Values) -> Values:
        if values["date"] > board.today and not values["early"]:
            message = f"`date` {values['date']} has not come yet, and no earlier day can be opened after it."
            raise Refusal("future_date", message, "early")
        return given | {"date": values["date"]}

    about = "Units are fixed for the day, and each specialist is signed on. Days open in date order."
    dialog = CommandDialog(shell, shell.client, "Open the day", about, [day, early], build, confirm="Open the day")

    def ask_if_early() -> None:
        dialog.form.show_field("early", day.value() > board.today)
        dialog.fit()

    day.changed.connect(ask_if_early)
    ask_if_early()
    dialog.open()


@form_for("close_day")
def close_day(shell: Shell, given: Values) -> None:
    shell.client.ask(shell, q.GetTotals(), lambda totals: _confirm_close(shell, given, totals.waiting))


def _confirm_close(shell: Shell, given: Values, waiting: int) -> None:
    client = shell.client
    day = client.board.day or client.board.today
    about = "Sign-ons, quotes and booked orders lapse, and the day cannot be opened again."
    if waiting:
        about += f" {counted(waiting, 'order')} in the manual queue will be cancelled."

    def build(values: Values) -> Values:
        if client.board.day != day:  # The form stood open while another desk closed it and opened the next.
            raise Refusal("day_not_open", f"{day_text(day)} has been closed already, and a later day opened.")
        return given

    CommandDialog(shell, client, f"Close {day_text(day)}", about, [], build, confirm="Close the day").open()


@form_for("sign_off")
def specialist_signs_off(shell: Shell, given: Values) -> None:
    about = "The specialist must take part. AUTO-X is off in the class, on record, until they sign on again."
    ask(shell, given, f"Sign {given['member']} off in {given['class']}", about, "Sign off", reason())


@form_for("sign_on")
def sign_on_with_limit(shell: Shell, given: Values) -> None:
    now = shell.client.board.classes[given["class"]].signed_on.get(given["member"])
    about = "Variable RAES: take at most this many in one turn. The rest of an order goes on to the next in turn."
    limit = Number("max_contracts", "Most in one turn", now, "No limit")
    ask(shell, given, f"Sign {given['member']} on in {given['class']}", about, "Sign on", limit)


@form_for("set_floor")
def set_floor(shell: Shell, given: Values) -> None:
    board = shell.client.board
    zones = {zone: zone for zone in sorted({board.time_zone, *available_timezones()})}
    ask(
        shell,
        given,
        "Floor settings",
        "The time zone decides which trading day a time belongs to. An idle lock of 0 never locks.",
        "Save",
        Choice("time_zone", "Time zone", zones, board.time_zone),
        Number("idle_lock_minutes", "Idle lock, minutes", board.idle_lock_minutes),
        Check(
            "archive", "After each close, archive the days before it", given.get("archive", bool(board.is_archiving))
        ),
    )
