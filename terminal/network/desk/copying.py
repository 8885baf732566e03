"""Keeps a desk's copy up to date for the member who is logged in, by the same queries that a screen asks."""

import logging
import threading
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, timedelta
from typing import Any, TypeVar

from terminal.desk.desk import Subscription
from terminal.errors import FloorFileError
from terminal.floor import events as e
from terminal.floor.history import FillRecord
from terminal.floor.refusal import Refusal
from terminal.network.desk.firm_copy import FirmCopy
from terminal.network.desk.offline import CURRENT_AT, forget_login, remember_board
from terminal.network.errors import NetworkError
from terminal.views import queries as q
from terminal.views.updates import Update

A = TypeVar("A")
FETCHED, KEPT = timedelta(days=7), timedelta(days=35)
"""A new copy starts this far before the floor's latest day, and a copy that stays in use grows to this."""
REST_S, LONGEST_QUIET_S = 0.5, 600

log = logging.getLogger(__name__)


class _LoginEnded(Exception):
    pass


def _as_made(records: Iterable[FillRecord]) -> dict[int, e.Fill]:
    """By id. A fill whose price was adjusted since it was copied is still the same fill."""
    return {each.fill.id: each.fill.as_made() for each in records}


class Copier:
    """Keeps the firm's copy up to date.

    It lasts for one login, on a thread of its own, so that logging in never waits for it.
    """

    def __init__(
        self,
        copy: FirmCopy,
        member: str,
        firm: str,
        ask: Callable[[q.Query[Any]], Any],
        subscribe: Callable[[Callable[[], object]], Subscription],
    ) -> None:
        self._copy, self._member, self._firm, self._ask_host = copy, member, firm, ask
        self._woken, self._stopping = threading.Event(), threading.Event()
        self._subscription = subscribe(self._woken.set)
        self._thread = threading.Thread(target=self._run, name="copier", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Stop copying. Close the login's caller first, so that a query under way gives up."""
        self._stopping.set()
        self._woken.set()
        self._thread.join()
        self._subscription.close()

    def _ask(self, query: q.Query[A]) -> A:
        answer: A = self._ask_host(query)
        return answer

    def _run(self) -> None:
        is_behind, since = True, date.max
        while not self._stopping.is_set():
            update = self._subscription.take() or Update()
            try:
                if is_behind or update.everything:
                    since = self._copy_everything(may_have_diverged=is_behind or update.missed)
                else:
                    self._copy_new(update, since)
                self._copy.note(CURRENT_AT, datetime.now(UTC))
                is_behind = False
            except _LoginEnded:
                forget_login(self._copy, self._member)
                return
            except (NetworkError, Refusal):
                is_behind = True
            except FloorFileError as error:
                log.error("%s It will not be kept up to date until the next login.", error)
                return
            if not self._stopping.wait(REST_S) and not is_behind:
                is_behind = not self._woken.wait(LONGEST_QUIET_S)
            self._woken.clear()

    def _copy_everything(self, *, may_have_diverged: bool) -> date:
        """After a rare event, such as a bust, a void or a close. Returns the first day that is fetched."""
        board = self._ask(q.GetBoard())
        if board.user is None or board.user.firm != self._firm:
            raise _LoginEnded
        remember_board(self._copy, board)
        latest = board.day or board.today
        since = latest - FETCHED
        self._copy.forget_before(latest - KEPT)
        if may_have_diverged:
            self._check_fills()
        self._copy_fills(since)
        self._copy_changed_fills(since)
        self._copy_trades(since, after=0)
        self._copy.keep_entitlements(self._ask(q.ListEntitlements(since)))
        return since

    def _copy_new(self, update: Update, since: date) -> None:
        if any(type(event) is e.Fill for event in update.events):
            self._copy_fills(since)
        if any(type(event) is e.TradeConfirmed and event.firm == self._firm for event in update.events):
            self._copy_trades(since, after=0)  # It marks a trade that was copied before.
        elif any(type(event) is e.TradeRecorded and event.firm == self._firm for event in update.events):
            self._copy_trades(since, self._copy.fact("trades reached", int) or 0)

    def _check_fills(self) -> None:
        """A floor that was restored from a backup numbers new fills as it did those that it lost."""
        ids = self._copy.fill_ids(q.Filter())
        agreed = next((n for n in range(0, len(ids), q.LARGEST_PAGE) if self._is_on_host(ids[n])), len(ids))
        if agreed:
            page = self._copy.fills(ids[max(0, agreed - q.LARGEST_PAGE) : agreed])
            theirs = _as_made(self._ask(q.GetFills(tuple(each.fill.id for each in page))))
            first_lost = next(id for id, fill in _as_made(page).items() if theirs.get(id) != fill)
            self._copy.set_fills_aside(after=first_lost - 1)
            self._copy.note("fills reached", ids[ids.index(first_lost) + 1] if first_lost != ids[-1] else 0)
            log.error(
                "This desk was told of fills that the floor no longer has, from fill %s on. "
                "They are kept in the table fills_not_on_host of %s.",
                first_lost,
                self._copy.path,
            )

    def _is_on_host(self, id: int) -> bool:
        return _as_made(self._ask(q.GetFills((id,)))) == _as_made(self._copy.fills([id]))

    def _copy_fills(self, since: date) -> None:
        after = self._copy.fact("fills reached", int) or 0
        while True:
            batch = self._ask(q.ReadFills(q.Filter(since), after))
            self._copy.keep_fills(batch.rows)
            self._copy.note("fills reached", after := batch.reached)
            if batch.reached >= batch.end:
                return

    def _copy_changed_fills(self, since: date) -> None:
        after = self._copy.fact("decisions reached", int) or 0
        while True:
            batch = self._ask(q.ReadDecisions(q.Filter(since), after, count=q.LARGEST_PAGE))
            changed = [each.event.fill for each in batch.rows if isinstance(each.event, e.FillChanged)]
            if ids := tuple(fill.id for fill in changed if self._firm in (fill.firm, fill.order_firm)):
                self._copy.keep_fills(self._ask(q.GetFills(ids)))
            self._copy.note("decisions reached", after := batch.reached)
            if batch.reached >= batch.end:
                return

    def _copy_trades(self, since: date, after: int) -> None:
        while True:
            batch = self._ask(q.ReadTrades(q.Filter(since), after))
            self._copy.keep_trades(batch.rows)
            self._copy.note("trades reached", after := batch.reached)
            if batch.reached >= batch.end:
                return
