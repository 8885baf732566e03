import logging
import os
import signal
import subprocess
import sys
from queue import SimpleQueue

import pytest

from terminal.cli.window import window_desk
from terminal.desk.controls import StartFlow
from terminal.errors import Cancelled, FloorFileError
from terminal.fix.controls import GetGateway, StartGateway, StopGateway
from terminal.fix.settings import FixSettings, GatewayAddress
from terminal.floor import events as e
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.process_desk import ProcessDesk, open_apart
from terminal.host.worker import Worker, WorkerStopped
from terminal.journal.errors import DamagedFile
from terminal.views import queries as q
from tests.support.floors import only
from tests.support.program import ROOT
from tests.support.record import make_floor, order

HOLD_THE_FLOOR = """
import os, sys
from pathlib import Path
from terminal.cli.window import window_desk
from terminal.host.process_desk import open_apart
open_apart(window_desk, Path(sys.argv[1]))
print("open", flush=True)
sys.stdin.read()
"""


@pytest.fixture(scope="module")
def host():
    with Worker() as started:
        yield started


@pytest.fixture
def desk(host, tmp_path):
    return ProcessDesk(host, host.keep(window_desk, make_floor(tmp_path / "floor.db")))


def test_commands_queries_and_updates_cross_to_the_hosts_process(desk, tmp_path):
    assert (desk.file, desk.is_single_file, desk.link().connected) == (tmp_path / "floor.db", True, True)
    desk.log_in("S", None)
    woken = SimpleQueue()
    subscription = desk.subscribe(lambda: woken.put(True))
    fills = only(desk.submit(parse_fields(order(19))).events, e.Fill)
    assert woken.get(timeout=30) and subscription.pending
    assert list(subscription.take().events) == [fill for fill in fills if fill.member == "S"] != []
    assert (subscription.pending, subscription.take(), desk.user) == (False, None, "S")
    assert [record.fill for record in desk.ask(q.ReadFills()).rows] == fills
    repeat = desk.submit(parse_fields(order(19))).refusal
    assert (repeat.reason, only(repeat.original, e.Fill)) == ("duplicate_id", fills)


def test_a_failure_arrives_as_what_it_was(host, desk, tmp_path, caplog):
    with pytest.raises(Refusal) as refused:
        desk.log_in("NOBODY", None)
    assert (refused.value.reason, refused.value.field) == ("unknown_member", "member")
    with pytest.raises(FloorFileError, match="is in use"):
        host.keep(window_desk, desk.file)
    cut = make_floor(tmp_path / "cut.db")
    cut.write_bytes(cut.read_bytes()[:8192])
    with pytest.raises(DamagedFile, match="Restore it"):
        host.keep(window_desk, cut)
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        host.call(divmod, 1, 0)


def test_what_the_host_logs_reaches_the_windows_log(host):
    records, handler = SimpleQueue(), logging.Handler()
    handler.emit = records.put
    logging.getLogger("terminal.far").addHandler(handler)
    host.call(logging.Logger.error, host.keep(logging.getLogger, "terminal.far"), "The disk is %d%% full.", 99)
    assert records.get(timeout=30).getMessage() == "The disk is 99% full."


def test_long_work_is_cancelled_and_keeps_nothing(desk):
    with pytest.raises(Cancelled):
        desk.submit_all([parse_fields(order(number)) for number in range(5000)], proceed=lambda done: False)
    assert desk.ask(q.GetTotals()).fills == 0


def test_controls_cross_to_the_hosts_process(desk):
    address = desk.control(StartGateway(FixSettings(GatewayAddress(port=0)), follows_host=False)).address
    assert address.port and desk.control(GetGateway()).address == address
    assert not desk.control(StopGateway()).is_on
    with pytest.raises(Refusal, match="does not offer"):
        desk.control(StartFlow())


def test_a_worker_that_dies_as_it_starts_fails_its_caller():
    worker = Worker(background=True)
    worker._process.kill()
    with pytest.raises(WorkerStopped):
        worker.call(len, bytes(10_000_000))  # More than a pipe holds.


def test_a_desk_says_so_when_its_host_is_killed(tmp_path):
    with open_apart(window_desk, make_floor(tmp_path / "floor.db")) as desk:
        os.kill(desk.worker.call(os.getpid), getattr(signal, "SIGKILL", signal.SIGTERM))
        with pytest.raises(FloorFileError, match="has stopped"):
            desk.ask(q.GetBoard())
        assert not desk.link().connected


def test_the_host_ends_with_a_window_that_is_killed(tmp_path):
    path = make_floor(tmp_path / "floor.db")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLD_THE_FLOOR, path], cwd=ROOT, **pipes) as window:
        assert window.stdout.readline().strip() == b"open"
        window.kill()
        assert window.stdout.read() == b""  # Only once the host, which shares it, has gone too.
    Engine(path).close()
