"""The line that records a crowd trade as it is called out: `25 XYZ AB12`, in any order."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from os.path import commonprefix
from typing import Any

from PySide6.QtWidgets import QFrame, QLineEdit

from terminal.floor import events as e
from terminal.floor.fields import TRADERS
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.spoken_series import SERIES_IN_TEXT
from terminal.floor.wording import awaited
from terminal.rules.series import parse_series
from terminal.ui.kit.checks import check_size
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import whole_number
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.theme import font
from terminal.ui.kit.watch import when_day_changes
from terminal.ui.kit.widgets import GAP, Label, Line, column, restyle, row
from terminal.ui.kit.words import new_id, series_text
from terminal.ui.trades import witness
from terminal.views import queries as q
from terminal.views.queries import Board

HELP = "Contracts, then any of class, badge, broker, buy or sell, @1.20 and dec 50 c."
_WORDS: dict[str, tuple[str, Any]] = {
    "buy": ("side", "buy"),
    "sell": ("side", "sell"),
    "mm": ("kind", "market_maker"),
    "phone": ("in_person", False),
}


def _names(board: Board) -> dict[str, list[str]]:
    brokers = [member.id for member in board.present("floor_broker")]
    members = [member.id for member in board.present() if member.role != "floor_broker"]
    return {"class": list(board.classes), "member": members, "broker": brokers}


def _starting(names: Iterable[str], word: str) -> list[str]:
    return [name for name in names if name.casefold().startswith(word.casefold())]


def completed(text: str, board: Board) -> str:
    """The text with its last word carried as far as all the names that it could be agree."""
    before, space, word = text.rpartition(" ")
    if not word or (word.isdigit() and not before):
        return text
    names = _names(board)
    found = sorted(set(_starting([*names["class"], *names["member"]], word) or _starting(names["broker"], word)))
    shared = commonprefix(found)  # noqa: RUF071  (these are names, not paths)
    return text if len(shared) < len(word) else f"{before}{space}{shared}{' ' * (len(found) == 1)}"


def read_trade(text: str, board: Board, symbol: str | None) -> dict[str, Any]:
    """The fields of a `trade` but for its id. Raises Refusal on a word that could mean two things, or none."""
    fields: dict[str, Any] = {}
    text, spoken = _without_series(" ".join(text.split()), board)
    for word in _words(text, board):
        key, value = _meaning(word, board, fields)
        if key in fields:
            raise Refusal("bad_field", f"{quoted(word)} gives the {key.replace('_', ' ')} a second time.")
        fields[key] = value
    if "contracts" not in fields:
        raise Refusal("missing_field", "How many contracts?")
    if spoken:
        fields["series"] = board.read_series(spoken, fields.get("class") or symbol or "")
    fields.setdefault("class", parse_series(fields["series"]).root if spoken else symbol)
    if "member" not in fields:
        if board.user is None or board.user.role not in TRADERS:
            raise Refusal("missing_field", "Whose trade? Add their badge.")
        fields["member"] = board.user.id
    return fields


def _without_series(text: str, board: Board) -> tuple[str, str]:
    """The other words, and those of the series. A number at the start is the contracts, and never a day."""
    first, _, rest = text.partition(" ")
    found = SERIES_IN_TEXT.search(text, len(text) - len(rest) if isinstance(whole_number(first), int) else 0)
    if found is None:
        return text, ""
    before, spoken = text[: found.start()].split(), found[0]
    if before and any(before[-1].upper() in line.settings.roots for line in board.classes.values()):
        spoken = f"{before.pop()} {spoken}"
    return " ".join([*before, text[found.end() :]]), spoken


def _words(text: str, board: Board) -> list[str]:
    """A badge with spaces in it is one word."""
    spaced = sorted((member.id for member in board.present() if " " in member.id), key=len, reverse=True)
    return re.findall("|".join([*(rf"{re.escape(id)}(?!\S)" for id in spaced), r"\S+"]), text, re.IGNORECASE)


def _meaning(word: str, board: Board, so_far: dict[str, Any]) -> tuple[str, Any]:
    if "contracts" not in so_far and isinstance(number := whole_number(word), int):
        return "contracts", number
    names = _names(board)
    # A whole name wins over a keyword or a beginning, and a field that is still open over one that is given.
    for key in sorted(names, key=lambda key: key in so_far):
        if exact := [name for name in names[key] if name.casefold() == word.casefold()]:
            return key, exact[0]
    if word.lower() in _WORDS:
        return _WORDS[word.lower()]
    if re.fullmatch(r"@\d*\.?\d+|\d*\.\d+", word, re.ASCII):
        return "price", word.removeprefix("@")
    with suppress(ValueError):
        return "date", date.fromisoformat(word)
    found = [(key, name) for key in names if key not in so_far for name in _starting(names[key], word)]
    found = [each for each in found if each[0] != "broker"] or found  # So that no broker makes a badge longer to type.
    if len(found) == 1:
        return found[0]
    if found:
        raise Refusal(
            "ambiguous", f"{word} could be {', '.join(name for _, name in found[:6])}{', …' * (len(found) > 6)}"
        )
    raise Refusal("unknown_member", f"{quoted(word)} is no class or badge on this floor.")


class _Entry(QLineEdit):
    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self._client = client

    def forget(self) -> None:
        self.setText("")  # Unlike `clear`, this cannot be undone, so no trade comes back to be recorded twice.

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab completes the last word, and moves on only when there is nothing to complete."""
        whole = completed(self.text(), self._client.board)
        if not forward or whole == self.text():
            return super().focusNextPrevChild(forward)
        self.setText(whole)
        return True


class TradeLine(QFrame):
    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self._client = client
        self._awaited: str | None = None  # The pending trade that the outcome speaks of.
        self.setProperty("look", "card")
        self._entry, self._echo = _Entry(client), Line(HELP, "muted")
        self._entry.setAccessibleName("Crowd trade")
        set_tip(self._entry, f"{HELP} A date gives an earlier day. One marked mm or phone earns nothing.")
        self._entry.setFont(font(1.15))
        self._echo.setAccessibleName("Crowd trade's outcome")
        self.setLayout(column(row(Label("CROWD TRADE  F3", "caption"), self._entry), self._echo, gap=4, margin=GAP))
        self.setFocusProxy(self._entry)
        self._entry.textChanged.connect(self._preview)
        self._entry.returnPressed.connect(self._record)
        client.user_changed.connect(self._entry.forget)
        client.stored.connect(self._follow_witness)
        for signal in (client.class_chosen, client.user_changed):
            signal.connect(self._preview)
        when_day_changes(client, self._preview)
        for signal in (client.board_changed, client.link_changed, client.class_chosen):
            signal.connect(self._follow_board)
        self._follow_board()

    def _follow_board(self) -> None:
        client = self._client
        line = client.board.classes.get(client.symbol or "")
        self._entry.setEnabled(client.may("trade"))
        example = ""
        if line:
            acts_for_others = client.user not in line.market_makers
            example = f"25 {line.symbol} {line.seats[-1] if acts_for_others else client.user}   Enter"
        why_not = "Not for your role in this class" if client.link.connected else "Off while this desk is cut off"
        self._entry.setPlaceholderText(example if self._entry.isEnabled() else why_not)

    def _preview(self) -> None:
        self._awaited = None
        restyle(self._entry, wrong=False)
        if not self._entry.text().strip():
            self._echo.say(HELP, "muted")
            return
        try:
            trade = self._read()
            held = " as pending:" if self._needs_witness(trade) else ""
            self._echo.say(f"Enter records{held} {self._describe(trade)}", "accent")
        except Refusal as refusal:
            self._echo.say(refusal.message, "muted")

    def _read(self) -> dict[str, Any]:
        return read_trade(self._entry.text(), self._client.board, self._client.symbol)

    def _needs_witness(self, trade: dict[str, Any]) -> bool:
        """A firm never witnesses its own trade. Only the floor can tell the rarer cases, and the outcome says them."""
        board = self._client.board
        could_earn = "kind" not in trade and "in_person" not in trade
        is_own_firm = board.user is not None and board.user.firm == board.members[trade["member"]].firm
        return could_earn and is_own_firm

    def _describe(self, trade: dict[str, Any]) -> str:
        firm = self._client.board.members[trade["member"]].firm
        words = [f"{trade['contracts']:,} {trade['class']} for {trade['member']} of {firm}"]
        words += [in_words(trade[key]) for key, in_words in _DETAILS.items() if key in trade]
        words.append("between market makers" if "kind" in trade else "agency")
        words.append("not in person" if "in_person" in trade else "in person")
        return ", ".join(words)

    def _record(self) -> None:
        if self._entry.isReadOnly() or not self._entry.text().strip():
            return
        try:
            trade = self._read()
        except Refusal as refusal:
            self._refused(refusal)
            return
        check_size(self, trade["contracts"], f"This records {self._describe(trade)}.", lambda: self._send(trade))

    def _send(self, trade: dict[str, Any]) -> None:
        self._entry.setReadOnly(True)  # So that a second Enter cannot record it twice.
        self._client.submit(self, {"do": "trade", "id": new_id("T"), **trade}, self._recorded, self._refused)

    def _recorded(self, events: Sequence[e.Event]) -> None:
        trade = next(event for event in events if isinstance(event, e.TradeRecorded))
        self._entry.setReadOnly(False)
        self._entry.forget()
        effect = "It counts toward the next period." if trade.counts else "It earns nothing."
        recorded = f"Recorded {trade.contracts:,} {trade.option_class} for {trade.member}."
        if trade.pending:
            self._awaited, effect = trade.id, f"Pending until {awaited(trade)} confirms it."
            self._client.ask(self, q.ListPending(), lambda page: self._name_witnesses(recorded, page))
        self._echo.say(f"{recorded} {effect}", "good" if trade.counts else "warn")

    def _name_witnesses(self, recorded: str, page: q.Page[q.PendingTrade]) -> None:
        if trade := next((each for each in page.rows if each.id == self._awaited), None):
            here = f" {witness.KEY} confirms it here." * bool(trade.witnesses)
            self._echo.say(f"{recorded} Pending for {witness.who_can_confirm(trade)}.{here}", "warn")

    def _follow_witness(self, events: Sequence[e.Event]) -> None:
        for event in events:
            if isinstance(event, e.TradeConfirmed) and event.id == self._awaited:
                trade = f"{event.contracts:,} {event.option_class} for {event.member}"
                self._echo.say(f"{event.by} confirmed {trade}. It counts toward the next period.", "good")

    def _refused(self, refusal: Refusal) -> None:
        self._entry.setReadOnly(False)
        restyle(self._entry, wrong=True)
        self._echo.say(in_plain_words(refusal), "bad")


_DETAILS: dict[str, Callable[[Any], str]] = {
    "side": lambda side: "who bought" if side == "buy" else "who sold",
    "series": series_text,
    "price": "at {}".format,
    "date": "on {}".format,
    "broker": "with broker {}".format,
}
