from datetime import UTC, datetime, time

from terminal.demo.large_demo import large_demo
from terminal.demo.large_floor import SMALL, TOO_LATE
from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from tests.support.floors import only


def played(simulator):
    outcomes = simulator.advance(2)
    assert {outcome.refusal.reason for outcome in outcomes if outcome.refusal} <= TOO_LATE
    return [event for outcome in outcomes for event in outcome.events]


def test_it_opens_in_mid_day_and_flows_again_after_a_close():
    with large_demo(SMALL._replace(orders=2000, crowd_changes=2000)) as (engine, simulator):
        desk = LocalDesk(engine)
        board = desk.ask(q.GetBoard())
        assert board.is_open and len({board.members[id].role for id in simulator.cast}) == 7
        assert desk.ask(q.FindSeries("LAA")).total == SMALL.largest_class and desk.ask(q.GetTotals()).fills
        events = played(simulator)
        signers = {event.member for event in only(events, e.SignedOn | e.SignedOff)}
        assert only(events, e.Fill) and signers and simulator.played not in signers
        waiting = desk.ask(q.ListQueue(count=q.LARGEST_PAGE)).page.rows
        assert waiting and all(each.held_by for each in waiting)
        desk.submit(c.CloseDay())
        assert played(simulator) == []
        tomorrow = desk.ask(q.GetBoard()).next_day
        engine.clock = lambda: datetime.combine(tomorrow, time(15), UTC)
        desk.submit(c.OpenDay(date=tomorrow))
        assert only(played(simulator), e.Fill)
