"""When a quiet session needs a Heartbeat, a TestRequest, or an end."""

PATIENCE = 1.2
"""Of the interval. The specification allows "some reasonable transmission time", and suggests a fifth."""


class Pulse:
    """Times are in seconds on a steady clock. An interval of 0 turns it off."""

    def __init__(self, interval_s: int, now: float) -> None:
        self.interval_s = interval_s
        self._spoke = self._heard = now
        self._asked: float | None = None

    def spoke(self, now: float) -> None:
        self._spoke = now

    def heard(self, now: float) -> None:
        self._heard, self._asked = now, None

    def asked(self, now: float) -> None:
        self._spoke = self._asked = now

    def heartbeat_is_due(self, now: float) -> bool:
        return 0 < self.interval_s <= now - self._spoke

    def test_is_due(self, now: float) -> bool:
        return self._asked is None and 0 < self.interval_s * PATIENCE <= now - self._heard

    def is_lost(self, now: float) -> bool:
        return self._asked is not None and now - self._asked >= self.interval_s * PATIENCE
