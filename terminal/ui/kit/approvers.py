"""The field in which those who approve a decision name themselves, each with their own passphrase."""

from collections.abc import Collection
from typing import Any

from terminal.floor.fields import SUPERVISORS, Role
from terminal.floor.member import Member
from terminal.ui.kit.fields import LEFT_OUT, Choice, Field, Passphrase
from terminal.ui.kit.widgets import boxed, column, row
from terminal.views.queries import Board


class Approvers(Field):
    """Two Floor Officials; or, where `chair_first`, the chair or designee unless they are unavailable.

    With `any_supervisors`, the two may be of the committee too. With `among`, only those are offered.
    """

    def __init__(
        self,
        board: Board,
        *,
        chair_first: bool = False,
        any_supervisors: bool = False,
        among: Collection[str] | None = None,
    ) -> None:
        self._board, self._chair_first, self._among = board, chair_first, among
        self._two_of: frozenset[Role] = SUPERVISORS if any_supervisors else frozenset({"floor_official"})
        self._names = [Choice("approver", title, {}) for title in ("First approver", "Second approver")]
        self._secrets = [Passphrase("proof", f"{name.title}'s passphrase", "Their passphrase") for name in self._names]
        self._rows = [
            boxed(row((name.box, 1), (secret.edit, 1))) for name, secret in zip(self._names, self._secrets, strict=True)
        ]
        widget = boxed(column(*self._rows, gap=6))
        widget.setFocusProxy(self._names[0].box)
        super().__init__("approved_by", "Approved by", widget, self._names[0].changed)
        for name, secret in zip(self._names, self._secrets, strict=True):
            name.changed.connect(secret.reset)
            secret.edit.setVisible(board.has_passphrases)
        self.chair_is_unavailable(False)

    def chair_is_unavailable(self, unavailable: bool) -> None:
        board = self._board
        self._count = 1 if self._chair_first and not unavailable else 2
        able: list[Member] = board.present(*self._two_of)
        if self._count == 1:
            able = [each for each in board.present() if each.role == "committee_chair" or each.id == board.designee]
        able = [each for each in able if self._among is None or each.id in self._among]
        able.sort(key=lambda member: member != board.user)
        for place, name in enumerate(self._names):
            name.offer({member.id: member.id for member in able} or {LEFT_OUT: "Nobody has that role"})
            name.box.setCurrentIndex(min(place, name.box.count() - 1))
        self._rows[1].setVisible(self._count == 2)

    def entries(self) -> dict[str, Any]:
        pairs = [(name.value(), secret.value()) for name, secret in zip(self._names, self._secrets, strict=True)]
        given = [pair for pair in pairs[: self._count] if pair[0] is not LEFT_OUT]
        return {
            "approved_by": [name for name, _ in given],
            "passphrases": {name: secret for name, secret in given if secret is not LEFT_OUT},
        }
