"""A tape's controls, in its window's menu bar: how far it has run, its speed, pause, and the result."""

import math
import re
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QComboBox

from terminal.tapes.controls import SPECIALIST, GetTape, SetTape, StartTape, TapeState
from terminal.tapes.player import FULL_SPEED
from terminal.ui.kit.keys import key_here
from terminal.ui.kit.menu_corner import MenuCorner
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.widgets import Button, Label, row
from terminal.ui.practice.bar import mark
from terminal.ui.replay.result import ResultDialog
from terminal.ui.shell import Shell

SPEEDS = (1, 10, 60, 600, FULL_SPEED)
PAUSE_KEY = "Ctrl+Space"
_FULL = "Full speed"


def _wording(speed: float) -> str:
    return _FULL if math.isinf(speed) else f"{speed:g}\u00d7"


def _speed(text: str) -> float | None:
    if text.strip().lower() == _FULL.lower():
        return FULL_SPEED
    found = re.fullmatch(r"\s*(\d{0,9}\.?\d{1,9})\s*[x\u00d7]?\s*", text.lower())
    return float(found[1]) or None if found else None


def install(shell: Shell, tape: TapeState) -> None:
    client, chosen_speed = shell.client, tape.speed
    position = Label(look="muted")
    position.setAccessibleName("Tape position")
    speed = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
    speed.setAccessibleName("Speed")
    set_tip(speed, "Choose a speed, or type any: 1 is the tape's own.")
    speed.addItems(list(map(_wording, SPEEDS)))
    speed.setCurrentIndex(SPEEDS.index(tape.speed))
    speed.setMinimumContentsLength(len(_FULL))
    pause = Button(
        "Pause tape",
        lambda: client.control(shell, SetTape(paused=pause.isChecked()), show),
        "quiet",
        f"Pause the tape ({key_here(PAUSE_KEY)})",
    )
    pause.setCheckable(True)

    def set_speed() -> None:
        nonlocal chosen_speed
        chosen_speed = _speed(speed.currentText()) or chosen_speed
        speed.setEditText(_wording(chosen_speed))
        client.control(shell, SetTape(speed=chosen_speed), show)

    def begin() -> None:
        shell.show_page("Wheel")
        client.control(shell, StartTape(), show)

    def show_result() -> None:
        ResultDialog(shell).open()

    def refresh() -> None:
        client.run(shell, partial(client.desk.control, GetTape()), show, key=GetTape)

    def show(state: TapeState) -> None:
        played = f"{state.played:,} of {tape.prints:,}"
        position.setText(f"{state.clock:%H:%M:%S} · {played}")
        pause.setText("Resume" if state.paused else "Pause tape")
        if state.is_over and timer.isActive():
            timer.stop()
            speed.setEnabled(False)
            pause.setEnabled(False)
            stopped = f"The tape stopped: {state.problem}"
            shell.say(stopped if state.problem else "The tape has ended.", "bad" if state.problem else "good")
            if not any(each.isVisible() for each in shell.findChildren(ResultDialog)):
                show_result()

    speed.currentIndexChanged.connect(set_speed)
    if edit := speed.lineEdit():
        edit.editingFinished.connect(set_speed)
    widest = f"00:00:00 · {tape.prints:,} of {tape.prints:,} "
    position.setMinimumWidth(position.fontMetrics().horizontalAdvance(widest))
    pause.setMinimumWidth(pause.sizeHint().width())
    result = Button("Result…", show_result, "quiet")
    MenuCorner(shell.menuBar(), row(position, speed, pause, result, mark()))
    shell.setWindowTitle(f"Wheel Terminal — {tape.name} on a sample floor")
    shell.add_action(None, "Pause the tape, or resume it", pause.click, PAUSE_KEY)
    timer = QTimer(shell, interval=200)
    timer.timeout.connect(refresh)
    shell.closing.connect(timer.stop)
    shell.closed.connect(shell.settings.sync)  # Or they would be written later, and make the floor's folder again.
    client.act(shell, partial(client.desk.log_in, SPECIALIST, None), lambda _: begin())
    timer.start()
    show(tape)
