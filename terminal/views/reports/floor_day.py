"""The end-of-day report of the whole floor."""

from collections import Counter, defaultdict
from datetime import date

from terminal.floor.challenges.cases import open_challenges
from terminal.floor.wording import MANUAL_REASONS, counted, method_title
from terminal.journal.records import LAST, RecordedDay, Records
from terminal.views.document import Cell, Document, DocumentTable, Section, percent, rounded
from terminal.views.entitlements.dues import Account, accounts_of
from terminal.views.logs import filtering as logs
from terminal.views.phrases import clock, moment
from terminal.views.position.holdings import MADE_NO_FILLS, WAY, add_up_by_member
from terminal.views.queries import MULTIPLIER, Filter, Holding
from terminal.views.reports.statement import last_hash_section, listing
from terminal.views.source import Source

_ORDERS = "SELECT class, count(*), sum(contracts) FROM orders WHERE day = ? GROUP BY 1"
_FILLS = (
    f"SELECT class, iif(bust_entry, 'busted', {WAY}), count(*), sum(contracts) FROM fills "
    "WHERE id BETWEEN ? AND ? GROUP BY 1, 2"
)
_TRADES = (
    "SELECT class, void_entry IS NOT NULL, count(*), sum(contracts) FROM trades "
    f"WHERE date = ? AND {MADE_NO_FILLS} GROUP BY 1, 2"
)


def class_totals(records: Records, day: RecordedDay) -> dict[str, Counter[str]]:
    """`orders`, `fills`, `busts`, `trades` and `voids` are counts. The other keys are contracts."""
    part, on = records.of_day(day.date), [str(day.date)]
    totals: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for symbol, count, contracts in part.execute(_ORDERS, on):
        totals[symbol].update(orders=count, ordered=contracts)
    for symbol, way, count, contracts in part.execute(_FILLS, (day.first_fill, day.last_fill)):
        totals[symbol].update({"busts" if way == "busted" else "fills": count, way: contracts})
    for symbol, is_void, count, contracts in records.execute(_TRADES, on):
        totals[symbol].update({"voids": count} if is_void else {"trades": count, "traded": contracts})
    return totals


_CLASS_FIGURES = {
    "orders": "Orders",
    "ordered": "Contracts ordered",
    "wheel": "Wheel",
    "book": "Book",
    "crowd": "Crowd",
    "busted": "Busted",
    "traded": "Other crowd trades",
}


def floor_day(source: Source, wanted: date | None) -> Document:
    """It has every firm's detail, so it is only for those whose scope is everything."""
    day = source.days(wanted, wanted)[-1]
    on = day.date
    source.step("Adding up the classes", 0, 4)
    classes = class_totals(source.records, day)
    total = sum(classes.values(), Counter[str]())
    source.step("Adding up the members", 1, 4)
    members = _members(source, on)
    source.step("Reading the wheels", 2, 4)
    wheels = _wheels(accounts_of(source, day))
    source.step("Reading the decisions", 3, 4)
    sections = [
        Section("The day", [_hours(source, day), *_summary(total), _open_orders(source, day)]),
        _unsettled(source, on),
        _classes(classes, total),
        *members,
        wheels,
        _queued(source, on, total["orders"]),
        listing("Decisions", _decisions(source, on)),
        last_hash_section(day, "report"),
    ]
    return Document(f"End of day for the floor, {on}", source.provenance(), sections)


def _hours(source: Source, day: RecordedDay) -> str:
    zone, time_of = source.floor.state.time_zone, source.records.time_of
    opened = f"The floor opened at {clock(time_of(day.entry), zone)}"
    if day.close_entry is None:
        return f"{opened} and is still open, so these figures are provisional."
    return f"{opened} and closed at {clock(time_of(day.close_entry), zone)}."


def _summary(total: Counter[str]) -> list[str]:
    filled = total["wheel"] + total["book"] + total["crowd"]
    sentences = [
        f"{counted(total['orders'], 'order')} arrived, for {counted(total['ordered'], 'contract')}.",
        f"{counted(total['fills'], 'fill')} came to {counted(filled, 'contract')}: {total['wheel']:,} on the wheel, "
        f"{total['book']:,} in the book and {total['crowd']:,} in the crowd.",
        f"{counted(total['trades'], 'other trade')} in the crowd came to {counted(total['traded'], 'contract')}.",
    ]
    if total["busts"] or total["voids"]:
        left_out = f"{counted(total['busts'], 'busted fill')} and {counted(total['voids'], 'void trade')}"
        sentences.append(f"That leaves out {left_out}, even where the decision came on a later day.")
    return sentences


def _open_orders(source: Source, day: RecordedDay) -> str:
    floor = source.floor if day.close_entry is None else source.floor_before(day.close_entry + 1)
    orders = floor.state.manual_queue.values()
    when = "Open now" if day.close_entry is None else "Carried over to the next day"
    return f"{when}: {counted(len(orders), 'order')}, for {counted(sum(o.contracts for o in orders), 'contract')}."


def _unsettled(source: Source, on: date) -> Section:
    """What this day or an earlier one left for someone to do, as things stand now."""
    state, records = source.floor.state, source.records
    select = "SELECT class, count(*) FROM trades WHERE pending AND void_entry IS NULL AND date <= ? GROUP BY 1"
    rows: list[tuple[Cell, ...]] = [
        (symbol, counted(count, "trade"), "A witness") for symbol, count in records.execute(select, [str(on)])
    ]
    for dispute in state.disputes.values():
        if dispute.date <= on:
            rows.append((dispute.option_class, f"Crowd ticket {dispute.id} of {dispute.date}", "A ruling"))
    for each in open_challenges(records):
        if each.day <= on:
            rows.append((each.option_class, f"The challenge of fill {each.id}: {each.deal}", "A ruling"))
    select = "SELECT * FROM exclusions WHERE (notified IS NULL OR ended IS NULL) AND entry < ? ORDER BY n"
    next_open = records.value("SELECT min(entry) FROM days WHERE date > ?", str(on))
    for row in records.rows(select, [next_open or LAST]):
        waits = "Notice to that market" if row["notified"] is None else "Restoring the quotes"
        rows.append((row["class"], f"Exclusion {row['id']} of {row['market']}'s quotes", waits))
    if not rows:
        return Section(
            "Still to settle", ["There is no pending trade, disputed ticket, open challenge or unfinished exclusion."]
        )
    return Section("Still to settle", [], DocumentTable(("Class", "What", "Waits for"), rows))


def _classes(classes: dict[str, Counter[str]], total: Counter[str]) -> Section:
    if not classes:
        return Section("By class", ["None."])
    named = dict(sorted(classes.items())) | {"All classes": total}
    rows: list[list[Cell]] = [
        [symbol, *(figures[name] for name in _CLASS_FIGURES)] for symbol, figures in named.items()
    ]
    about = (
        "All but Orders are contracts. Wheel, Book and Crowd are the day's fills that stand, which include those of "
        "earlier days' orders, of bookings and of crowd tickets. Other crowd trades are those that made no fill."
    )
    return Section("By class", [about], DocumentTable(("Class", *_CLASS_FIGURES.values()), rows))


def _members(source: Source, on: date) -> list[Section]:
    firms, members = add_up_by_member(source.records, on)
    if not firms:
        return [Section("By firm", ["None."])]
    about = (
        "Fills and crowd trades together, from each member's own side, as on their statements. "
        "A customer's side is in no firm's figures. "
        f"Premium is dollars received less dollars paid, at {MULTIPLIER} times the price."
    )
    total = firms.pop(None)
    columns = ("Bought", "Sold", "Net", "Premium $", "Wheel", "Book", "Crowd")

    def figures(h: Holding) -> tuple[Cell, ...]:
        return h.bought, h.sold, h.net, h.premium, h.wheel, h.book, h.crowd

    by_firm = [(firm, *figures(firms[firm])) for firm in sorted(filter(None, firms))] + [("All firms", *figures(total))]
    by_member = [(*key, *figures(members[key])) for key in sorted(members)]
    return [
        Section("By firm", [about, *total.caveats], DocumentTable(("Firm", *columns), by_firm)),
        Section("By member", [], DocumentTable(("Member", "Firm", *columns), by_member)),
    ]


def _wheels(accounts: list[Account]) -> Section:
    by_class: defaultdict[str, list[Account]] = defaultdict(list)
    for account in accounts:
        by_class[account.option_class].append(account)
    rows = []
    for symbol, its in sorted(by_class.items()):
        far = max(its, key=lambda each: abs(each.received - each.due))
        contracts, due = sum(each.received for each in its), rounded(far.due)
        rows.append((symbol, method_title(far.method), contracts, far.holder, due, far.received, far.received - due))
    if not rows:
        return Section("The wheels", ["No order executed on a wheel."])
    about = (
        "For each wheel, the holder whose contracts were furthest from its due. Busted fills count here, since "
        "a bust does not wind the wheel back. The committee's review gives every holder."
    )
    return Section(
        "The wheels",
        [about],
        DocumentTable(("Class", "Wheel", "Contracts", "Holder", "Due", "Got", "Gap"), rows),
    )


def _queued(source: Source, on: date, orders: int) -> Section:
    select = "SELECT reason, count(*), sum(contracts) FROM manual_orders WHERE day = ? GROUP BY 1 ORDER BY 2 DESC, 1"
    rows = [
        (MANUAL_REASONS[reason], count, percent(count, orders), contracts)
        for reason, count, contracts in source.records.of_day(on).execute(select, [str(on)])
    ]
    return listing(
        "Orders that rested or waited", DocumentTable(("Why", "Orders", "% of all orders", "Contracts"), rows)
    )


def _decisions(source: Source, on: date) -> DocumentTable:
    state, rows = source.floor.state, []
    for _, each in logs.decisions(source.records, source.scope, state.members, Filter(on, on)):
        when = moment(each.event.at, state.time_zone).removesuffix(f" on {on}")
        rows.append((when, each.summary, each.event.by, ", ".join(each.approved_by), each.event.reason))
    return DocumentTable(("Time", "What", "By", "Approved by", "Why"), rows)
