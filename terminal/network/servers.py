"""Run nats-server on a site's configuration."""

import os
import shutil
import subprocess
import sys
import sysconfig
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

from terminal.network.errors import NetworkError
from terminal.network.extra import HOW_TO_INSTALL
from terminal.network.host.capacity import size_text
from terminal.network.site import STORE_EXPECTED, Site

if sys.platform == "win32":
    from terminal import windows

STARTING_S, STOPPING_S = 60, 15


def server_program() -> str:
    """From the bundle or this Python's environment, which need not be on the PATH, or else the site's own."""
    near = [getattr(sys, "_MEIPASS", ""), str(Path(sys.executable).parent), sysconfig.get_path("scripts")]
    found = shutil.which("nats-server", path=os.pathsep.join(filter(None, near))) or shutil.which("nats-server")
    if found is None:
        raise NetworkError(f"nats-server was not found. It comes with the `network` extra. {HOW_TO_INSTALL}")
    return found


def _flags() -> int:
    """On Windows it gets a group of its own, to send Ctrl+Break to, and opens no console beside a window."""
    if sys.platform == "win32":
        return subprocess.CREATE_NEW_PROCESS_GROUP if windows.has_console() else subprocess.CREATE_NO_WINDOW
    return 0


def _ask_to_stop(process: "subprocess.Popen[bytes]") -> None:
    """On Windows, `terminate` would kill it before it had written its store out."""
    if sys.platform == "win32" and process.poll() is None and windows.send_break(process.pid):
        return
    process.terminate()


class Server:
    """A running nats-server. The constructor returns once it is listening."""

    def __init__(self, site: Site, number: int) -> None:
        site.require_server(number)
        if remedy := site.store_left_behind(number):
            raise NetworkError(remedy)
        (site.folder / STORE_EXPECTED).unlink(missing_ok=True)
        self._site = site
        self.number = number
        self.log = site.folder / f"server-{number}.log"
        with self.log.open("ab") as log:
            self._log_start = log.tell()
            command = [server_program(), "--config", f"server-{number}.conf"]
            self.process = subprocess.Popen(
                command, cwd=site.folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log, creationflags=_flags()
            )
        try:
            self._wait_until_ready()
        except BaseException:
            self.close()
            raise

    def _wait_until_ready(self) -> None:
        deadline = time.monotonic() + STARTING_S
        while "Server is ready" not in self._output():
            if exit_message := self.exit_message():
                raise NetworkError(exit_message)
            if time.monotonic() > deadline:
                raise NetworkError(f"Server {self.number} did not start in {STARTING_S} s. See {self.log}.")
            time.sleep(0.02)

    def _output(self) -> str:
        with self.log.open("rb") as log:
            log.seek(self._log_start)
            return log.read().decode(errors="replace")

    def exit_message(self) -> str | None:
        """Why the server stopped, or None while it runs."""
        if self.process.poll() is None:
            return None
        line = self._output().strip().rpartition("\n")[2].rpartition("] ")[2]
        return f"Server {self.number} stopped. The last line of {self.log} is: {line}"

    def disk_warning(self) -> str | None:
        """Whether the disk would fill before the store reaches its limit, of which the hosts could not warn."""
        store_mb, store = self._site.store_mb(), self._site.store_of(self.number)
        if store_mb is None:
            return (
                f"Server {self.number} has no limit set, so NATS will stop unannounced at 75% of the free disk. "
                "Run `wheel-terminal network update` on the site folder."
            )
        used = 0
        for path in store.rglob("*.blk"):
            with suppress(OSError):
                used += path.stat().st_size
        room = used + shutil.disk_usage(self._site.folder).free
        if room >= store_mb * 2**20:
            return None
        return (
            f"Server {self.number}'s disk has room for less than its store's limit of {size_text(store_mb * 2**20)}. "
            "Free some space, or lower the limit with `wheel-terminal network update`."
        )

    def close(self) -> None:
        _ask_to_stop(self.process)
        try:
            self.process.wait(STOPPING_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
