"""The daily session: when a CompID's sequence numbers go back to 1."""

from datetime import UTC, datetime, time, timedelta

CLOCK_TOLERANCE = timedelta(minutes=2)


def utc_now() -> datetime:
    """The clock that clients share. It is not the floor's, which a replay or a demo may set to another day."""
    return datetime.now(UTC)


class DailySchedule:
    """`daily_reset` is a time of day in UTC, as QuickFIX's StartTime is. With None, a session never ends by itself."""

    def __init__(self, daily_reset: str | None) -> None:
        self._reset_time = time.fromisoformat(daily_reset) if daily_reset else None
        self._early_start: datetime | None = None

    def is_over(self, began: datetime | None) -> bool:
        """Whether the reset time has come round since the session began."""
        last_reset = self._last_reset(utc_now())
        return last_reset is not None and began is not None and began < last_reset

    def resets_at_logon(self, began: datetime | None, *, starts_again: bool) -> bool:
        """Whether a Logon starts a new day's session. `starts_again` says that its MsgSeqNum has gone back to 1."""
        if self.is_over(began):
            return True
        # The client's clock may be a little ahead of ours, so that its day has already begun.
        reset = self._last_reset(utc_now() + CLOCK_TOLERANCE)
        if starts_again and reset and (began is None or began < reset):
            self._early_start = reset
            return True
        return False

    def new_start(self) -> datetime:
        """The time to record as the beginning of a session that starts now."""
        return max(filter(None, (utc_now(), self._early_start)))

    def _last_reset(self, now: datetime) -> datetime | None:
        if self._reset_time is None:
            return None
        today = datetime.combine(now.date(), self._reset_time, UTC)
        return today if today <= now else today - timedelta(days=1)
