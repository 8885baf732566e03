"""The form for a member's alerts, and for what locking does."""

from terminal.ui.alerts.alerter import Alerter
from terminal.ui.frame.preferences import ON_LOCK, Preferences, preferences_of, save_preferences
from terminal.ui.kit.dialog import Dialog
from terminal.ui.kit.fields import Check, Choice
from terminal.ui.kit.forms import Form
from terminal.ui.kit.widgets import Button, Label
from terminal.ui.shell import Shell


def open_preferences(shell: Shell, alerter: Alerter) -> None:
    member = shell.client.user
    now, dialog = preferences_of(shell.settings, member), Dialog(shell, "Alerts and locking")
    form = Form(
        [
            Check("sound", "Play a sound", now.sound),
            Check("taskbar", "Flash the taskbar", now.taskbar),
            Check("notification", "Show a desktop notification", now.notification),
            Choice("on_lock", "When the terminal locks", ON_LOCK, now.on_lock),
        ]
    )

    def save() -> None:
        save_preferences(shell.settings, member, Preferences(**form.values()))
        dialog.accept()

    def test() -> None:
        alerter.alert("This is how a fill is told.", Preferences(**form.values()), urgent=False, is_test=True)

    about = "You are alerted when you are filled, busted or signed off. These choices are yours, at this workstation."
    confirm = Button("Save", save, "primary")
    confirm.setDefault(True)
    buttons = (Button("Try it", test), None, Button("Cancel", dialog.reject), confirm)
    dialog.fill(Label(about, "muted", wrap=True), form, None, buttons=buttons)
    form.fields["sound"].widget.setFocus()
    dialog.open()
