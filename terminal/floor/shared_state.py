"""The parts of the floor's state that every member may see. Desks hold copies of them."""

from datetime import date, timedelta

from msgspec import Struct
from msgspec.structs import replace

from terminal.floor import events as e
from terminal.floor.fields import FixRight, Withdrawable
from terminal.rules.settings import Settings

REVIEW_REMINDER = timedelta(days=30)
"""How long before the committee's review of the Model is due that members are reminded of it."""


class Enhancement(Struct, kw_only=True):
    designated: bool = False
    approved: bool = False
    consents: dict[str, bool] = {}
    paused: bool = False  # As last announced.


class ModelStanding(Struct, kw_only=True):
    elected: e.ModelElected | None = None
    opt_out: e.OptOutRequested | None = None
    just_reviewed: bool = False
    review_due: date | None = None


class MethodChange(Struct, frozen=True):
    """A decision to join or leave the Model at the next open, with all that withdrawing it would put back."""

    decision: Withdrawable
    by: str | None
    method: str
    former_method: str
    former: ModelStanding


class Election(ModelStanding, kw_only=True):
    changes: tuple[MethodChange, ...] = ()  # Since the last open. Only the latest can be withdrawn.

    def unchanged(self, settings: Settings) -> Settings:
        """What the next open would bring if no change of settings were waiting."""
        return replace(settings, method=self.changes[-1].method) if self.changes else settings

    def withdrawable(self, settings: Settings, next_settings: Settings) -> list[Withdrawable]:
        """All that has been asked or decided, and has not yet taken effect."""
        waiting: dict[Withdrawable, object] = {"election": self.elected, "opt_out": self.opt_out}
        waiting |= {change.decision: True for change in self.changes[-1:]}
        waiting["settings"] = next_settings != self.unchanged(settings)
        return [decision for decision, waits in waiting.items() if waits]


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
