"""Make a practice floor that is kept: a new one round its user, or one with another floor's members and classes."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from msgspec.structs import asdict

from terminal.demo.roster import MEMBERS, earlier_trades
from terminal.desk.controls import Learner
from terminal.desk.desk import Viewpoint
from terminal.errors import FloorFileError
from terminal.floor import commands as c
from terminal.floor.calendar import why_closed
from terminal.floor.events import TradeRecorded
from terminal.floor.fields import SUPERVISORS, TRADERS
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.rules.series import parse_series
from terminal.views import queries as q

RECENT = timedelta(days=60)
"""Longer than any review of trades, with room for a vacation."""
SAMPLE_CROWD = ("EF56", "GH78", "JK21")
AS_BEFORE = "As on the floor that this one was made from."


def make_practice(path: Path, commands: Sequence[c.Command]) -> None:
    """The commands are tried on a floor in memory first, so that a refusal leaves no file behind."""
    if path.exists():
        raise FloorFileError(f"{path} is there already. Give the new practice floor another name.")
    for place in (None, path):
        with LocalDesk(Engine(place)) as desk:
            for outcome in desk.submit_all([c.StartPractice(), *commands], all_or_nothing=True):
                if outcome.refusal:
                    raise outcome.refusal


def set_up_for(user: Learner) -> list[c.Command]:
    """The user is a market maker in one class, among sample members of every role who have traded for a week."""
    own = parse_fields({"do": "add_member", "id": user.badge, "firm": user.firm, "role": "market_maker"})
    others = [each for each in MEMBERS if each.role not in TRADERS or each.id in ("HS01", *SAMPLE_CROWD)]
    fields = {"do": "list_class", "class": user.symbol, "method": user.method, "guarantee": 50, "specialist": "HS01"}
    listing = parse_fields(fields | {"market_makers": [user.badge, *SAMPLE_CROWD]})
    assert isinstance(listing, c.ListClass)
    return [*others, own, listing, *earlier_trades(listing, _today("America/New_York"))]


def copy_of(floor: Viewpoint) -> list[c.Command]:
    """Its members, its classes as they will next open, and its recent trades. No secret can be asked for at all."""
    board = floor.ask(q.GetBoard())
    if board.locked or not board.scope.surveillance:
        raise Refusal("not_permitted", "A practice floor holds every firm's trades, so only a supervisor makes one.")
    trades = list(_recent_trades(floor, board))
    commands: list[c.Command] = [c.SetFloor(time_zone=board.time_zone, hours=board.hours)]
    if board.today > _today(board.time_zone):  # It is a practice floor itself, whose clock is ahead.
        commands.append(c.MoveClock(to=f"{board.today}T00:00"))
    commands += (c.AddMember(id=m.id, firm=m.firm, role=m.role, name=m.name) for m in board.members.values())
    supervisor, afterwards = next((each.id for each in board.present(*SUPERVISORS)), None), list[c.Command]()
    for symbol, line in board.classes.items():
        # Those who have since left the class get their seats back for a moment, so that their trades still count.
        earners = {each.member for each in trades if each.option_class == symbol and each.counts}
        former = sorted(id for id in earners - {*line.seats} if supervisor and board.members[id].role in TRADERS)
        seats = {"specialist": line.specialist, "market_makers": (*line.market_makers, *former)}
        commands.append(c.ListClass(option_class=symbol, **seats, **asdict(line.next_settings)))  # type: ignore[arg-type]
        afterwards += (c.UnassignMember(option_class=symbol, member=id, by=supervisor) for id in former)
    commands += (_trade_again(each, board) for each in trades)
    gone = (each.id for each in board.members.values() if each.left and supervisor)
    afterwards += (c.RemoveMember(member=id, reason=AS_BEFORE, by=supervisor) for id in gone)
    if board.designee and (chairs := board.present("committee_chair")):
        afterwards.append(c.NameDesignee(member=board.designee, by=chairs[0].id))
    return commands + afterwards


def _recent_trades(floor: Viewpoint, board: q.Board) -> Iterator[TradeRecorded]:
    """Void and pending ones are left out, with any other that earned nothing there but would if entered again."""
    wanted, reached, end = q.Filter(first=(board.day or board.today) - RECENT), 0, None
    while end is None or reached < end:
        batch = floor.ask(q.ReadTrades(wanted, reached, end))
        reached, end = batch.reached, batch.end
        for trade in (record.trade for record in batch.rows if record.void_reason is None):
            if (trade.counts or trade.kind != "agency" or not trade.in_person) and not why_closed(trade.date):
                yield trade


def _trade_again(trade: TradeRecorded, board: q.Board) -> c.Trade:
    kept = ("id", "option_class", "member", "contracts", "date", "kind", "in_person", "side", "price")
    again = c.Trade(**{name: getattr(trade, name) for name in kept})
    roots = (trade.option_class, *board.classes[trade.option_class].next_settings.roots)
    again.series = trade.series if trade.series and parse_series(trade.series).root in roots else None
    return again


def _today(time_zone: str) -> date:
    return datetime.now(ZoneInfo(time_zone)).date()
