"""What a desk can do while it is cut off: let the firm's members in to read, and answer from its copy."""

from datetime import date
from typing import Any

from terminal.floor.refusal import Refusal
from terminal.floor.scope import Scope
from terminal.network.desk.firm_copy import FirmCopy
from terminal.passphrases import PassphraseChecker, hash_secret
from terminal.views import queries as q

FROM_THE_COPY = (q.FindFills, q.GetFills, q.GetLastFill, q.ListTrades, q.ListEntitlements)
CURRENT_AT = "current at"


def cut_off(trouble: str) -> Refusal:
    return Refusal("cut_off", f"The desk is cut off: {trouble}. Try again when it is connected.")


def remember_login(copy: FirmCopy, member: str, passphrase: str) -> None:
    """Let this member in later, while the desk is cut off.

    The hash is the desk's own, with a salt of its own. The host's never leaves it.
    """
    copy.note(_hash_name(member), hash_secret(passphrase))


def forget_login(copy: FirmCopy, member: str) -> None:
    copy.note(_hash_name(member), None)


def _hash_name(member: str) -> str:
    return f"passphrase of {member.strip().casefold()}"


def remember_board(copy: FirmCopy, board: q.Board) -> None:
    """Keep what the window needs to draw its frame, with no command on offer. Those who left the firm lose access."""
    assert board.user is not None
    frame = q.Board(
        user=board.user,
        locked=False,
        scope=Scope(firm=board.user.firm),
        time_zone=board.time_zone,
        idle_lock_minutes=board.idle_lock_minutes,
        has_passphrases=board.has_passphrases,
        day=board.day,
        is_open=board.is_open,
        today=board.today,
        next_day=board.next_day,
        members=board.members,
        classes=board.classes,
    )
    copy.note(f"board of {board.user.id.casefold()}", frame)
    for member in board.members.values():
        hashed = copy.fact(_hash_name(member.id), str)
        if hashed and (member.left or member.firm != board.user.firm):
            forget_login(copy, member.id)


def log_in_to_read(copy: FirmCopy, checker: PassphraseChecker, member: str, passphrase: str) -> q.Board:
    """Let a member read the copy while the desk is cut off.

    Raises Refusal, unless the member is of the copy's firm and has logged in here with this passphrase.
    """
    hashed, board = copy.fact(_hash_name(member), str), copy.fact(f"board of {member.strip().casefold()}", q.Board)
    if hashed is None or board is None:
        raise Refusal(
            "cut_off",
            "The desk is cut off. Until it is back, it can let in only the firm that last used it, "
            "and of that firm those who have logged in here.",
            "member",
        )
    checker.check("that id", hashed, passphrase)
    return board


def answer_from(copy: FirmCopy, member: str, query: q.Query[Any]) -> object:
    """For the queries in FROM_THE_COPY."""
    match query:
        case q.FindFills():
            return _find_fills(copy, query)
        case q.GetFills():
            return copy.fills(query.ids)
        case q.GetLastFill():
            board = copy.fact(f"board of {member.casefold()}", q.Board)
            day = board.day if board and board.day else date.max
            return next(iter(copy.fills(copy.fill_ids(q.Filter(day, member=member))[:1])), None)
        case q.ListTrades():
            return copy.trades(query.wanted, query.count)
    assert isinstance(query, q.ListEntitlements)
    return copy.entitlements(query.first)


def _find_fills(copy: FirmCopy, query: q.FindFills) -> q.FoundFills:
    first, last = (query.after or 0) + 1, copy.fact("fills reached", int) or 0
    if query.after is None and query.before is not None:
        last = min(last, query.before - 1)
    ids = copy.fill_ids(query.wanted, first, last)
    return q.FoundFills(first, last, ids, copy.fills(ids[: query.rows]), has_more=False)
