"""Decides when to send a Heartbeat or a TestRequest, and when a silent client has timed out."""

GRACE_FACTOR = 1.2
"""How many intervals of silence are tolerated. The specification suggests a fifth extra for transmission."""


class HeartbeatTimer:
    """Times are in seconds on a monotonic clock. An interval of 0 turns heartbeats off."""

    def __init__(self, interval_s: int, now: float) -> None:
        self.interval_s = interval_s
        self._last_sent = self._last_received = now
        self._test_sent: float | None = None

    def on_sent(self, now: float) -> None:
        self._last_sent = now

    def on_received(self, now: float) -> None:
        self._last_received, self._test_sent = now, None

    def on_test_request(self, now: float) -> None:
        self._last_sent = self._test_sent = now

    def heartbeat_is_due(self, now: float) -> bool:
        return 0 < self.interval_s <= now - self._last_sent

    def test_is_due(self, now: float) -> bool:
        return self._test_sent is None and 0 < self.interval_s * GRACE_FACTOR <= now - self._last_received

    def is_lost(self, now: float) -> bool:
        return self._test_sent is not None and now - self._test_sent >= self.interval_s * GRACE_FACTOR
