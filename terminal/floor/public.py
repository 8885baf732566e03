"""The parts of the floor's state that every member may see. Desks hold copies of them."""

from collections.abc import Iterable
from datetime import date, timedelta

from msgspec import Struct

from terminal.floor import events as e
from terminal.floor.fields import FixRight, Role
from terminal.rules.firms import firm_key

REVIEW_REMINDER = timedelta(days=30)
"""How long before the committee's review of the Model is due that members are reminded of it."""


class Member(Struct, kw_only=True):
    id: str
    firm: str
    role: Role
    name: str = ""
    has_passphrase: bool = False
    left: bool = False
    former_firms: list[tuple[date, str]] = []  # Each with its last day, oldest first.

    def firm_on(self, day: date) -> str:
        return next((firm for until, firm in self.former_firms if day <= until), self.firm)

    def is_of_firm(self, day: date, *firms: str) -> bool:
        """Whether they are of one of these firms now, or were on that day."""
        return not {firm_key(self.firm), firm_key(self.firm_on(day))}.isdisjoint(map(firm_key, firms))


def spellings(members: Iterable[Member]) -> list[str]:
    """Every firm's name, past ones too, in the order in which its members joined."""
    return list(dict.fromkeys(firm for each in members for firm in (*(f for _, f in each.former_firms), each.firm)))


def second_spellings(members: Iterable[Member]) -> dict[str, str]:
    """Each spelling that 1.0 took for a firm of its own, with the firm's first."""
    first: dict[str, str] = {}
    named = {firm: first.setdefault(firm_key(firm), firm) for firm in spellings(members)}
    return {other: firm for other, firm in named.items() if other != firm}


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
