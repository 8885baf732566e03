"""The columns of a search's matches."""

from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.words import series_text, side_text
from terminal.views.queries import SearchHit


def _tone(match: SearchHit) -> Tone | None:
    return None if match.stands else "faint"


def _side(match: SearchHit) -> str:
    return side_text(match.side, past=match.kind != "order") if match.side else ""


def _price(match: SearchHit) -> str:
    return str(match.price) if match.price is not None else "market" if match.kind == "order" else ""


def match_columns(client: DeskClient) -> list[Column[SearchHit]]:
    def when(match: SearchHit) -> str:
        entered = client.local(match.at)
        is_late = match.kind == "trade" and entered.date() != match.day  # Its time is not of its date.
        return str(match.day) if is_late else f"{match.day} {entered:%H:%M:%S}"

    return [
        Column("When", lambda m: (m.day, m.place), 17, text=when, tone=lambda m: "muted"),
        Column("What", lambda m: m.kind.capitalize(), 5, tone=_tone),
        Column(
            "Number", lambda m: (len(m.id), m.id), 15, stretch=True, text=lambda m: m.id, tone=_tone, keeps_end=True
        ),
        Column("Who", lambda m: m.who, 8, tone=_tone, tip="The member of a fill or a trade, or who sent an order"),
        Column("Their side", _side, 8, tone=lambda m: _tone(m) or m.side, tip="The side of whoever is under Who"),
        Column("Other side", lambda m: m.other, 8, tone=_tone, tip="Who answers for the other side of a fill"),
        Column("Size", lambda m: m.contracts, 5, True, tone=_tone, tip="Contracts"),
        Column(
            "Series",
            lambda m: m.series or m.option_class,
            19,
            text=lambda m: series_text(m.series) if m.series else m.option_class,
            tone=_tone,
        ),
        Column("Price", lambda m: m.price, 6, True, text=_price, tone=_tone, tip="For an order, its limit"),
        Column("Note", lambda m: m.note, 32, stretch=True, tone=lambda m: "muted" if m.stands else "bad", spare=1),
    ]
