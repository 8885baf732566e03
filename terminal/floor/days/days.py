"""Opening, closing and reopening the day."""

from hashlib import sha256

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.calendar import months_later, next_trading_day
from terminal.floor.challenges.cases import open_challenges
from terminal.floor.classes.chain import drop_expired, keep_past_close
from terminal.floor.context import Context, applies, handles
from terminal.floor.days.signing_key import commit_to_seed
from terminal.floor.decisions.approvers import require_two_supervisors
from terminal.floor.decisions.election import REVIEW_MONTHS
from terminal.floor.fields import SUPERVISORS, checked_date
from terminal.floor.history import REOPENING_SECRET
from terminal.floor.orders.manual_queue import cancel
from terminal.floor.refusal import Refusal
from terminal.floor.roster.firms import join_spellings
from terminal.floor.shared_state import REVIEW_REMINDER
from terminal.floor.signing.sign_ons import put_on_at_open
from terminal.floor.state import ClassDay, ListedClass
from terminal.floor.trades.units import recompute, start_period_if_due
from terminal.rules.model import Model


@handles(c.OpenDay)
def open_day(floor: Context, command: c.OpenDay) -> None:
    state, day = floor.state, checked_date("date", command.date)
    if state.is_open:
        raise Refusal("day_open", f"{state.day} is still open. Close it first.")
    if state.day and day <= state.day:
        following = next_trading_day(state.day)
        early = ", which cannot open before its date" * (following > floor.real_date())
        message = f"`date`: days open in order, and {state.day} is closed. The next is {following}{early}."
        raise Refusal("day_out_of_order", message, "date")
    if day > floor.real_date():
        message = f"`date`: it is only {floor.real_date()}, so {day} cannot open yet. Open it on its date."
        raise Refusal("future_date", message, "date")
    if closure := floor.why_closed(day):
        _require_leave_to_open(floor, command, closure)
    assert floor.secret is not None, "the desk supplies a seed where the command has none"
    floor.today = day
    seed, _, offered_key = floor.secret.partition(" ")
    opened = e.DayOpened(date=day, seed_given=command.seed is not None, reason=command.reason)
    opened.late, opened.early_close = floor.date_at(max(floor.at, floor.now)) > day, floor.closes_early(day)
    commit_to_seed(floor, opened, int(seed), offered_key)
    floor.emit(opened)
    if closure:
        floor.decide(e.ClosedDayOpened(date=day, closure=closure), command.reason)
    firms_were_joined = join_spellings(floor)
    for order in list(state.manual_queue.values()):
        if order.good_till and order.good_till < day:
            cancel(floor, order, "Its last day is over.", "expired")
    for listed in state.classes.values():
        open_class(floor, listed, int(seed))
        if firms_were_joined and listed.review and listed.review.starts < day:
            recompute(floor, listed, listed.review, "Two spellings of one firm were joined.")


def _require_leave_to_open(floor: Context, command: c.OpenDay, closure: str) -> None:
    if command.reason is None or command.by is None or floor.state.members[command.by].role not in SUPERVISORS:
        message = (
            f"`date`: {command.date} is {closure}. The next trading day is {next_trading_day(command.date)}. "
            "A supervisor can open it all the same, with a `reason`."
        )
        raise Refusal("not_a_trading_day", message, "date")


@applies(e.DayOpened)
def day_opened(floor: Context, event: e.DayOpened) -> None:
    state = floor.state
    state.day, state.is_open, state.seed_given, state.reopenings = event.date, True, event.seed_given, 0
    state.public_key, state.commitment = event.new_key or state.public_key, event.commitment
    floor.series_today.clear()
    floor.index_day()
    # Releases before 3.0 did not say that a day was opened late, but the time of its opening shows it.
    state.opened_late, state.closes_early = event.late or event.at >= floor.day_ends, event.early_close
    state.sponsors.clear()


def seed_in_force(floor: Context, reopenings: int, drawn: str | None = None) -> int:
    """The day's seed or, since a close tells that to everyone, a new one after each reopening.

    Where the day's seed was given the new one follows from it, so that the same commands give the same fills.
    """
    seed = floor.history.seed(floor.today)
    if not reopenings:
        return seed
    if floor.state.seed_given:
        return spin_of(seed, f"reopening {reopenings}")
    return int(drawn or floor.history.secret(REOPENING_SECRET) or "")


def spin_of(seed: int, symbol: str) -> int:
    """A class's draw for the day. Its 48 bits stay exact in any JSON reader, and tell nothing of the seed."""
    return int.from_bytes(sha256(f"{seed}:{symbol}".encode()).digest()[:6])


def open_class(floor: Context, listed: ListedClass, seed: int) -> None:
    symbol, former_method = listed.symbol, listed.settings.method
    floor.emit(e.ClassOpened(option_class=symbol, settings=listed.next_settings, spin=spin_of(seed, symbol)))
    if listed.settings.method != former_method:
        floor.emit(e.Notice(code="method_started", option_class=symbol, facts={"method": listed.settings.method}))
    start_period_if_due(floor, listed)
    if (due := listed.election.review_due) and due - REVIEW_REMINDER <= floor.today:
        floor.emit(e.Notice(code="review_due", option_class=symbol, facts={"due": str(due)}))
    put_on_at_open(floor, listed)


@applies(e.ClassOpened)
def class_opened(floor: Context, event: e.ClassOpened) -> None:
    listed = floor.altering(event.option_class)
    if event.settings.method != listed.settings.method:
        listed.review = listed.election.review_due = None
    listed.settings = event.settings
    listed.election.just_reviewed = listed.designation_withdrawn = False
    listed.opened_on, listed.election.changes = event.day, ()
    drop_expired(floor, listed, event.day)
    if event.settings.method == Model.name and listed.election.review_due is None:
        listed.election.review_due = months_later(event.day, REVIEW_MONTHS)
    wheel = listed.method.wheel
    listed.today = ClassDay(wheel=wheel(spin=event.spin) if wheel else None)
    for series in floor.book.of_class[listed.symbol]:  # Orders from earlier days may meet under a new method.
        floor.book.note_change(series)


@handles(c.CloseDay)
def close_day(floor: Context, command: c.CloseDay) -> None:
    day = floor.open_day()
    closed = e.DayClosed(date=day, seed=floor.history.seed(day))
    if floor.state.reopenings:
        closed.reopening_seed = seed_in_force(floor, floor.state.reopenings)
    _require_leave_to_close(floor)
    if pending := floor.history.pending_trade_count():
        floor.emit(e.Notice(code="trades_pending", option_class=None, facts={"trades": str(pending)}))
    if fills := ", ".join(str(each.id) for each in open_challenges(floor.history)):
        floor.emit(e.Notice(code="challenges_open", option_class=None, facts={"fills": fills}))
    for order in list(floor.state.manual_queue.values()):
        if order.good_till is None:
            cancel(floor, order, "Open at the close.", "close")
        elif order.good_till <= day:
            cancel(floor, order, "Its last day is over.", "expired")
    for listed in floor.state.classes.values():
        tally = listed.today.tally
        entitlements = tuple(
            e.Entitlement(holder, str(due), tally.received.get(holder, 0))
            for holder, due in sorted(tally.due().items())
        )
        floor.emit(e.ClassClosed(option_class=listed.symbol, method=listed.settings.method, entitlements=entitlements))
    floor.emit(closed)


def _require_leave_to_close(floor: Context) -> None:
    specialists = [each.id for each in floor.state.members.values() if each.role == "specialist" and not each.left]
    if floor.by in specialists and len(specialists) > 1:
        message = "This floor has other specialists, so a book official or a supervisor closes the day."
        raise Refusal("not_permitted", message, "by")


@applies(e.ClassClosed)
def class_closed(floor: Context, event: e.ClassClosed) -> None:
    listed = floor.altering(event.option_class)
    keep_past_close(floor, listed)
    listed.today, listed.early_sign_ons = ClassDay(closed_wheel=listed.today.wheel), {}


@applies(e.DayClosed)
def day_closed(floor: Context, event: e.DayClosed) -> None:
    floor.state.is_open, floor.state.has_closed = False, True
    floor.state.bookings.clear()
    floor.index_orders()
    floor.feed.load({})


@handles(c.ReopenDay)
def reopen_day(floor: Context, command: c.ReopenDay) -> None:
    """Each wheel goes on with its units and tallies, and a new draw. What lapsed at the close stays lapsed."""
    state = floor.state
    if state.is_open:
        raise Refusal("day_open", f"{state.day} is still open.")
    if state.day is None:
        raise Refusal("day_not_open", "No day has been closed yet. Open one instead.")
    require_two_supervisors(floor, command.approved_by)
    seed = seed_in_force(floor, state.reopenings + 1, floor.secret)
    floor.decide(e.DayReopened(date=state.day, approved_by=command.approved_by), command.reason)
    for listed in state.classes.values():
        if listed.opened_on != state.day:  # It was listed after the close.
            open_class(floor, listed, seed)
            continue
        floor.emit(e.ClassReopened(option_class=listed.symbol, spin=spin_of(seed, listed.symbol)))
        put_on_at_open(floor, listed)


@applies(e.DayReopened)
def day_reopened(floor: Context, event: e.DayReopened) -> None:
    floor.state.is_open = True
    floor.state.reopenings += 1


@applies(e.ClassReopened)
def class_reopened(floor: Context, event: e.ClassReopened) -> None:
    today = floor.altering(event.option_class).today
    today.wheel, today.closed_wheel = today.closed_wheel, None
    if today.wheel:
        today.wheel.redraw(event.spin)
    for series in floor.book.of_class[event.option_class]:
        floor.book.note_change(series)
