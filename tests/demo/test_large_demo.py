from terminal.demo.large_floor import SMALL
from terminal.demo.sample import large_demo
from terminal.floor import events as e
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from tests.support.floors import only


def test_it_opens_in_mid_day_and_flows_again_on_the_next():
    with large_demo(SMALL) as (engine, simulator):
        desk = LocalDesk(engine)
        board = desk.ask(q.GetBoard())
        assert board.is_practice and board.is_open and len({board.members[id].role for id in simulator.cast}) == 7
        assert board.day == board.today
        assert len(engine.ledger.floor.feed.series_of["LAA"]) == SMALL.largest_class and desk.ask(q.GetTotals()).fills
        assert all(each.held_by for each in desk.ask(q.ListQueue(count=q.LARGEST_PAGE)).page.rows)
        assert simulator.next_day().day > board.day
        assert only([event for outcome in simulator.send(20) for event in outcome.events], e.Fill)
