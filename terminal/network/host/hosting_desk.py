"""The desk of a window that is also a host. Its commands go to whichever host is active, as any desk's do."""

import time
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from terminal.desk.desk import Control, Link
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.network.credentials import Credentials
from terminal.network.desk.calls import Caller
from terminal.network.desk.client import Client
from terminal.network.desk.joining import connect
from terminal.network.desk.remote_desk import RemoteDesk
from terminal.network.errors import Unreachable
from terminal.network.host.host import Host
from terminal.network.messages import LoginProof
from terminal.views.queries import Progress, Query, unwatched

A = TypeVar("A")


class HostingDesk(RemoteDesk):
    """A desk on a network that also runs a host.

    Its file is a whole floor, so it reads and logs in there while it is active or cut off.

    As a standby it asks the active host, which alone has a feed's prices. Heavy work, such as a report or a backup, is
    always done on its own file.
    """

    def __init__(self, client: Client, host: Host) -> None:
        super().__init__(client)
        self.host, self.engine = host, host.engine
        self._local: tuple[object, LocalDesk] | None = None  # With the login that it was resumed from.

    @property
    def file(self) -> Path | None:
        return self.engine.path

    def close(self) -> None:
        self.engine.services.close()  # While its host can still store what they send as they stop.
        super().close()
        self.host.close()
        self.engine.close()

    def link(self) -> Link:
        link = super().link()
        if failure := self.host.failure:
            return Link(False, failure, link.view_age_s)
        if not link.connected:
            return link
        if self.host.is_active:
            return Link(True, "hosting", warning=self.host.warning())
        return link._replace(text=f"{link.text}, and {self.host.state}")

    def log_in(self, member: str, passphrase: str | None) -> None:
        if self.client.host():
            super().log_in(member, passphrase)
            return
        local = LocalDesk(self.engine)
        local.log_in(member, passphrase)
        caller = Caller(self.client)
        caller.login = LoginProof(local.user or "", local.proof(caller.id))
        with self._acting:
            self._change_to(caller)

    def ask(self, query: Query[A], progress: Progress = unwatched) -> A:
        if not (self.host.is_active or query.heavy):
            try:
                return self._ask(self._caller, query, 0, progress)
            except Unreachable:
                pass
        if self._caller.login and self._local_login().is_locked_out():
            with self._acting:  # The member's own new passphrase may be stored, and its answer on the way.
                pass
        return self._local_login().ask(query, progress)

    def control(self, control: Control[A], progress: Progress = unwatched) -> A:
        if not (self.host.is_active or control.heavy or control.local):
            with suppress(Unreachable):
                return self._control(control, 0, progress)
        return self._local_login().control(control, progress)

    def _local_login(self) -> LocalDesk:
        caller, known = self._caller, self._local
        if known is None or known[0] != (caller, caller.login):
            login, local = caller.login, LocalDesk(self.engine)
            if login:
                local.resume(login.member, login.proof, caller.id)
            known = self._local = ((caller, login), local)
        return known[1]


def host_and_join(engine: Engine, credentials: Credentials, *, offline_will_do: bool = False) -> HostingDesk:
    """Host a floor, and open a desk on its network.

    The desk takes `engine` over. If this raises, the engine is still the caller's.
    """
    former = engine.ledger.replicate
    host = Host(engine, credentials)
    try:
        has_floor = engine.inspect(lambda _: engine.ledger.journal.last_entry) > 0
        client = connect(credentials, offline_will_do=offline_will_do and has_floor, problem=lambda: host.failure)
        try:
            _wait_until_matched(client, host)
        except BaseException:
            client.close()
            raise
    except BaseException:
        host.close()
        engine.ledger.replicate = former
        raise
    return HostingDesk(client, host)


def _wait_until_matched(client: Client, host: Host) -> None:
    """A file that is another floor's is refused now, and not after its window has opened."""
    while client.host() and not (host.is_of_the_stream() or host.state.startswith("waiting")):
        host.require_running()
        time.sleep(0.02)
