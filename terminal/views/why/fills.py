"""Why this fill? Why did this order not execute? How was this ticket split?"""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from terminal.floor import events as e
from terminal.floor.history import FillRecord
from terminal.floor.refusal import Refusal
from terminal.floor.wording import counted, method_title
from terminal.journal.records import LAST, Row
from terminal.views.challenges.answers import story_of
from terminal.views.document import Document, DocumentTable, Section
from terminal.views.phrases import clock, moment, said, series_label
from terminal.views.queries import Explanation
from terminal.views.source import Source, no_such, not_yours
from terminal.views.why.book import from_the_book
from terminal.views.why.crowd import the_split
from terminal.views.why.hands import who_had_a_hand
from terminal.views.why.price import wheel_price
from terminal.views.why.scene import Scene, scene_before
from terminal.views.why.turn import why_this_turn
from terminal.views.why.units import how_earned
from terminal.views.why.waiting import why_manual


def explain_fill(source: Source, id: int) -> Explanation:
    row = source.records.of_fill(id).row("SELECT * FROM fills WHERE id = ?", id) if 0 < id < LAST else None
    if row is None:
        raise Refusal("unknown_fill", f"There is no fill {id}. Check the number.", "id")
    if not any(source.scope.covers(row["class"], row[firm]) for firm in ("firm", "order_firm")):
        raise not_yours(f"Fill {id}", "id")
    scene, fill = scene_before(source, row["entry"], e.Fill, lambda each: each.id == id)
    seen = fill.as_seen(source.scope) or fill
    if not source.scope.covers(fill.option_class, fill.firm):  # Only the order's side is the member's firm's.
        deal = f"{'bought' if fill.side == 'buy' else 'sold'} {fill.contracts:,} {series_label(fill.series)}"
        own_side = f"Booking {fill.order} of {fill.order_member} {deal} at {fill.price}, once it could execute."
        if fill.origin == "ticket":
            own_side = f"{fill.order_member} {deal} at {fill.price}, on ticket {fill.order} between market makers."
        section = Section(
            "The fill",
            [own_side, "Who took the other side is not your firm's to see.", *_since(source, scene, fill, row)],
        )
        return Explanation(seen, Document(f"Why fill {id}?", _subtitle(scene, fill), [section]))
    who = f"{fill.member} of {fill.firm}" if fill.member else f"A public order ({fill.taker})"
    summary = [
        f"{who} {'sold' if fill.side == 'buy' else 'bought'} {fill.contracts:,} {series_label(fill.series)} "
        f"at {fill.price}, against {fill.origin or 'order'} {fill.order} to {fill.side}.",
        *_since(source, scene, fill, row),
    ]
    price, *share = _reasons(source, scene, fill)
    sections = [Section("The fill", summary), price, who_had_a_hand(source, scene, fill), *share]
    return Explanation(seen, Document(f"Why fill {id}?", _subtitle(scene, fill), sections))


def _reasons(source: Source, scene: Scene, fill: e.Fill) -> list[Section]:
    if fill.turn and (order := scene.execution):
        return [
            Section("The price", wheel_price(scene, order, fill)),
            Section("The turn", why_this_turn(scene, order, fill)),
            *how_earned(source, scene, fill),
        ]
    if fill.against is not None:
        return from_the_book(scene, fill)
    (ticket,) = scene.all(e.CrowdTicket)
    came = "went from the manual queue to" if ticket.order else "was taken to"
    price = f"The order {came} the crowd, which answered at {fill.price}."
    return [Section("The price", [price]), the_split(scene, ticket, fill.taker)]


def _since(source: Source, scene: Scene, fill: e.Fill, row: Row) -> list[str]:
    bust = source.records.row("SELECT * FROM decisions WHERE entry = ? AND kind = 'fill_busted'", row["bust_entry"])
    story = story_of(source, fill.id)
    if row["former_price"]:
        story.append(f"Its price is now {row['price']}, in place of {row['former_price']}.")
    if bust is None:
        return story
    return [
        *story,
        f"This fill no longer stands: {bust['by']} busted it at {moment(bust['at'], scene.floor.state.time_zone)}, "
        f"saying {said(bust['reason'])}{' The wheel was not wound back.' if fill.turn else ''}",
    ]


def explain_order(source: Source, id: str, day: date | None = None) -> Explanation:
    """With no day, it explains the latest order that has this id."""
    row = _latest(source, "orders", "day", id, day)
    if row is None:
        raise no_such("order", id, day)
    part = source.records.of_day(date.fromisoformat(row["day"]))
    queued = part.value('SELECT 1 FROM manual_orders WHERE day = ? AND "order" = ?', row["day"], id)
    scene, _ = scene_before(source, row["entry"], e.Manual if queued else e.Fill, lambda each: _is_of(each, id))
    (order,) = scene.all(e.OrderReceived)
    fills = source.records.fills_of_order(order.day, id)
    own = [record for record in fills if source.scope.covers(order.option_class, record.fill.firm)]
    is_own = source.scope.covers(order.option_class, _firm_that_entered(source, scene))
    if not is_own:
        if not own:
            raise not_yours(f"Order {id}", "id")
        if queued:
            return _own_part(scene, order, own)
        order = replace(order, by=None, source=None, reference=None)
    account = "A public customer's" if order.account == "customer" else "A broker-dealer's"
    limit = "the market" if order.limit is None else f"a limit of {order.limit}"
    about = f"{account} order to {order.side} {order.contracts:,} {series_label(order.series)} at {limit}."
    sender = order.by or (order.source and f"the feed {order.source}")
    sections = [Section("The order", [about, *[f"It came from {sender}."] * bool(sender)])]
    if queued:
        (manual,) = scene.all(e.Manual)
        sections.append(Section(f"Why {manual.contracts:,} went to the manual queue", why_manual(scene, order, manual)))
    elif order.on_wheel:
        sections.append(Section("The price", wheel_price(scene, order, fills[-1].fill.as_made())))
    zone = scene.floor.state.time_zone
    sections.append(
        Section("What became of it", _outcome(source, order, len(fills) - len(own), zone, is_own), _table(own, zone))
    )
    return Explanation(order, Document(f"What happened to order {id}?", _subtitle(scene, order), sections))


def _table(fills: Sequence[FillRecord], zone: str) -> DocumentTable | None:
    rows = [
        (str(f.id), clock(f.at, zone), f.taker, f.contracts, f.price, method_title(f.method), note)
        for f, bust, _ in fills
        for note in ["Busted" if bust else f"Adjusted from {f.former_price}" if f.former_price else ""]
    ]
    return DocumentTable(("Fill", "Time", "To", "Contracts", "Price", "How", "Note"), rows) if rows else None


def _own_part(scene: Scene, order: e.OrderReceived, own: Sequence[FillRecord]) -> Explanation:
    """For a firm that filled part of another's waiting order. Its size and limit would tell of what may still rest."""
    taken = sum(record.fill.contracts for record in own)
    known = {name: getattr(order, name) for name in ("at", "day", "order", "option_class", "series", "side", "account")}
    sentences = [
        f"Your firm took {taken:,} of an order to {order.side} {series_label(order.series)}.",
        "The rest of it is for the firm that entered it, the specialist and supervisors to see.",
    ]
    section = Section("What became of it", sentences, _table(own, scene.floor.state.time_zone))
    document = Document(f"What happened to order {order.order}?", _subtitle(scene, order), [section])
    return Explanation(e.OrderReceived(**known, contracts=taken, on_wheel=False), document)


def _is_of(event: e.Event, id: str) -> bool:
    """A resting order or booking that woke first may have the same id."""
    return getattr(event, "order", None) == id and not getattr(event, "manual", False)


def _outcome(source: Source, order: e.OrderReceived, hidden: int, zone: str, is_own: bool) -> list[str]:
    fills = source.records.fills_of_order(order.day, order.order)
    standing = sum(record.fill.contracts for record in fills if record.bust_reason is None)
    sentences = [f"{standing:,} of its {counted(order.contracts, 'contract')} stand filled."]
    if hidden:
        sentences.append(f"Not shown: {counted(hidden, 'fill')} outside your firm.")
    sentences += [each for record in fills for each in story_of(source, record.fill.id)]
    parts, key = list(source.records.parts_of_order(order.day, order.order)), (order.order, str(order.day))
    query = 'SELECT * FROM replacements WHERE "order" = ? AND coalesce(order_day, day) = ?'
    for change in (row for part in parts for row in part.rows(query, key)):
        place = "kept its place" if change["kept_place"] else "lost its place"
        by = f" by {change['by']}" if change["by"] and is_own else ""
        terms = f"{change['contracts']:,} at {change['limit'] or 'the market'}"
        sentences.append(f"At {moment(change['at'], zone)} it was replaced{by} with {terms}, and {place}.")
    query = (
        'SELECT * FROM cancellations WHERE "order" = ?1 AND day = ?2 AND order_day IS NULL '
        'UNION ALL SELECT * FROM cancellations WHERE "order" = ?1 AND order_day = ?2'
    )
    if row := next((row for part in parts for row in part.rows(query, key)), None):
        by = f" by {row['by']}" if row["by"] and is_own else ""
        sentences.append(f"{row['contracts']:,} were cancelled at {clock(row['at'], zone)}{by}: {said(row['reason'])}")
    elif (waiting := source.floor.state.manual_queue.get(order.order)) and waiting.day == order.day:
        where = f"rest in the book at {waiting.limit}" if waiting.rests else "wait in the manual queue"
        sentences.append(f"{waiting.contracts:,} still {where}.")
    return sentences


def explain_ticket(source: Source, id: str, day: date | None = None) -> Explanation:
    """With no day, it explains the latest ticket that has this id."""
    row = _latest(source, "tickets", "date", id, day)
    if row is None:
        raise no_such("ticket", id, day)
    scene, ticket = scene_before(source, row["entry"], e.CrowdTicket, lambda each: True)
    if not ticket.as_seen(source.scope, scene.floor.state.members):
        raise not_yours(f"Ticket {id}", "id")
    sections = [the_split(scene, ticket)]
    if row["replaced_by"]:
        sections.append(Section("Since then", [f"A ruling voided this ticket, and {row['replaced_by']} replaces it."]))
    if row["void_reason"] is not None:
        sections.append(Section("Since then", [f"A supervisor voided this ticket, saying {said(row['void_reason'])}"]))
    return Explanation(ticket, Document(f"How was ticket {id} split?", _subtitle(scene, ticket), sections))


def _latest(source: Source, table: str, date_column: str, id: str, day: date | None) -> Row | None:
    """Searches one day at a time, newest first, because ids are indexed within their day."""
    id = id.encode(errors="replace").decode()  # A command line can hold bytes that are no text.
    days = [day] if day else [each.date for each in reversed(source.records.days())]
    for each in source.each(days, "Searching days"):
        part = source.records.of_day(each) if table == "orders" else source.records
        if row := part.row(f"SELECT * FROM {table} WHERE {date_column} = ? AND id = ?", str(each), id):
            return row
    return None


def _firm_that_entered(source: Source, scene: Scene) -> str | None:
    entry = source.records.entry(scene.entry)
    member = scene.floor.state.members.get(entry.decoded_command().by or "") if entry else None
    return member.firm if member else None


def _subtitle(scene: Scene, event: e.Event) -> str:
    when = moment(event.at, scene.floor.state.time_zone)
    return f"{scene.listed.symbol}, {method_title(scene.listed.settings.method)} · {when} · entry {scene.entry:,}"
