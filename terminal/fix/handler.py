"""What the handlers of application messages share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import ClassVar

from terminal.fix.logon import Authorization
from terminal.fix.message import Draft, Message
from terminal.fix.order_cache import OrderCache
from terminal.fix.publisher import ReportPublisher
from terminal.fix.store import MessageStore
from terminal.floor.commands import Command
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal

Commands = Sequence[Command | Refusal]
"""A refusal stands for a part of the message that cannot go to the floor."""

_RIGHTS = {"orders": "send orders", "our_quotes": "set the floor's quotes", "away_quotes": "send other markets' quotes"}


@dataclass(slots=True)
class SessionContext:
    """The last two are read from the floor before each burst of messages."""

    store: MessageStore
    orders: OrderCache
    publisher: ReportPublisher
    authorization: Authorization
    today: date = date.min
    time_zone: str = "UTC"

    def class_of(self, root: str) -> str:
        return self.store.engine.inspect(lambda floor: floor.class_named(root))

    def require(self, right: str) -> None:
        if right not in self.authorization.may:
            text = f"This logon may not {_RIGHTS[right]}. A supervisor allows that with `may` in allow_fix."
            raise Refusal("not_permitted", text)


class Handler:
    """Turns one type of message into commands, and their outcomes into its answers."""

    is_recovered: ClassVar[bool] = True
    """Whether the message is stored with its commands, so that it can still be answered after a kill."""

    def __init__(self, context: SessionContext) -> None:
        self.context = context
        self.store = context.store

    def commands(self, message: Message) -> Commands:
        """Raises Rejection if the message is malformed, and Refusal if it asks for what cannot be done."""
        raise NotImplementedError

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        """The answers other than the reports of stored events, which the publisher sends before them."""
        raise NotImplementedError

    def after_rejection(self, message: Message) -> Commands:
        """What must still be done when the message is malformed. It gets no answer but its Reject."""
        return []

    def reads_earlier_results(self, message: Message) -> bool:
        """Whether every earlier message must have reached the floor before this one is read."""
        return False

    def should_retry(self, commands: Commands, outcomes: Sequence[Outcome]) -> bool:
        """Whether the floor changed between reading the message and applying it, so that it should be read again."""
        return False
