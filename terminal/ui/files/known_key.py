"""What this desk remembers of the floor: its public keys, and each day's commitment to its seed."""

from datetime import date
from hashlib import sha256

from PySide6.QtCore import Signal

from terminal.files.statements.checking import keys_as_text
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.widgets import Label
from terminal.ui.shell import Shell
from terminal.views.queries import GetFormerKeys

CHANGED = (
    "The floor's key is not the one that this desk has known. Two supervisors may have replaced it, or this may be "
    "another floor. Ask a supervisor, and then see File › Signed statements."
)


class KnownKey(Label):
    """Remembers the floor's public key, and warns of a change.

    It shows in the status bar only while the floor's key differs from the one remembered.
    """

    changed = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__("The floor's key has changed", "bad")
        self.setAccessibleName("Key warning")
        set_tip(self, CHANGED)
        self._client, self._settings = shell.client, shell.settings
        self._floor = f"floors/{sha256(shell.client.desk.floor_name.encode()).hexdigest()[:16]}"
        self._looked_at: object = None
        self._client.board_changed.connect(self.look)

    @property
    def key(self) -> str | None:
        return str(self._settings.value(f"{self._floor}/key") or "") or None

    @property
    def former_keys(self) -> str:
        """A line for each, as `read_keys` takes them."""
        return str(self._settings.value(f"{self._floor}/former_keys") or "")

    @property
    def has_changed(self) -> bool:
        return self._client.board.public_key not in (None, self.key)

    def commitments(self) -> dict[date, str]:
        """For each day, the first that this desk saw while it was open."""
        prefix = f"{self._floor}/commitments/"
        names = (name for name in self._settings.allKeys() if name.startswith(prefix))
        return {date.fromisoformat(name.removeprefix(prefix)): str(self._settings.value(name)) for name in names}

    def look(self) -> None:
        board = self._client.board
        seen = (board.user, board.public_key, board.commitment, board.is_open, self.key)
        if board.locked or seen == self._looked_at:
            return
        if self.key is None and board.public_key:
            self._remember(board.public_key)
        if board.is_open and board.day and board.commitment and board.day not in self.commitments():
            self._settings.setValue(f"{self._floor}/commitments/{board.day}", board.commitment)
        self._looked_at = (*seen[:-1], self.key)
        self.setVisible(self.has_changed)
        if self.has_changed:
            self._client.troubled.emit(CHANGED)
        self.changed.emit()

    def trust_the_new_key(self) -> None:
        self._remember(self._client.board.public_key or "")
        self.look()

    def _remember(self, key: str) -> None:
        def keep(former: dict[str, date]) -> None:
            self._settings.setValue(f"{self._floor}/former_keys", keys_as_text("", former))

        self._settings.setValue(f"{self._floor}/key", key)
        self._client.ask(self, GetFormerKeys(), keep)
