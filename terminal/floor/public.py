"""The parts of the floor's state that every member may see. Desks hold copies of them."""

from datetime import date, timedelta

from msgspec import Struct

from terminal.floor import events as e
from terminal.floor.fields import Role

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
