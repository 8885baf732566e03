"""The launcher, in a folder of its own, with stand-ins for pip and the system's package manager."""

import importlib
import os
import shutil
import signal
import subprocess
import sys

import pytest

from tests.support.program import ROOT
from tests.support.systems import not_on_windows

ABSENT = "libwheel-terminal-test.so.1"


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """`launch.installs` lists the extras of each time that it would have called pip."""
    monkeypatch.syspath_prepend(ROOT / "packaging")
    launch = importlib.import_module("launch")
    (tmp_path / "pyproject.toml").write_text("first")
    for name in ("ROOT", "ENVIRONMENT", "PYTHON", "STAMP"):
        monkeypatch.setattr(launch, name, tmp_path / getattr(launch, name).relative_to(ROOT))
    monkeypatch.setattr(launch, "installs", [], raising=False)
    monkeypatch.setattr(launch, "install", launch.installs.append)
    return launch


@pytest.fixture
def system(launch, tmp_path, monkeypatch):
    """A system that lacks one library for X11. Its only programs are those that `system(name, script)` adds."""
    if sys.platform != "linux":
        pytest.skip("The launcher installs system libraries only on Linux.")
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.setattr(launch.system_libraries, "FOR_X11", {ABSENT: "libtest1"})
    monkeypatch.setattr(launch.system_libraries, "has_font", lambda: True)
    monkeypatch.setattr(os, "geteuid", lambda: 1000)

    def add(name, script):
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)

    return add


def test_it_installs_once_and_again_only_for_more_or_for_a_changed_project(launch):
    for extras in (set(), set(), {"network"}, {"test"}, {"network"}, set()):
        launch.provide_environment(extras)
    assert launch.installs == [set(), {"network"}, {"network", "test"}]
    (launch.ROOT / "pyproject.toml").write_text("second")
    launch.provide_environment(set())
    assert launch.installs[3:] == [set()]


def test_a_failed_install_is_tried_again(launch, monkeypatch):
    def fail(extras):
        raise launch.CouldNotLaunch

    launch.provide_environment(set())
    with monkeypatch.context() as patch, pytest.raises(launch.CouldNotLaunch):
        patch.setattr(launch, "install", fail)
        launch.provide_environment({"test"})
    launch.provide_environment(set())
    assert launch.installs == [set(), set()]


def test_an_environment_whose_python_has_gone_is_made_anew(launch):
    launch.provide_environment(set())
    launch.PYTHON.unlink()
    launch.provide_environment(set())
    assert launch.PYTHON.exists()
    assert len(launch.installs) == 2


@pytest.mark.parametrize(
    ("arguments", "window", "extras"),
    [
        ("", True, set()),
        ("--db floor.db", True, set()),
        ("--connect=booth.json", True, {"network"}),
        ("demo", True, set()),
        ("demo --network", True, {"network"}),
        ("demo --help", False, set()),
        ("--version", False, set()),
        ("run -", False, set()),
        ("network setup", False, {"network"}),
        ("test -k demo", False, {"test"}),
        ("bundle", False, {"bundle"}),
        ("installer", False, {"bundle"}),
        ("check-installer a.msi", False, {"bundle", "test"}),
    ],
)
def test_what_each_call_needs(launch, arguments, window, extras):
    assert launch.opens_window(arguments.split()) == window
    assert launch.extras_for(arguments.split()) == extras


def test_further_arguments_go_to_pytest_or_to_the_program(launch):
    for_tests, for_program = launch.command_for(["test", "-k", "a b"]), launch.command_for(["run", "test"])
    assert (for_tests[1:3], for_tests[-2:]) == (["-m", "pytest"], ["-k", "a b"])
    assert for_program[-4:] == ["-m", "terminal", "run", "test"]


@not_on_windows("It has no background jobs that ignore Ctrl+C.")
def test_tests_that_are_started_in_the_background_can_still_interrupt_a_program(launch, tmp_path, monkeypatch):
    handlers = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.environ["PATH"])
    monkeypatch.setattr(launch, "prepare", lambda arguments: None)
    monkeypatch.setattr(os, "execv", lambda *command: handlers.append(signal.getsignal(signal.SIGINT)))
    former = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        launch.main(["test"])
    finally:
        signal.signal(signal.SIGINT, former)
    assert handlers == [signal.default_int_handler]


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can lack a display.")
def test_with_no_display_it_says_so_before_installing_anything(tmp_path):
    shutil.copytree(ROOT / "packaging", tmp_path / "packaging")
    command = [sys.executable, "-S", tmp_path / "packaging" / "launch.py", "demo"]
    done = subprocess.run(command, env={}, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (2, "")
    assert "no display" in done.stderr
    assert "launch.py run" in done.stderr
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize(
    ("manager", "mend"),
    [
        ("apt-get", "sudo apt-get update -qq && sudo apt-get install -qq -y --no-install-recommends libtest1"),
        ("dnf", f"sudo dnf install -y '{ABSENT}()(64bit)'"),
        ("another", f"Qt needs {ABSENT}. Install that with your package manager, then try again."),
    ],
)
def test_one_who_may_not_install_a_library_is_given_the_line(launch, system, tmp_path, manager, mend):
    system(manager, f': > "{tmp_path}/called"')
    system("sudo", "exit 1")
    with pytest.raises(launch.CouldNotLaunch) as refusal:
        launch.provide_system_libraries(on_x11=True)
    assert str(refusal.value).endswith(mend)
    assert not (tmp_path / "called").exists()


def test_one_who_may_has_the_library_installed(launch, system, tmp_path, monkeypatch):
    calls = tmp_path / "calls"
    system("apt-get", f'echo "$@" >> "{calls}"')
    system("true", "")
    system("sudo", 'shift; "$@"')
    monkeypatch.setattr(launch.system_libraries, "_loads", lambda library: library != ABSENT or calls.exists())
    launch.provide_system_libraries(on_x11=True)
    assert calls.read_text().splitlines() == ["update -qq", "install -qq -y --no-install-recommends libtest1"]


def test_offscreen_needs_nothing_of_x11_and_a_missing_font_only_warns(launch, system, monkeypatch, capfd):
    system("apt-get", "exit 1")
    monkeypatch.setattr(launch.system_libraries, "has_font", lambda: False)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    launch.provide_system_libraries(on_x11=launch.system_libraries.uses_x11())
    assert capfd.readouterr().err.endswith("--no-install-recommends fonts-dejavu-core\n")


def test_the_tests_are_given_an_x_server_and_can_run_without_one(launch, system, tmp_path, capfd):
    system("apt-get", f'echo "$@" >> "{tmp_path}/calls"')
    system("xdotool", "")
    launch.provide_x_server()
    assert capfd.readouterr().err.endswith("--no-install-recommends xvfb openbox libtest1\n")
    system("true", "")
    system("sudo", 'shift; "$@"')
    launch.provide_x_server()
    assert (tmp_path / "calls").read_text().endswith("xvfb openbox libtest1\n")
