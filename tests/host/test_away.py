"""What an away pass lets a desk with no login learn, and what it does not."""

import pytest
from msgspec.structs import replace

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from tests.support.floors import TOMORROW, only


@pytest.fixture
def away(stored_floor):
    """A desk that A has logged out of, and the pass that A left there."""
    stored_floor.list_class()
    stored_floor.open(signed_on="AB")
    for member in ("OFF1", "A", "B"):
        stored_floor.do("set_passphrase", member=member, passphrase="a long secret", by="OFF1")
    stored_floor.order(30)
    session = LocalDesk(stored_floor.engine, at_host=False)
    session.log_in("A", "a long secret")
    given = session.ask(q.GetAwayPass())
    session.log_out()
    return session, given


def test_it_counts_only_that_members_fills_and_busts_since(away, stored_floor):
    session, given = away
    total = 0
    for _ in range(2):
        fills = only(stored_floor.order(30), e.Fill)
        total += sum(fill.member == "A" for fill in fills)
        assert session.ask(q.CountWhileAway(given)) == q.AwayCount(1, total, 0)
    for member in "AB":
        stored_floor.do("bust_fill", id=next(f.id for f in fills if f.member == member), reason="Wrong", by="OFF1")
    stored_floor.do("sign_off", "XYZ", member="A")
    assert total and session.ask(q.CountWhileAway(given)) == q.AwayCount(0, total, 1)


def test_it_is_good_for_nothing_else(away):
    session, given = away
    for altered in ({"member": "B"}, {"after_fill": 0}, {"after_entry": 0}, {"proof": ""}, {"proof": "é"}):
        assert session.ask(q.CountWhileAway(replace(given, **altered))) is None
    session.resume("A", given.proof, "desk")
    with pytest.raises(Refusal, match="Log in first"):
        session.ask(q.GetAwayPass())


def test_it_ends_with_the_passphrase(away, stored_floor):
    session, given = away
    stored_floor.do("set_passphrase", member="A", passphrase="another secret", by="OFF1")
    assert session.ask(q.CountWhileAway(given)) is None


def test_it_outlasts_the_close_but_not_the_next_open(away, stored_floor):
    session, given = away
    stored_floor.do("close_day")
    assert session.ask(q.CountWhileAway(given)) == q.AwayCount(0, 0, 0)
    stored_floor.open(TOMORROW)
    assert session.ask(q.CountWhileAway(given)) is None
