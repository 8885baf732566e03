"""Whose detail a member may see. The crowd's shares are everyone's to see."""

from typing import NamedTuple

from terminal.floor.fields import SUPERVISORS
from terminal.floor.state import State


class Scope(NamedTuple):
    """A firm's own fills, trades and arithmetic, and all of them in the classes where one is specialist."""

    everything: bool = False
    firm: str | None = None
    classes: frozenset[str] = frozenset()

    def covers(self, option_class: str | None, firm: str | None) -> bool:
        return self.everything or option_class in self.classes or (firm is not None and firm == self.firm)

    def where(self) -> tuple[str, list[object]]:
        """The same test in SQL, for a table with `class` and `firm`."""
        if self.everything:
            return "1", []
        return f"(firm = ? OR class IN ({','.join('?' * len(self.classes))}))", [self.firm, *sorted(self.classes)]


EVERYTHING = Scope(everything=True)
NOTHING = Scope()


def scope_of(state: State, user: str | None) -> Scope:
    if user is None:
        return NOTHING if state.has_passphrases else EVERYTHING
    member = state.members.get(user)
    if member is None or member.left:
        return NOTHING
    if member.role in SUPERVISORS or member.role == "book_official":
        return EVERYTHING
    own_classes = frozenset(symbol for symbol, listed in state.classes.items() if listed.specialist == user)
    return Scope(firm=member.firm, classes=own_classes)
