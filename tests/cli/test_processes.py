"""The command line as real processes: pipes, kills, a disk that fills, and a bug."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import pytest

from terminal.places import log_file
from tests.support.program import PROGRAM, ROOT, json_lines
from tests.support.record import OPENING, as_lines, call, make_floor, order, sql, verdict
from tests.support.systems import KILLED, ON_WINDOWS, interrupt, not_on_windows

FILLS = 'SELECT id, "order", member, contracts, revolution, turn, turn_before FROM fills ORDER BY id'


@pytest.fixture
def path(tmp_path):
    return make_floor(tmp_path / "floor.db")


@contextmanager
def running(path):
    """`run -`, on pipes. If it hangs it is killed, so that the test fails and does not hang too."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    process = subprocess.Popen([*PROGRAM, "run", "-", "--db", path], cwd=ROOT, env=environment, **pipes)
    watchdog = threading.Timer(120, process.kill)
    watchdog.start()
    try:
        yield process
    finally:
        watchdog.cancel()
        process.kill()
        with suppress(OSError), process:
            pass


def send(process, *commands):
    process.stdin.write(as_lines(commands).encode())
    process.stdin.flush()


def run_after(preparation, *arguments, **options):
    """The program, in a process that has first run some Python."""
    command = [sys.executable, "-c", f"{preparation}\nfrom terminal.cli.main import main\nmain()", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=ROOT, timeout=120, **options)


def as_rows(events):
    columns = ("id", "order", "member", "contracts", "revolution", "turn", "turn_before")
    return [tuple(event.get(column, 0) for column in columns) for event in events if event["event"] == "fill"]


def test_while_it_waits_for_input_all_is_printed_readers_work_and_a_second_writer_is_refused(path, capsys, tmp_path):
    with running(path) as process:
        send(process, order(0))
        while (event := json.loads(process.stdout.readline()))["event"] != "fill":
            pass
        assert sql(path, FILLS) == as_rows([event])
        for reader in (["units", "XYZ"], ["verify"], ["backup", tmp_path / "copy.db"]):
            assert call(capsys, *reader, "--db", path).status == 0
        assert len(call(capsys, "export", "fills", "--db", path, "--format", "jsonl").events) == 1
        second = call(capsys, "run", os.devnull, "--db", path)
        assert (second.status, "is in use" in second.err) == (2, True)
        send(process, order(1))
        out, err = process.communicate()
    assert (process.returncode, err) == (0, b"")
    assert sum(row[3] for row in as_rows(json_lines(out.decode()))) == 2


def test_killed_again_and_again_it_loses_nothing_and_ends_as_if_never_killed(path, tmp_path):
    def feed(process, commands):
        with suppress(OSError):
            for start in range(0, len(commands), 7):
                send(process, *commands[start : start + 7])
                time.sleep(0.0005)

    away, back = ({"do": do, "class": "XYZ", "member": "B"} for do in ("sign_off", "sign_on"))
    commands = [each for n in range(3000) for each in (order(n), *{20: [away], 70: [back]}.get(n % 100, []))]
    stored = 0
    for lines_before_kill in (1, 40, 150, 300, 500):
        with running(path) as process:
            feeder = threading.Thread(target=feed, args=(process, commands[stored : stored + 550]))
            feeder.start()
            out = b"".join(process.stdout.readline() for _ in range(lines_before_kill))
            process.kill()
            out += process.stdout.read()
            feeder.join()
        assert process.returncode == KILLED
        assert (tmp_path / "floor.db-wal").exists()
        # A read-only look, so that it is the next start that finds the log as the kill left it.
        [(entries,)] = sql(f"{path.as_uri()}?mode=ro", "SELECT entry FROM head")
        assert set(as_rows(json_lines(out.rpartition(b"\n")[0].decode()))) <= set(
            sql(f"{path.as_uri()}?mode=ro", FILLS)
        )
        assert stored < entries - len(OPENING)
        stored = entries - len(OPENING)
    make_floor(path, commands[stored:])
    assert sql(path, FILLS) == sql(make_floor(tmp_path / "calm.db", OPENING + commands), FILLS)
    assert verdict(path).problem is None


@not_on_windows("It has no limit on the size of a file, with which to fill the disk.")
def test_a_disk_that_fills_stops_it_at_a_line_from_which_it_can_go_on(path, tmp_path):
    orders = [order(number) for number in range(4000)]
    (file := tmp_path / "orders.jsonl").write_text(as_lines(orders))
    small_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1_500_000, 1_500_000))"
    result = run_after(small_disk, "run", file, "--db", path)
    [(stored,)] = sql(path, "SELECT count(*) FROM orders")
    assert (result.returncode, 0 < stored < len(orders)) == (2, True)
    assert result.stderr.endswith(f"All that was printed is stored: go on from line {stored + 1}.\n")
    assert as_rows(json_lines(result.stdout)) == sql(path, FILLS)
    assert verdict(make_floor(path, orders[stored : stored + 5])).problem is None


@pytest.mark.parametrize("how", ["interrupted", "output closed"])
def test_it_stops_without_a_traceback(path, how):
    with running(path) as process:
        send(process, order(1))
        process.stdout.readline()
        if how == "interrupted":
            interrupt(process)
            if ON_WINDOWS:  # There a read of a pipe goes on until its writer, which the same key stops, has gone.
                with suppress(subprocess.TimeoutExpired):
                    process.wait(2)
                process.stdin.close()
        else:
            process.stdout.close()
            send(process, order(2))
        assert (process.wait(), b"Traceback" in process.stderr.read()) == (2, False)
    assert verdict(path).problem is None


def test_a_bug_gets_one_calm_line_and_a_log_with_no_passphrase(path):
    bug = "from terminal.floor import commands, context, floor; context.HANDLERS[commands.SetPassphrase] = None"
    command = {"do": "set_passphrase", "member": "CHAIR", "passphrase": "horse battery"}
    result = run_after(bug, "run", "-", "--db", path, input=as_lines([command]))
    [line] = result.stderr.splitlines()
    assert (result.returncode, result.stdout, str(log_file()) in line) == (2, "", True)
    assert "TypeError" in log_file().read_text()
    assert "horse" not in log_file().read_text() + line
    assert verdict(path).entries == len(OPENING)


def test_the_command_line_loads_no_qt(path, tmp_path):
    calls = [
        ["--help"],
        ["run", os.devnull],
        ["units", "XYZ"],
        ["verify"],
        ["export", "fills"],
        ["backup", str(tmp_path / "b")],
    ]
    script = (
        "import sys, terminal.api; from terminal.cli.main import exit_status\n"
        f"statuses = [exit_status(call + ['--db', {str(path)!r}]) for call in {calls}]\n"
        "sys.exit(str((set(statuses), [name for name in sys.modules if 'PySide' in name or 'shiboken' in name])))"
    )
    assert run_after(script).stderr == "({0}, [])\n"
