"""What ends with a connection: its quotes lapse, and with cancel on disconnect its day orders are cancelled.

A mark is stored while a client is connected. If the terminal is killed, the gateway finds the mark when it next
starts, and treats that connection as lost.
"""

import msgspec
from msgspec import Struct

from terminal.fix.logon import Authorization
from terminal.fix.mass_cancel import open_orders
from terminal.fix.member_quotes import bookings_of
from terminal.floor import commands as c
from terminal.host.engine import Engine
from terminal.journal.ledger import Request, Submission

_MARK = "fix-connected\t"


class _Mark(Struct):
    """It is part of the file format: add fields only with defaults."""

    has_quotes: bool
    cancels_orders: bool


def mark_connected(engine: Engine, comp_id: str, authorization: Authorization) -> None:
    mark = _Mark(authorization.sends_quotes, authorization.client.cancel_on_disconnect)
    if mark.has_quotes or mark.cancels_orders:
        engine.apply(Submission([], attachments=[(_MARK + comp_id, msgspec.json.encode(mark).decode())]))


def end_connection(engine: Engine, comp_id: str) -> None:
    """Does nothing unless the CompID is marked as connected."""
    with engine.records() as records:
        if (text := records.attachment(_MARK + comp_id)) is None:
            return
    mark = msgspec.json.decode(text, type=_Mark)
    commands: list[c.Command] = []
    # Orders go first, since a withdrawn quote may wake one.
    for order in engine.inspect(lambda floor: open_orders(floor, comp_id)) if mark.cancels_orders else ():
        if order.good_till is None:
            commands.append(c.CancelOrder(id=order.order, reason=f"{comp_id} disconnected.", source=comp_id))
    if mark.has_quotes:
        commands += (
            c.Unbook(id=each.order, source=comp_id)
            for each in engine.inspect(lambda floor: bookings_of(floor, comp_id))
        )
        commands.append(c.WithdrawQuotes(source=comp_id))
    engine.apply(Submission([Request(command) for command in commands], attachments=[(_MARK + comp_id, None)]))


def end_lost_connections(engine: Engine) -> None:
    """For a gateway that is starting: nobody is connected to it, whatever the marks say."""
    with engine.records() as records:
        keys = records.execute("SELECT key FROM attachments WHERE key > ? AND key < ?", (_MARK, _MARK + "\x7f"))
        comp_ids = [key.removeprefix(_MARK) for (key,) in keys]
    for comp_id in comp_ids:
        end_connection(engine, comp_id)
