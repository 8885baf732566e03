"""Whose detail a member may see. The crowd's shares are everyone's to see."""

from typing import NamedTuple

OTHER_FIRMS = "(other firms)"
"""Stands in an answer for whoever is outside the member's scope."""


class Scope(NamedTuple):
    """A firm's own fills, trades and arithmetic, and all of them in the classes where one is specialist."""

    everything: bool = False
    firm: str | None = None
    classes: frozenset[str] = frozenset()
    surveillance: bool = False  # A book official sees all else, but is among those whom it watches.

    def covers(self, option_class: str | None, firm: str | None) -> bool:
        return self.everything or option_class in self.classes or (firm is not None and firm == self.firm)

    def where(self) -> tuple[str, list[object]]:
        """The same test in SQL, for a table with `class` and `firm`."""
        if self.everything:
            return "1", []
        return f"(firm = ? OR class IN ({','.join('?' * len(self.classes))}))", [self.firm, *sorted(self.classes)]


EVERYTHING = Scope(everything=True, surveillance=True)
NOTHING = Scope()
