"""Use the real program by real keys, on an X server of its own with a real window manager.

Each key waits until the window has taken it and has had all its answers, so a test needs no pauses.
"""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from ctypes.util import find_library

import pytest

from tests.support.program import ROOT
from tests.support.waiting import wait_until

MISSING = [program for program in ("Xvfb", "xdotool", "openbox") if not shutil.which(program)]
MISSING += [library for library in ("xcb-cursor", "xkbcommon-x11") if not MISSING and not find_library(library)]

needs_x11 = pytest.mark.skipif(
    bool(MISSING), reason=f"{', '.join(MISSING)} not found. On Linux, `python packaging/launch.py test` installs them."
)


class Keyboard:
    def __init__(self, environment, process):
        self.environment, self.process = environment, process
        self.keys = 0  # How many have been pressed. Ctrl+E is one.
        self._marks = 2
        self._marker = str(self._ask()["marker"])

    def xdotool(self, *arguments):
        return subprocess.run(["xdotool", *arguments], env=self.environment, capture_output=True, text=True).stdout

    def _ask(self, **request):
        """What the window shows, or None once the program has ended."""
        try:
            os.write(self.process.stdin.fileno(), json.dumps(request).encode() + b"\n")
        except BrokenPipeError:
            return None
        return json.loads(self.process.stdout.readline() or "null")

    def settle(self):
        """X11 delivers events in order, so the keys have arrived once a hidden window has its new width."""
        self._marks += 2  # A screen scaled to 200% has only even widths.
        self.xdotool("windowsize", self._marker, str(self._marks), "1")

        def is_settled():
            seen = self._ask()
            return seen is None or (seen["marks"] == self._marks and seen["is_idle"])

        wait_until(is_settled, lambda: f"The window never came to rest: {self._ask()}")

    def press(self, keys, then=None):
        """Keys as xdotool names them, such as "F3 ctrl+e". `then` begins the title of the window that they lead to."""
        for key in keys.split():
            self.xdotool("key", key)
            self.keys += 1
            self.settle()
        if then:
            self.in_front(then)

    def type(self, text):
        self.xdotool("type", "--delay", "2", "--", text)
        self.keys += len(text)
        self.settle()

    def enter(self, text):
        self.type(text)
        self.press("Return")

    def title(self):
        return self._ask()["title"]

    def text(self):
        """The labels, buttons, fields and table rows of the window in front. A row's cells are joined by " | "."""
        return self._ask(text=True)["text"]

    def in_front(self, title):
        wait_until(lambda: self.title().startswith(title), lambda: f"{self.title()!r} is in front, and not {title!r}")
        self.settle()

    def sees(self, words):
        wait_until(lambda: words in self.text(), lambda: f"{words!r} never came in:\n{self.text()}")

    def finds(self, path, select, expected):
        def read():
            with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as db:
                return db.execute(select).fetchall()

        wait_until(lambda: read() == expected, lambda: f"{select} gives {read()}, and the window says:\n{self.text()}")

    def photograph(self, path):
        self._ask(picture=str(path))


@contextmanager
def _running(command, **options):
    with subprocess.Popen(command, **{"stdout": subprocess.DEVNULL} | options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def at_the_keyboard(home, *arguments, **variables):
    """Starts `wheel-terminal` with these arguments and with its data in `home`, and gives a Keyboard on its window."""
    own = {name: str(home) for name in ("HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CONFIG_HOME")}
    environment = os.environ | own | {"QT_QPA_PLATFORM": "xcb", "DBUS_SESSION_BUS_ADDRESS": "disabled:"} | variables
    with ExitStack() as stack:
        reader, writer = os.pipe()  # The server finds a free display, and names it here.
        server = ["Xvfb", "-displayfd", str(writer), "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
        stack.enter_context(_running(server, pass_fds=[writer]))
        os.close(writer)
        with os.fdopen(reader) as named:
            environment["DISPLAY"] = f":{int(named.readline())}"
        stack.enter_context(_running(["openbox", "--sm-disable"], env=environment))
        has_manager = ["xdotool", "get_num_desktops"]
        wait_until(lambda: subprocess.run(has_manager, env=environment, capture_output=True).stdout)
        program = [sys.executable, "-c", "from tests.support.onlooker import run; run()", *map(str, arguments)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        keyboard = Keyboard(environment, stack.enter_context(_running(program, env=environment, cwd=ROOT, **pipes)))
        keyboard.settle()
        yield keyboard
