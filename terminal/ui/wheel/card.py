"""How a class allocates right now: its ring with a few words, or its book where it has no wheel."""

from PySide6.QtWidgets import QStackedLayout

from terminal.floor.wording import MANUAL_REASONS, counted
from terminal.ui.board.auto_x import why_off
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.widgets import Card, Label, Line, Look, boxed, column
from terminal.ui.kit.words import series_text
from terminal.ui.wheel.depth import DepthLadder
from terminal.ui.wheel.ring import Caption, Ring
from terminal.views.queries import ClassView, NextTurns

_AMENDED = {
    "passed_over": "is passed over, being ahead of its due",
    "brought_forward": "is brought forward, being behind its due",
    "parts_turns": "takes a turn to keep another within the wedge",
}


class WheelCard(Card):
    def __init__(self, client: DeskClient, *, is_past: bool = False) -> None:
        super().__init__("Wheel")
        self._client, self._is_past = client, is_past
        self.ring, self.ladder = Ring(), DepthLadder(client)
        self._place, self._remark = Line(look="muted"), Line()
        self._remark.setAccessibleName("State of the wheel")
        self._yours = Label(scale=1.1, bold=True)
        self._faces = QStackedLayout()
        self._faces.addWidget(boxed(column((self.ring, 1))))
        self._faces.addWidget(self.ladder)
        self.fill((self._faces, 1), self._remark, beside_title=(self._place, None, self._yours))

    def present(self, view: ClassView) -> None:
        has_wheel, turns = view.line.method.wheel is not None, view.turns
        self.title.setText("WHEEL" if has_wheel else "BOOK")
        self._faces.setCurrentIndex(0 if has_wheel else 1)
        self.ladder.claim_width(not has_wheel)
        self._place.setText(f"revolution {turns.now.revolution:,}" if turns else "")
        self._yours.say(*(("", "") if self._is_past else _your_turn(view, self._client.user)))
        self._remark.say(*self._state_in_words(view))
        if not has_wheel:
            return
        captions = _captions(view, turns, "THEN" if self._is_past else "NOW")
        self.ring.set_position(_spoken(captions, self._yours.text(), self._remark.text().replace("◆ ", "")))
        self.ring.draw(
            turns.picture if turns else None,
            {holder.holder: holder.color for holder in view.holders},
            captions,
            own=next((holder.holder for holder in view.holders if self._client.user in holder.members), None),
            seats=turns is not None and turns.counts_in != "contract",
            stopped=_is_stopped(view),
        )

    def _state_in_words(self, view: ClassView) -> tuple[str, Look]:
        """Plainly when and why the wheel is stopped; else whatever else is unusual."""
        line = view.line
        if causes := why_off(self._client, line):
            return causes, "bad"
        if view.is_open and not view.series:
            return "No quotes yet. Set one on the Orders page.", "warn"
        held = [
            f"{MANUAL_REASONS[reason]}: {series_text(series, with_root=False)} {side}"
            for series, side, reason in view.stopped
        ]
        if held:
            return f"Stopped in {counted(len(held), 'quote')}. " + "; ".join(held), "warn"
        if view.turns and (wedged := view.turns.picture.held_back):
            turning = (f"{holder} back: it turns with {counted(units, 'unit')}" for holder, units in wedged.items())
            return f"The wedge holds {', and '.join(turning)}.", "warn"
        if line.compelled is not None:
            return "Floor Officials require the market makers to stay on.", "warn"
        if line.enhancement.approved and line.missing_consents:
            return f"Second seat suspended: no consent from {', '.join(line.missing_consents)}.", "muted"
        amendments = view.turns.picture.amendments if view.turns else ()
        return "; ".join(dict.fromkeys(f"◆ {each.holder} {_AMENDED[each.kind]}" for each in amendments)), "muted"


def _spoken(captions: list[Caption], *more: str) -> str:
    first, *rest = (caption.text.replace(" · ", ", ") for caption in captions if caption.text)
    return " ".join(f"{each.rstrip('.')}." for each in (", ".join((first.capitalize(), *rest)), *more) if each)


def _is_stopped(view: ClassView) -> bool:
    return bool(view.line.stops or view.line.halt)


def _your_turn(view: ClassView, user: str | None) -> tuple[str, Look]:
    turns = view.turns
    if turns is None or user not in view.line.seats or _is_stopped(view):
        return "", ""
    if turns.until_yours is None:
        return "You are off", "muted"
    if turns.until_yours == 0:
        return "Your turn now", "good"
    return f"Yours in {counted(turns.until_yours, turns.counts_in)}", "accent"


def _captions(view: ClassView, turns: NextTurns | None, when: str) -> list[Caption]:
    if turns is None:
        return [Caption("Nobody is on" if view.is_open else "The day is closed", 1.1, "muted")]
    now, after = turns.now, turns.next
    details = [now.member] if now.member != now.holder else []
    if turns.counts_in == "contract":
        details.append(f"{now.turn_before + 1:,} of {now.turn_contracts:,}")
    elif view.line.method.takes_max_contracts:
        limit = view.line.signed_on.get(now.member)
        details.append(f"at most {limit:,}" if limit else "the whole order")
    elif view.line.settings.portion_basis == "guarantee":
        details.append(f"a portion of {now.turn_contracts}")
    return [
        Caption("STOPPED", 0.9, "bad", True) if _is_stopped(view) else Caption(when, 0.9, "muted", True),
        Caption(now.holder, 2.1, bold=True),
        Caption(" · ".join(details), 1.1),
        Caption(f"Next {after.holder}", 1.1, "muted"),
    ]
