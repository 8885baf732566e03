"""The calls to Windows that Python's library lacks. Only Windows can import this."""

import ctypes
import sys
import time
from collections.abc import Callable
from ctypes import byref, wintypes
from functools import cache
from pathlib import Path

assert sys.platform == "win32"

import _winapi  # noqa: E402
import msvcrt  # noqa: E402

_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_security = ctypes.WinDLL("advapi32", use_last_error=True)

ACCESS_DENIED, WRITE_PROTECTED, SHARING_VIOLATION = 5, 19, 32
_ACCESS_LIST, _NOT_INHERITED, _IS_PROTECTED = 0x4, 0x8000_0000, 0x1000
_REPLACE_EXISTING, _WRITE_THROUGH = 0x1, 0x8
_WRITE_DATA, _SHARE_ALL, _FOLDERS_TOO, _CREATE_NEW = 0x2, 0x7, 0x0200_0000, 1
_OWN_TOKEN, _TOKEN_USER = wintypes.HANDLE(-4), 1
_CTRL_C, _CTRL_BREAK, _LOG_OFF = 0, 1, 5
_ConsoleHandler = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)
_handlers: list[object] = []


class _Attributes(ctypes.Structure):
    _fields_ = (("size", wintypes.DWORD), ("descriptor", wintypes.LPVOID), ("is_inherited", wintypes.BOOL))


def _require(succeeded: int, path: Path | None = None) -> None:
    if not succeeded:
        code = ctypes.get_last_error()
        raise OSError(0, ctypes.FormatError(code).rstrip("."), path and str(path), code)


@cache
def own_account() -> str:
    user, text = ctypes.create_string_buffer(256), wintypes.LPWSTR()
    _require(_security.GetTokenInformation(_OWN_TOKEN, _TOKEN_USER, user, len(user), byref(wintypes.DWORD())))
    _require(_security.ConvertSidToStringSidW(wintypes.LPVOID.from_buffer(user), byref(text)))
    return str(text.value)


@cache
def _private(is_folder: bool) -> wintypes.LPVOID:
    """For this account, the system and administrators. The owner too: a share may know this account by another name."""
    passed_on = "OICI" if is_folder else ""
    text = "D:P" + "".join(f"(A;{passed_on};FA;;;{who})" for who in (own_account(), "S-1-3-4", "SY", "BA"))
    descriptor = wintypes.LPVOID()
    _require(_security.ConvertStringSecurityDescriptorToSecurityDescriptorW(text, 1, byref(descriptor), None))
    return descriptor


def create_private(path: Path, *, is_folder: bool) -> None:
    """It has its access list from its first moment. Raises FileExistsError."""
    attributes = _Attributes(ctypes.sizeof(_Attributes), _private(is_folder), False)
    if is_folder:
        _require(_kernel.CreateDirectoryW(str(path), byref(attributes)), path)
    else:
        _open_and_close(path, ctypes.addressof(attributes), _CREATE_NEW, 0)


def _open_and_close(path: Path, attributes: int, disposition: int, flags: int) -> None:
    _kernel.CreateFileW.restype = wintypes.HANDLE
    handle = _kernel.CreateFileW(
        str(path), _WRITE_DATA, _SHARE_ALL, wintypes.LPVOID(attributes), disposition, flags, None
    )
    _require(handle != wintypes.HANDLE(-1).value, path)
    _winapi.CloseHandle(handle)


def access_list(path: Path) -> ctypes.Array[ctypes.c_char]:
    descriptor = ctypes.create_string_buffer(1 << 17)  # No list is longer.
    size = byref(wintypes.DWORD())
    _require(_security.GetFileSecurityW(str(path), _ACCESS_LIST, descriptor, len(descriptor), size), path)
    return descriptor


def has_own_list(path: Path) -> bool:
    """Whether someone has set its access list apart from its folder's."""
    control = wintypes.WORD()
    _require(_security.GetSecurityDescriptorControl(access_list(path), byref(control), byref(wintypes.DWORD())), path)
    return bool(control.value & _IS_PROTECTED)


def set_access(path: Path, like: Path | None = None) -> None:
    """Give a file another's access list, or else the private one."""
    which = _ACCESS_LIST | (_NOT_INHERITED if like is None or has_own_list(like) else 0)
    descriptor = access_list(like) if like else _private(False)
    _require(_security.SetFileSecurityW(str(path), wintypes.DWORD(which), descriptor), path)


def is_writable(path: Path) -> bool:
    """By its access list and its disk. For a folder, the right to write is the right to add a file."""
    try:
        _open_and_close(path, 0, _winapi.OPEN_EXISTING, _FOLDERS_TOO)
    except OSError as error:
        return error.winerror not in (ACCESS_DENIED, WRITE_PROTECTED)
    return True


def rename_through(file: Path, target: Path) -> None:
    """Returns only once the new name is on the disk."""
    _require(_kernel.MoveFileExW(str(file), str(target), _REPLACE_EXISTING | _WRITE_THROUGH), target)


def is_console(descriptor: int) -> bool:
    handle = wintypes.HANDLE(msvcrt.get_osfhandle(descriptor))
    return bool(_kernel.GetConsoleMode(handle, byref(wintypes.DWORD())))


def has_console() -> bool:
    return bool(_kernel.GetConsoleCP())


def send_break(group: int) -> bool:
    """Ctrl+Break, for a group of processes on this console. Returns whether it could be sent."""
    return bool(_kernel.GenerateConsoleCtrlEvent(_CTRL_BREAK, group))


def key_comes(within_s: float) -> bool:
    """The key is left to be read."""
    deadline = time.monotonic() + within_s
    while not msvcrt.kbhit():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


def when_told_to_end(stop: Callable[[], None]) -> None:
    """Call `stop`, on another thread, for Ctrl+Break, a console that is being closed, or a shutdown."""

    def handle(event: int) -> bool:
        if event == _CTRL_C:
            return False  # Python's own handler is next.
        if event != _LOG_OFF:  # Only a service is sent that one, and about somebody else.
            stop()
            if event != _CTRL_BREAK:
                time.sleep(60)  # Windows ends the process as soon as this returns.
        return True

    _handlers.append(handler := _ConsoleHandler(handle))  # Windows keeps only its address.
    _require(_kernel.SetConsoleCtrlHandler(handler, True))
