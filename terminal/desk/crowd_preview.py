"""Work out a crowd ticket as the floor would, and record nothing."""

from terminal.desk.desk import Viewpoint
from terminal.floor import commands as c
from terminal.floor.calendar import stamp
from terminal.floor.crowd.disputes import plan_ruling
from terminal.floor.crowd.tickets import TicketPlan, plan_crowd_order
from terminal.floor.floor import Floor


def preview(desk: Viewpoint, command: c.Command) -> TicketPlan:
    """Of a `crowd_order`, or of a `rule_on_dispute` with responses. Raises Refusal."""

    def look(floor: Floor) -> TicketPlan:
        floor.prepare(command, stamp(desk.now()))
        if isinstance(command, c.RuleOnDispute):
            return plan_ruling(floor, command)
        assert isinstance(command, c.CrowdOrder)
        return plan_crowd_order(floor, command)

    return desk.inspect(look)
