"""Drives a real QuickFIX initiator. If QUICKFIX_SPEC names its spec/ folder, its dictionaries check every message."""

import json
import os
import queue
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from tests.support.fix import DEADLINE_S, PASSWORD, decoded
from tests.support.program import ROOT


def session_start():
    """A daily session that began some hours ago, so that it cannot end during a test."""
    return f"{datetime.now(UTC) - timedelta(hours=6):%H}:00:00"


def settings_text(port, versions, start=None):
    start, spec = start or session_start(), os.environ.get("QUICKFIX_SPEC")
    text = (
        f"[DEFAULT]\nConnectionType=initiator\nSocketConnectHost=127.0.0.1\nSocketConnectPort={port}\n"
        f"TargetCompID=WHEEL\nStartTime={start}\nEndTime={start}\nHeartBtInt=30\nFileStorePath=store\n"
        f"ReconnectInterval=1\nSocketNodelay=Y\nUseDataDictionary={'Y' if spec else 'N'}\n"
    )
    for comp_id, version in versions.items():
        text += f"[SESSION]\nBeginString={version}\nSenderCompID={comp_id}\n"
        text += f"DataDictionary={spec}/{version.replace('.', '')}.xml\n" if spec else ""
    return text


def _without_none(fields):
    return {tag: value for tag, value in fields.items() if value is not None}


class Initiator:
    def __init__(self, process):
        self._process = process
        self._lines = queue.Queue()
        self.seen = []
        threading.Thread(target=lambda: [self._lines.put(line) for line in process.stdout], daemon=True).start()

    def send(self, comp_id, fields):
        print(json.dumps([comp_id, _without_none(fields)]), file=self._process.stdin, flush=True)

    def call(self, comp_id, method, *arguments):
        self.send(comp_id, {"call": [method, *arguments]})

    def all(self, comp_id, what="in", **tags):
        """`t35="8"` asks for those whose tag 35 is 8."""
        messages = (message for *whose, message in self.seen if whose == [comp_id, what])
        return [message for message in messages if all(message.get(int(t[1:])) == v for t, v in tags.items())]

    def wait(self, comp_id, what="in", count=1, **tags):
        deadline = time.monotonic() + DEADLINE_S
        while len(found := self.all(comp_id, what, **tags)) < count:
            try:
                whose, direction, text = json.loads(self._lines.get(timeout=max(0, deadline - time.monotonic())))
            except queue.Empty:
                raise AssertionError(f"{comp_id} never saw {what} {tags}. Last: {self.seen[-4:]}") from None
            self.seen.append((whose, direction, message := decoded(text, lax=direction == "out")))
            assert (direction, message.get(35)) != ("out", "3"), f"QuickFIX rejected a message: {message}"
        return found[count - 1]


@contextmanager
def initiating(folder, settings, password=PASSWORD):
    """Leaving it kills the initiator. Its store stays in `folder`, for the next one."""
    (folder / "initiator.cfg").write_text(settings)
    command = [sys.executable, ROOT / "tests/support/quickfix_initiator.py", "initiator.cfg", password]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=folder) as process:
        try:
            yield Initiator(process)
        finally:
            process.kill()
