"""The log's columns. A row is one fill or, when the log is grouped, the fills that one order got at one time."""

from collections.abc import Callable, Iterable, Sequence

from terminal.floor.history import FillRecord
from terminal.floor.wording import BASES, counted
from terminal.ui.fills.deals import Party, party, price_text
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.words import series_text, short_day, side_text
from terminal.views.queries import FillKey

Row = Sequence[FillRecord]
SORT_KEYS: tuple[FillKey, ...] = (
    *("number", "side", "contracts", "series", "price"),
    *("member", "firm", "order", "turn", "number"),
)
"""One for each column."""


def _busts(row: Row) -> int:
    return len([record for record in row if record.bust_reason is not None])


def _source(row: Row) -> str:
    if len(row) > 1:
        return counted(len(row), "fill") + (f", {busts:,} BUSTED" if (busts := _busts(row)) else "")
    fill = row[0].fill
    if row[0].bust_reason is not None:
        return f"BUSTED: {row[0].bust_reason}"
    if fill.basis == "units":
        return f"rev {fill.revolution:,} turn {fill.turn} · {fill.units}/{fill.wheel} units"
    why = BASES.get(fill.basis, fill.basis)
    return f"rev {fill.revolution:,} turn {fill.turn} · {why}" if fill.turn else why


def _listed(names: Iterable[str | None]) -> str:
    return ", ".join(sorted({name for name in names if name}))


def fill_columns(client: DeskClient, reader: Callable[[], str | None]) -> list[Column[Row]]:
    """`reader` is the member whose side is shown where a fill has one on each."""

    def parties(row: Row) -> list[Party]:
        return [party(record.fill, reader()) for record in row]

    def time(row: Row) -> str:
        fill = row[0].fill
        day = "" if fill.day == client.board.day else f"{short_day(fill.day)} "
        return day + client.local(fill.at).time().isoformat("seconds")

    def side(row: Row) -> str:
        if busts := _busts(row):  # Also here, since a narrow log leaves the last columns out.
            return "✕ Busted" if busts == len(row) else f"{side_text(parties(row)[0].side, past=True)} ✕"
        return side_text(parties(row)[0].side, past=True)

    def side_tone(row: Row) -> Tone:
        return "bad" if _busts(row) else "buy" if party(row[0].fill, reader()).side == "buy" else "sell"

    def tone(row: Row) -> Tone | None:
        return "faint" if _busts(row) == len(row) else None

    def own_tone(row: Row) -> Tone | None:
        is_mine = client.user and any(client.user in (each.fill.member, each.fill.order_member) for each in row)
        return tone(row) or ("good" if is_mine else None)

    def muted(row: Row) -> Tone:
        return "muted"

    return [
        Column("Time", time, 7, tone=muted),
        Column("Member's side", side, 8, tone=side_tone, tip="What the member did. The order was on the other side."),
        Column("Size", lambda row: sum(each.fill.contracts for each in row), 4, True, tone=tone, tip="Contracts"),
        Column("Series", lambda row: series_text(row[0].fill.series), 18, tone=tone),
        Column("Price", lambda row: price_text([each.fill for each in row]), 5, True, tone=tone, tip="~ is an average"),
        Column("Member", lambda row: _listed(each.name for each in parties(row)), 9, stretch=True, tone=own_tone),
        Column("Firm", lambda row: _listed(each.firm for each in parties(row)), 9, stretch=True, tone=tone, spare=2),
        Column("Order", lambda row: row[0].fill.order, 9, stretch=True, tone=muted, spare=1, keeps_end=True),
        Column("Turn", _source, 26, stretch=True, tone=lambda row: "bad" if _busts(row) else "muted", spare=4),
        Column("No.", lambda row: row[0].fill.id, 7, True, tone=muted, spare=3),
    ]
