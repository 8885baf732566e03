"""A snapshot of the market, against which a ticket may be judged for the next 30 seconds."""

from collections.abc import Iterable

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.calendar import seconds_after
from terminal.floor.context import Context, handles
from terminal.floor.quotes.market import market_of
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.state import ListedClass


@handles(c.TakeSnapshot)
def take_snapshot(floor: Context, command: c.TakeSnapshot) -> None:
    day = floor.open_day()
    named = [floor.series(text) for text in ([command.series] if isinstance(command.series, str) else command.series)]
    listed = named[0][0]
    if any(other is not listed for other, _ in named):
        raise Refusal("wrong_class", "`series` must all be of one class.", "series")
    floor.require_new_id("price_snapshots", command.id, day)
    markets = {series: market_of(floor, listed, series) for _, series in named}
    floor.emit(e.SnapshotTaken(id=command.id, option_class=listed.symbol, markets=markets, by=floor.by))


def snapshot_for(floor: Context, id: str, series: Iterable[str]) -> e.SnapshotTaken:
    snapshot = floor.history.snapshot(floor.today, id)
    if snapshot is None:
        raise Refusal("unknown_snapshot", f"`snapshot`: none has the id {quoted(id)} today. Take one.", "snapshot")
    if missing := next((each for each in series if each not in snapshot.markets), None):
        raise Refusal("unknown_snapshot", f"`snapshot` {quoted(id)} is not of {missing}. Take one.", "snapshot")
    return snapshot


def is_fresh(snapshot: e.SnapshotTaken, listed: ListedClass, at: str) -> bool:
    return listed.today.last_halted_at < snapshot.at <= at <= seconds_after(snapshot.at, c.SNAPSHOT_SECONDS)
