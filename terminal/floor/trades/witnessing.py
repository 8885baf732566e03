"""A pending trade earns nothing until someone of another firm confirms it, or it ends when they reject it."""

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, handles
from terminal.floor.crowd.voiding import share_of, undo
from terminal.floor.history import TradeRecord
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.safeguards import is_of_firm, is_witness
from terminal.floor.trades.recording import standing_trade, void


def _pending_trade(floor: Context, command: c.ConfirmTrade | c.RejectTrade) -> TradeRecord:
    record = standing_trade(floor, command.id, "id")
    trade, members = record.trade, floor.state.members
    if not trade.pending:
        raise Refusal("not_pending", f"`id`: trade {quoted(trade.id)} does not await a witness.", "id")
    listed, by = floor.state.classes[trade.option_class], members[command.by or ""]
    if not is_witness(floor, by.id, listed, members[trade.member], trade.date) or is_of_firm(
        by, trade.date, trade.firm
    ):
        message = f"{by.id} is of the same firm as {trade.member}. A trade's witness must be of another."
        raise Refusal("not_permitted", message, "by")
    return record


@handles(c.ConfirmTrade)
def confirm_trade(floor: Context, command: c.ConfirmTrade) -> None:
    trade = _pending_trade(floor, command).trade
    floor.emit(
        e.TradeConfirmed(
            id=trade.id,
            option_class=trade.option_class,
            member=trade.member,
            firm=trade.firm,
            contracts=trade.contracts,
            by=floor.by,
        )
    )


@handles(c.RejectTrade)
def reject_trade(floor: Context, command: c.RejectTrade) -> None:
    """A ticket's share and its fills stand or fall together."""
    record = _pending_trade(floor, command)
    fills = [] if record.trade.ticket is None else share_of(floor, record.entry, record.trade.member)[1]
    void(floor, record.trade, command.reason, e.TradeRejected)
    undo(floor, (), fills, command.reason)
