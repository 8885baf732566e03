"""The kinds of finding, and their ids. An id names a kind and a subject, so it outlasts dates and thresholds."""

from typing import Literal
from urllib.parse import unquote

FindingKind = Literal[
    "split",
    "before_turn",
    "before_order",
    "time_on",
    "late",
    "voided",
    "witness",
    "clock",
    "seed",
    "trade_through",
    "disengaged",
    "due",
    "timed",
    "own_price",
    "held",
    "off_wheel",
    "own_tickets",
    "unbundled",
    "huge",
    "padded",
    "erroneous",
    "failed_challenges",
]
FINDING_TITLES: dict[FindingKind, str] = {
    "split": "Trades cut small",
    "before_turn": "Off before a turn",
    "before_order": "Off before a large order",
    "time_on": "Time on the wheel",
    "late": "Trades entered late",
    "voided": "Trades voided",
    "witness": "One witness",
    "clock": "Far from the clock",
    "seed": "Seed given",
    "trade_through": "Trade-throughs",
    "disengaged": "Disengagements",
    "due": "Got against due",
    "timed": "Orders timed",
    "own_price": "Prices on its own turn",
    "held": "Orders held up",
    "off_wheel": "Taken from the wheel",
    "own_tickets": "Its own tickets",
    "unbundled": "Orders unbundled",
    "huge": "Huge trades",
    "padded": "Rivals' days padded",
    "erroneous": "Erroneous quotes",
    "failed_challenges": "Failed challenges",
}


def part(name: str, value: object) -> str:
    return f"{name}={str(value).replace('%', '%25').replace('/', '%2F')}"


def finding_id(kind: str, subject: dict[str, object]) -> str:
    return "/".join([kind, *(part(name, value) for name, value in subject.items() if value is not None)])


def finding_in_words(id: str) -> str:
    """A finding as people are told of it, such as "Trades cut small: Wren in ACME"."""
    kind, *parts = id.split("/")
    subject = {name: unquote(value) for name, _, value in (each.partition("=") for each in parts)}
    where = f" in {subject.pop('class')}" if "class" in subject else ""
    who = ", ".join(value for name, value in subject.items() if name not in ("cause", "way"))
    title = next((title for each, title in FINDING_TITLES.items() if each == kind), kind)
    return f"{title}: {who}{where}" if who else title + where
