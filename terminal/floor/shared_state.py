"""The parts of the floor's state that every member may see. Desks hold copies of them."""

from datetime import date, timedelta

from msgspec import Struct

from terminal.floor import events as e
from terminal.floor.fields import FixRight

REVIEW_REMINDER = timedelta(days=30)
"""How long before the committee's review of the Model is due that members are reminded of it."""


class Enhancement(Struct, kw_only=True):
    designated: bool = False
    approved: bool = False
    consents: dict[str, bool] = {}
    paused: bool = False  # As last announced.


class Election(Struct, kw_only=True):
    elected: e.ModelElected | None = None
    opt_out: e.OptOutRequested | None = None
    just_reviewed: bool = False
    review_due: date | None = None


class Exclusion(Struct):
    record: e.QuotesExcluded
    notified: bool = False
    restored: bool = False

    def covers(self, market: str, option_class: str, series: str) -> bool:
        record = self.record
        in_scope = record.option_class in (None, option_class) and record.series in (None, series)
        return in_scope and record.market == market and not self.restored


class FixClient(Struct, frozen=True, kw_only=True):
    """What a FIX logon was allowed."""

    drop_copy_for: str | None = None
    drop_copy_trades: bool = False
    may: tuple[FixRight, ...] | None = None
    member: str | None = None
    daily_reset: str | None = None
    cancel_on_disconnect: bool = False

    @property
    def rights(self) -> tuple[FixRight, ...]:
        if self.drop_copy_for:
            return ()
        return ("orders",) if self.may is None else self.may


class OwnLimit(Struct, frozen=True):
    """A market maker is signed off once their wheel contracts in the last `seconds` reach `contracts`."""

    contracts: int
    seconds: int
