"""Calls to the active host. Each is sent again until it is answered, by that host or by the next."""

import queue
import time
from collections import deque
from contextlib import suppress
from secrets import token_hex

from terminal.errors import Cancelled
from terminal.network import subjects
from terminal.network.desk.client import Client
from terminal.network.encryption import Cipher, KeyPair, caller_id
from terminal.network.errors import NetworkError, NoAnswer, Unreachable
from terminal.network.messages import (
    LARGEST_CALL_BYTES,
    PROTOCOL,
    Call,
    Cancel,
    Heartbeat,
    LoginProof,
    LogOut,
    Reply,
    Request,
    Submit,
    pack,
    unpack,
)
from terminal.views.queries import Progress, unwatched

FIRST_RETRY_S, SLOWEST_RETRY_S = 0.5, 8.0
LOOK_S = 0.1  # How often a waiting call looks at the clock, and asks whether it is still wanted.
LONGEST_SILENCE_S = 120
"""A host that is at work on a call says so at each retry. One that only sends heartbeats is given up on."""


class _Channel:
    def __init__(self) -> None:
        self.id = token_hex(4)
        self.number = 0
        self.inbox: queue.SimpleQueue[tuple[bytes, Reply] | None] = queue.SimpleQueue()  # With the host's key.


class Caller:
    """The calls of one login, under a key pair that is forgotten with it. Threads may call side by side."""

    def __init__(self, client: Client) -> None:
        self.client = client
        self.login: LoginProof | None = None
        self.is_closed = False
        self._keys = KeyPair()
        self._cipher: tuple[bytes, Cipher] | None = None  # With the key of the host that it is for.
        self._channels: dict[str, _Channel] = {}
        self._idle: deque[_Channel] = deque()
        self._stop_listening = client.listen(self._keys.public, self._hear)

    @property
    def id(self) -> str:
        return caller_id(self.client.credentials.name, self._keys.public)

    def close(self) -> None:
        """End the login. Calls that are under way give up."""
        self.is_closed = True
        self._stop_listening()
        self._hear(None)
        if host := self.client.host():
            self._send(host, pack(Call("0", 0, LogOut())))

    def call(self, request: Request, patience_s: float, progress: Progress = unwatched) -> Reply:
        """Try until a host answers, or until none has been heard for `patience_s`.

        Raises Refusal, NetworkError or, once `progress` says no, Cancelled. Commands are cancelled only when the host
        says that they were.
        """
        try:
            channel = self._idle.pop()
        except IndexError:
            channel = _Channel()
            self._channels[channel.id] = channel
        channel.number += 1
        try:
            answer = self._keep_trying(channel, request, patience_s, progress)
        finally:
            self._idle.append(channel)
        if answer.cancelled:
            raise Cancelled
        if answer.failure:
            raise NetworkError(answer.failure)
        if answer.refused:
            raise answer.refused.refusal()
        return answer

    def _keep_trying(self, channel: _Channel, request: Request, patience_s: float, progress: Progress) -> Reply:
        """Only the latest host to be asked is believed: a deposed one may refuse what its successor has accepted."""
        payload = pack(Call(channel.id, channel.number, request, self.login, PROTOCOL))
        if len(payload) > LARGEST_CALL_BYTES:
            limit = f"{LARGEST_CALL_BYTES >> 20} MB"
            raise NetworkError(f"That is more than the {limit} that a desk can send at once. Send it in parts.")
        asked: Heartbeat | None = None
        reached, is_cancelled = ("Waiting for the host", 0, 0), False
        host_heard_at = answered_at = next_try = time.monotonic()
        wait_s = first_wait_s = FIRST_RETRY_S + len(payload) / 2**20
        while not (self.client.closed or self.is_closed):
            now, host = time.monotonic(), self.client.host()
            if host and (asked is None or host.epoch >= asked.epoch or not isinstance(request, Submit)):
                host_heard_at = now
                if asked is None or host.claim != asked.claim:
                    if asked:  # The login may have been renewed while a poll was waiting.
                        payload = pack(Call(channel.id, channel.number, request, self.login, PROTOCOL))
                    asked, next_try, wait_s, answered_at = host, now, first_wait_s, now
                if now >= next_try:
                    self._send(host, payload)
                    if is_cancelled:
                        self._send(host, pack(Call(channel.id, channel.number, Cancel())))
                    next_try, wait_s = now + wait_s, max(wait_s, min(2 * wait_s, SLOWEST_RETRY_S))
            else:
                next_try = now
                if now - host_heard_at >= patience_s:
                    break
            if now - answered_at > max(LONGEST_SILENCE_S, patience_s):
                break
            if answer := self._next_answer(channel, asked):
                if answer.progress is None:
                    return answer
                reached, answered_at = answer.progress, time.monotonic()
            if not is_cancelled and not progress(*reached):
                is_cancelled = True
                if asked:
                    self._send(asked, pack(Call(channel.id, channel.number, Cancel())))
                if asked is None or not isinstance(request, Submit):
                    raise Cancelled
        if asked is None:
            raise Unreachable(f"Nothing was sent, since {self.client.trouble()}. Try again when the desk is connected.")
        if isinstance(request, Submit):
            raise NoAnswer(asked.host)
        raise Unreachable(f"No answer came from {asked.host}. Try again when the desk is connected.")

    def _next_answer(self, channel: _Channel, asked: Heartbeat | None) -> Reply | None:
        with suppress(queue.Empty):
            if (heard := channel.inbox.get(timeout=LOOK_S)) and asked:
                host_key, answer = heard
                if (answer.number, host_key) == (channel.number, asked.key):
                    return answer
        return None

    def _cipher_for(self, host: Heartbeat) -> Cipher:
        latest = self._cipher
        if latest is None or latest[0] != host.key:
            latest = self._cipher = (host.key, self._keys.with_host(host.key, self.client.credentials.name))
        return latest[1]

    def _send(self, host: Heartbeat, payload: bytes) -> None:
        credentials = self.client.credentials
        subject = subjects.calls(credentials.name, host.claim, credentials.role)
        self.client.bus.send(subject, self._cipher_for(host).encrypt(payload))

    def _hear(self, message: bytes | None) -> None:
        if message is None:
            for each in list(self._channels.values()):
                each.inbox.put(None)
        elif (latest := self._cipher) and (plain := latest[1].decrypt(message)):
            answer = unpack(plain, Reply)
            if answer and (channel := self._channels.get(answer.channel)):
                channel.inbox.put((latest[0], answer))
