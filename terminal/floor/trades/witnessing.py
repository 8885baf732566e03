"""A pending trade earns nothing until someone of another firm confirms it, or it ends when they reject it."""

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, handles
from terminal.floor.days.practice import require_own_kind
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.trades.recording import standing_trade, void
from terminal.floor.trades.witnesses import WHO_CONFIRMS, may_confirm


def _pending_trade(floor: Context, command: c.ConfirmTrade | c.RejectTrade) -> e.TradeRecorded:
    trade, state = standing_trade(floor, command.id, "id").trade, floor.state
    if not trade.pending:
        raise Refusal("not_pending", f"`id`: trade {quoted(trade.id)} does not await a witness.", "id")
    if not may_confirm(
        state.members[command.by or ""], trade, state.classes[trade.option_class].specialist, state.members
    ):
        message = f"{command.by} cannot settle this trade. Ask {WHO_CONFIRMS[trade.awaits or 'witness']}."
        raise Refusal("not_permitted", message, "by")
    return trade


@handles(c.ConfirmTrade)
def confirm_trade(floor: Context, command: c.ConfirmTrade) -> None:
    require_own_kind(floor, command)
    trade = _pending_trade(floor, command)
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
    """A ticket's fills stand, since only a supervisor busts a fill."""
    trade = _pending_trade(floor, command)
    void(floor, trade, command.reason, e.TradeRejected)
    if trade.ticket is not None:
        facts = {"ticket": trade.ticket, "date": str(trade.date), "member": trade.member, "by": command.by or ""}
        floor.emit(e.Notice(code="share_rejected", option_class=trade.option_class, facts=facts))
