"""The window-wide keys and the booth's, pressed on a real X server with a real window manager."""

import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from ctypes.util import find_library
from datetime import UTC, datetime

import pytest

from tests.support.floors import SampleFloor

NEEDED = ("Xvfb", "xdotool", "openbox")
MISSING = [program for program in NEEDED if not shutil.which(program)]
MISSING += [library for library in ("xcb-cursor", "xkbcommon-x11") if not MISSING and not find_library(library)]
SECRET, PATIENCE_S = "open sesame", 60
MAIN = "Wheel Terminal"

pytestmark = pytest.mark.skipif(
    bool(MISSING), reason=f"{', '.join(MISSING)} not found. On Linux, `python packaging/launch.py test` installs them."
)


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def wait(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, f"{what} never came"
        time.sleep(0.1)


class Keyboard:
    def __init__(self, environment, path):
        self.environment, self._path = environment, path

    def xdotool(self, *arguments):
        return subprocess.run(["xdotool", *arguments], env=self.environment, capture_output=True, text=True).stdout

    def in_front(self, title):
        wait(lambda: self.xdotool("getactivewindow", "getwindowname").startswith(title), f"The window {title!r}")

    def press(self, keys, then=None):
        self.xdotool("key", *keys.split())
        if then:
            self.in_front(then)

    def enter(self, text):
        self.xdotool("type", text)
        self.press("Return")

    def finds(self, select, expected):
        def read():
            with closing(sqlite3.connect(f"{self._path.as_uri()}?mode=ro", uri=True)) as db:
                return db.execute(select).fetchall()

        wait(lambda: read() == expected, f"{expected} from {select}")

    def has_signed(self, times):
        self.finds("SELECT count(*) FROM sign_ons WHERE member = 'A'", [(times,)])

    def log_in(self, member, then_keys, then):
        """No title changes at a login, so the keys are pressed until they work."""
        self.enter(f"{member}\t{SECRET}")
        wait(lambda: self.press(then_keys) or self.xdotool("search", "--name", f"^{then}"), then)
        self.in_front(then)


@pytest.fixture
def desktop(tmp_path):
    path = tmp_path / "floor.db"
    with SampleFloor(path) as floor:
        floor.now = datetime.now(UTC)  # So the day is opened late, and the window does not close it as over.
        floor.list_class(ticks="standard")
        floor.open(signed_on="A")
        for member in ("OFF1", "A", "B", "S"):
            floor.do("set_passphrase", member=member, passphrase=SECRET, by="OFF1")
    own = {name: str(tmp_path) for name in ("HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CONFIG_HOME")}
    environment = os.environ | own | {"QT_QPA_PLATFORM": "xcb", "DBUS_SESSION_BUS_ADDRESS": "disabled:"}
    with ExitStack() as stack:
        reader, writer = os.pipe()  # The server finds a free display, and names it here.
        server = ["Xvfb", "-displayfd", str(writer), "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
        stack.enter_context(running(server, pass_fds=[writer]))
        os.close(writer)
        with os.fdopen(reader) as named:
            environment["DISPLAY"] = f":{int(named.readline())}"
        stack.enter_context(running(["openbox", "--sm-disable"], env=environment))
        keyboard = Keyboard(environment, path)
        wait(lambda: keyboard.xdotool("get_num_desktops"), "The window manager")
        window = stack.enter_context(running([sys.executable, "-m", "terminal", "--db", str(path)], env=environment))
        keyboard.in_front(MAIN)
        yield keyboard, window


def test_the_keys_work_from_fields_under_dialogs_and_in_a_second_window(desktop):
    keyboard, window = desktop
    keyboard.log_in("A", "ctrl+e", "Export")
    keyboard.press("Escape", MAIN)

    keyboard.press("F3 2 5 ctrl+e", "Export")  # X11's text fields take Ctrl+E and Ctrl+U for themselves.
    for times, keys in enumerate(("F2", "shift+F2", "ctrl+F2"), 2):
        time.sleep(0.5)  # For the window to show the last one.
        keyboard.press(keys)
        keyboard.has_signed(times)
    keyboard.press("Escape", MAIN)
    keyboard.press("Return")
    keyboard.finds("SELECT member, contracts FROM trades", [("A", 25)])

    keyboard.press("ctrl+n", "Wheel — ")
    keyboard.press("F2")
    keyboard.has_signed(5)
    keyboard.press("F3 7 ctrl+u", "Switch member")
    keyboard.enter(f"B\t{SECRET}")
    keyboard.in_front("Wheel ")
    keyboard.press("F3")
    keyboard.in_front("Wheel — ")
    keyboard.enter("9")
    keyboard.finds("SELECT member, contracts FROM trades ORDER BY n", [("A", 25), ("B", 9)])

    keyboard.press("ctrl+l", MAIN)
    keyboard.log_in("A", "ctrl+e", "Export")
    keyboard.press("ctrl+l", MAIN)
    keyboard.press("F2")
    keyboard.has_signed(6)

    time.sleep(0.5)
    keyboard.press("alt+F4", "Stop the floor?")
    keyboard.press("Return Escape", MAIN)
    assert window.poll() is None
    keyboard.press("ctrl+q", "Stop the floor?")
    keyboard.enter("stop")
    assert window.wait(PATIENCE_S) == 0


def test_a_specialist_quotes_fills_and_splits_and_a_supervisor_finds_a_fill_by_keys(desktop):
    keyboard, _ = desktop

    def pause():
        time.sleep(1.5)  # A key that acts on what is shown waits until it has been shown.

    keyboard.log_in("S", "ctrl+e", "Export")
    keyboard.press("Escape", MAIN)
    keyboard.press("F5")
    keyboard.enter("dec 50")
    pause()
    keyboard.press("plus Return")
    keyboard.finds("SELECT count(*) FROM journal WHERE command LIKE '%1.25%'", [(1,)])
    pause()
    keyboard.press("F7 Tab Tab 8 0 Return")
    keyboard.finds("SELECT contracts FROM manual_orders", [(80,)])
    for key in ("F9", "f", "Return"):
        pause()
        keyboard.press(key)
    keyboard.finds("SELECT member, contracts, price FROM fills", [("S", 80, "1.25")])
    keyboard.press("F4")
    for typed in ("30", "s", "17dec27 50 c", "1.10", "a", "20", "b", "20"):
        keyboard.enter(typed)
    keyboard.press("ctrl+Return")
    keyboard.finds(
        "SELECT member, contracts, price FROM fills WHERE side = 'sell'", [("A", 20, "1.10"), ("B", 10, "1.10")]
    )
    keyboard.press("ctrl+u", "Switch member")
    keyboard.log_in("OFF1", "ctrl+e", "Export")
    keyboard.press("Escape", MAIN)
    keyboard.press("ctrl+shift+f")
    keyboard.enter("2")
    wait(lambda: keyboard.press("Return") or keyboard.xdotool("search", "--name", "^Why"), "The match")
    keyboard.in_front("Why fill 2?")
