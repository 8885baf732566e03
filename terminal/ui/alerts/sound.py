"""Two short chimes, played by whatever the system has. Qt's own sound module is not in PySide6-Essentials."""

import math
import shutil
import sys
import wave
from array import array
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import QProcess
from PySide6.QtWidgets import QApplication

PLAYERS = ("afplay", "paplay", "pw-play", "aplay")
RATE, NOTE_S = 11_025, 0.11
_RISING_HZ, _FALLING_HZ = (880, 1319), (784, 587, 392)


@cache
def _folder() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="wheel-terminal-sounds-")


def chime_file(*, urgent: bool) -> Path:
    """A fill rises, and bad news falls."""
    path = Path(_folder().name, "urgent.wav" if urgent else "fill.wav")
    if not path.exists():
        length = int(RATE * NOTE_S)
        samples = (
            int(9000 * min(1, n / 40) * (1 - n / length) * math.sin(math.tau * hertz * n / RATE))
            for hertz in (_FALLING_HZ if urgent else _RISING_HZ)
            for n in range(length)
        )
        path.parent.mkdir(exist_ok=True)
        with wave.open(str(path), "wb") as file:
            file.setparams((1, 2, RATE, 0, "NONE", ""))
            file.writeframes(array("h", samples).tobytes())
    return path


def play(*, urgent: bool) -> None:
    """It never waits. With no player, it rings the system's bell."""
    if QApplication.platformName() == "offscreen":
        return
    try:
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(str(chime_file(urgent=urgent)), winsound.SND_FILENAME | winsound.SND_ASYNC)
        elif not ((player := _player()) and _start(player, chime_file(urgent=urgent))):
            QApplication.beep()
    except (OSError, RuntimeError):  # A full disk, or no sound card.
        QApplication.beep()


@cache
def _player() -> str | None:
    return next(filter(None, map(shutil.which, PLAYERS)), None)


def _start(player: str, file: Path) -> bool:
    process = QProcess()
    process.setProgram(player)
    process.setArguments([str(file)])
    process.setStandardOutputFile(QProcess.nullDevice())
    process.setStandardErrorFile(QProcess.nullDevice())
    return process.startDetached()[0]
