"""What the floor must remember of a notice that it gave."""

from terminal.floor import events as e
from terminal.floor.context import Context, applies


@applies(e.Notice)
def noticed(floor: Context, notice: e.Notice) -> None:
    state, facts = floor.state, notice.facts
    if notice.code == "small_orders_over":
        state.quarters[facts["quarter"]].last_alert = notice.day
    elif notice.code == "approvers_tied":
        member, by = facts["member"], facts["by"]
        state.sponsors[member] = sorted({by, *state.sponsors.get(by, ()), *state.sponsors.get(member, ())})
