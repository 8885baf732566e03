"""What the active host keeps for each key pair that calls it. Any can be dropped, since each call carries its login."""

import time

from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.host.login import checker_for
from terminal.network.encryption import Cipher, KeyPair, caller_id
from terminal.network.host.jobs import ABANDONED_S, CallInHand
from terminal.network.host.polls import Polls
from terminal.network.host.scheduler import Scheduler
from terminal.network.host.sessions import RemoteSession

MOST_CALLERS_A_DESK = 64
IDLE_S = 2 * ABANDONED_S


class KnownCaller:
    def __init__(self, desk: str, key: bytes, cipher: Cipher, remote: RemoteSession, polls: Polls) -> None:
        self.desk, self.key, self.cipher, self.remote, self.polls = desk, key, cipher, remote, polls
        self.jobs: dict[str, CallInHand] = {}  # The latest of each channel.
        self.heard_at = time.monotonic()


class Callers:
    """For one thread at a time."""

    def __init__(self, engine: Engine, keys: KeyPair, scheduler: Scheduler, *, logins_required: bool) -> None:
        self._engine, self._keys, self._scheduler, self._logins_required = engine, keys, scheduler, logins_required
        self._checker = checker_for(engine)
        self._by_desk: dict[str, dict[bytes, KnownCaller]] = {}
        self._swept_at = time.monotonic()

    def all(self) -> list[KnownCaller]:
        """Any thread may call this."""
        return [caller for callers in list(self._by_desk.values()) for caller in list(callers.values())]

    def _subscribed(self) -> int:
        return sum(caller.polls.is_subscribed for caller in self.all())

    def find(self, desk: str, key: bytes, *, at_host: bool) -> KnownCaller | None:
        """One that is new is not kept until `keep` is called. Returns None for bytes that are no key."""
        if known := self._by_desk.get(desk, {}).get(key):
            return known
        try:
            cipher = self._keys.with_desk(key, desk)
        except ValueError:
            return None
        session = LocalDesk(self._engine, self._checker, at_host=at_host, open_to_all=not self._logins_required)
        remote = RemoteSession(self._engine, session, caller_id(desk, key))
        return KnownCaller(desk, key, cipher, remote, Polls(session, self._scheduler, self._subscribed))

    def keep(self, caller: KnownCaller) -> None:
        """A desk with too many loses its own, and first those with no login. A desk that was killed never logs out."""
        callers, now = self._by_desk.setdefault(caller.desk, {}), time.monotonic()
        if caller.key not in callers and len(callers) >= MOST_CALLERS_A_DESK:
            self.drop(min(callers.values(), key=lambda each: (bool(each.remote.session.user), each.heard_at)))
        callers[caller.key], caller.heard_at = caller, now
        if now > self._swept_at + IDLE_S:
            self._swept_at = now
            for each in self.all():
                if now > each.heard_at + IDLE_S:
                    self.drop(each)

    def drop(self, caller: KnownCaller) -> None:
        del self._by_desk[caller.desk][caller.key]
        for job in caller.jobs.values():
            job.is_cancelled = True
        self._scheduler.submit(caller.polls.close)
