"""A member of the floor, and the spellings of firms' names."""

from collections.abc import Iterable
from datetime import date

from msgspec import Struct

from terminal.floor.fields import Role
from terminal.rules.firms import firm_key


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
