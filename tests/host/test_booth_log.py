import logging
import os
import sqlite3
from operator import getitem

import pytest
from PySide6.QtCore import qInstallMessageHandler, qWarning

from terminal import booth_log
from terminal.host.worker import Worker, WorkerStopped
from terminal.ui.frame.booth_log import log_qt_messages
from terminal.version import __version__
from tests.support.networks import Network, eventually, make_floor

log = logging.getLogger("terminal")


@pytest.fixture
def saved(tmp_path, monkeypatch, caplog):
    """Gives the log as Help would save it."""

    def save():
        booth_log.save_log(tmp_path / "saved.txt")
        return (tmp_path / "saved.txt").read_text("utf-8")

    caplog.set_level(logging.INFO, "terminal")
    monkeypatch.setattr(log, "handlers", [booth_log.BoothLog()])
    return save


def test_it_rotates_and_is_saved_in_order_with_the_versions(saved, monkeypatch):
    monkeypatch.setattr(booth_log, "FILE_BYTES", 500)
    for number in range(100):
        log.info("line %03d", number)
    text = saved()
    kept = [int(line[-3:]) for line in text.splitlines() if " line " in line]
    assert kept == list(range(kept[0], 100)) and 50 < kept[0] < 80
    assert f"wheel-terminal {__version__}" in text and sqlite3.sqlite_version in text


def test_it_has_qts_messages_and_a_hosts_status_but_not_its_password(saved, tmp_path):
    former = qInstallMessageHandler(None)
    log_qt_messages()
    qWarning("No such font")
    qWarning("No such font")
    qInstallMessageHandler(former)
    with Network(tmp_path) as network:
        make_floor(tmp_path / "host-1.db")
        network.host()
        eventually(lambda: "host-1: active" in saved())
        assert network.credentials("host-1").password not in saved()
    assert saved().count("terminal.qt No such font") == 1


def test_it_has_a_workers_errors_and_its_crash_but_not_what_was_being_worked_on(saved):
    order = "-".join(["MARK", "order"])  # A traceback shows lines of code.
    with Worker() as worker:
        for lookup in (getitem, lambda *arguments: worker.call(getitem, *arguments)):
            try:
                lookup({}, order)
            except (KeyError, RuntimeError):
                log.exception("A call failed.")
        with pytest.raises(WorkerStopped):
            worker.call(os.abort)
    text = saved()
    assert text.count("KeyError\n") == 2 and order not in text
    assert "stopped unasked" in text and "Fatal Python error: Aborted" in text
