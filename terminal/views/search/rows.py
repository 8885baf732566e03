"""Word a fill, an order or a trade as one row of a search."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from terminal.floor.history import FillRecord
from terminal.floor.wording import WAYS, way_of
from terminal.journal.records import Records, Row, trade_record
from terminal.rules.nbbo import opposite
from terminal.views import queries as q
from terminal.views.orders.answers import Facts, add_outcomes
from terminal.views.why.trade import trade_standing


def fill_match(record: FillRecord, place: q.SearchPlace, wanted_member: str | None) -> q.SearchHit:
    """Where it has a member on each side, it is told from the side of the one who was asked for."""
    fill, bust_reason, _ = record
    sender, met = fill.order_by or fill.order_source, fill.against_by or fill.against_source
    takes = fill.member or (f"{fill.taker} ({met})" if met else fill.taker)
    if fill.order_member and (fill.member is None or fill.order_member == wanted_member):
        who, side, other = fill.order_member, fill.side, takes
    else:
        who, side, other = takes, opposite(fill.side), fill.order_member or sender or ""
    way = WAYS[way_of(fill)]
    origin = f"{(fill.origin or 'order').capitalize()} {fill.order}, {way}"
    origin = f"Adjusted from {fill.former_price} · {origin}" if fill.former_price else origin
    return q.SearchHit(
        kind="fill",
        id=str(fill.id),
        place=place,
        day=fill.day,
        at=fill.at,
        option_class=fill.option_class,
        series=fill.series,
        side=side,
        contracts=fill.contracts,
        price=fill.price,
        who=who,
        other=other,
        note=origin if bust_reason is None else f"Busted: {bust_reason} · {origin}",
        stands=bust_reason is None,
    )


def trade_match(row: Row, place: q.SearchPlace) -> q.SearchHit:
    record = trade_record(row)
    trade = record.trade
    return q.SearchHit(
        kind="trade",
        id=trade.id,
        place=place,
        day=trade.date,
        at=trade.at,
        option_class=trade.option_class,
        series=trade.series,
        side=trade.side,
        contracts=trade.contracts,
        price=trade.price,
        who=trade.member,
        note=trade_standing(record) + (f" · a share of ticket {trade.ticket}" if trade.ticket else ""),
        stands=record.void_reason is None,
    )


def order_matches(part: Records, day: date, rows: Mapping[q.SearchPlace, Row]) -> list[q.SearchHit]:
    """Each is shown as it arrived, with what became of it on that day."""
    outcomes: dict[str, Facts] = {row["id"]: {} for row in rows.values()}
    if outcomes:
        add_outcomes(part, day, outcomes)
    return [
        q.SearchHit(
            kind="order",
            id=row["id"],
            place=place,
            day=day,
            at=row["at"],
            option_class=row["class"],
            series=row["series"],
            side=row["side"],
            contracts=row["contracts"],
            price=None if row["limit"] is None else Decimal(row["limit"]),
            who=row["by"] or row["source"] or "",
            note=_outcome(row, outcomes[row["id"]]),
        )
        for place, row in rows.items()
    ]


def _outcome(row: Row, facts: Facts) -> str:
    parts = []
    filled, cancelled = facts.get("filled"), facts.get("cancelled")
    is_whole = filled == row["contracts"] and not facts.get("replacements")
    if filled:
        ways = " and ".join(WAYS[way] for way in facts["ways"])
        parts.append(f"Filled {ways}" if is_whole else f"{filled:,} filled {ways}")
    if busted := facts.get("busted"):
        parts.append(f"{busted:,} busted")
    if cancelled:
        parts.append(f"{cancelled:,} cancelled: {facts['cancel_reason']}")
    parts = parts or ["Nothing filled on its day" if row["good_till"] else "Nothing filled yet"]
    if facts.get("replacements"):
        parts.append("replaced")
    if row["good_till"] and not (is_whole or cancelled):
        parts.append(f"good till {row['good_till']}")
    return " · ".join(parts)
