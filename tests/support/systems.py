"""What a test must do differently on Windows, and the marks for what a system cannot do at all."""

import ctypes
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest

ON_WINDOWS = sys.platform == "win32"
ON_WINE = ON_WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")
CTRL_C, CTRL_BREAK, CONSOLE_CLOSED, SHUTDOWN = 0, 1, 2, 6
KILLED = 1 if ON_WINDOWS else -signal.SIGKILL
"""The status of a process that `Popen.kill` ended."""

if ON_WINDOWS:
    from ctypes import wintypes

    from terminal import windows

only_on_windows = pytest.mark.skipif(not ON_WINDOWS, reason="Only Windows does this.")


def not_on_windows(reason):
    return pytest.mark.skipif(ON_WINDOWS, reason=reason)


def not_on_wine(reason):
    return pytest.mark.skipif(ON_WINE, reason=reason)


needs_a_cluster = not_on_wine("Wine lacks the call with which a cluster of NATS servers deletes its old files.")


def folders_in(home):
    """The variables that move the user's data, logs and settings into `home`."""
    folders = {name: str(home / name) for name in ("XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CONFIG_HOME")}
    folders["WIN_PD_OVERRIDE_LOCAL_APPDATA"] = folders["XDG_DATA_HOME"]
    return folders | ({"HOME": str(home)} if sys.platform == "darwin" else {})


def is_private(path):
    """Whether it is closed to every other account but the administrators'."""
    if not ON_WINDOWS:
        return not path.stat().st_mode & 0o077
    text, describe = wintypes.LPWSTR(), ctypes.windll.advapi32.ConvertSecurityDescriptorToStringSecurityDescriptorW
    assert describe(windows.access_list(path), 1, 4, ctypes.byref(text), None)
    allowed = set(re.findall(r"\(A;[^)]*;([^;)]+)\)", text.value))
    return bool(allowed) and allowed <= {windows.own_account(), "OW", "S-1-3-4", "SY", "BA", "LA"}


@contextmanager
def read_only(path):
    if ON_WINDOWS and path.is_dir():
        subprocess.run(["icacls", path, "/deny", "*S-1-1-0:(WD)"], check=True, capture_output=True)
        yield
        subprocess.run(["icacls", path, "/remove:d", "*S-1-1-0"], check=True, capture_output=True)
    else:
        mode = path.stat().st_mode
        path.chmod(0o555)
        yield
        path.chmod(mode)


@contextmanager
def suspended(process):
    psutil.Process(process.pid).suspend()
    try:
        yield
    finally:
        psutil.Process(process.pid).resume()


def interrupt(process, event=CTRL_C):
    """Ctrl+C, for a Python that the test started. Windows' own call would send it to the whole console."""
    if not ON_WINDOWS:
        process.send_signal(signal.SIGINT)
    elif process.poll() is None:  # A console delivers each event in this way, as a new thread.
        kernel = ctypes.WinDLL("kernel32")
        kernel.OpenProcess.restype = wintypes.HANDLE
        target = wintypes.HANDLE(kernel.OpenProcess(0x1F_FFFF, False, process.pid))
        deliver = ctypes.WinDLL("kernelbase").CtrlRoutine
        assert kernel.CreateRemoteThread(target, None, ctypes.c_size_t(0), deliver, ctypes.c_void_p(event), 0, None)
        kernel.CloseHandle(target)


def ask_to_stop(process):
    """As a service manager would."""
    interrupt(process, SHUTDOWN) if ON_WINDOWS else process.terminate()
