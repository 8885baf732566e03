"""Simulated brokers, who get round to the pending trades after a while."""

from collections.abc import Iterator, Sequence

from terminal.demo.dice import Dice
from terminal.demo.roster import BROKERS
from terminal.demo.view import is_simulated
from terminal.floor import commands as c
from terminal.floor.calendar import seconds_after
from terminal.views.queries import PendingTrade

WAIT_SECONDS, USERS_SECONDS = 45, 180
"""The user gets longer: to try confirming a trade of their own as someone else, or one that names them."""
MOST_PENDING = 30


def settle(dice: Dice, pending: Sequence[PendingTrade], now: str, played: str | None) -> Iterator[c.Command]:
    """`pending` is oldest first."""
    for place, trade in enumerate(pending):
        is_the_users = not is_simulated(trade.id) or (played is not None and trade.broker == played)
        is_due = trade.at <= seconds_after(now, -(USERS_SECONDS if is_the_users else WAIT_SECONDS))
        if is_due or place < len(pending) - MOST_PENDING:
            by = trade.broker or dice.choice([broker for broker in BROKERS if broker != played])
            if not (is_the_users or trade.is_share) and dice.one_in(60):
                yield c.RejectTrade(id=trade.id, reason="It was entered twice.", by=by)
            else:
                yield c.ConfirmTrade(id=trade.id, by=by)
