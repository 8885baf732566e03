"""What commands of every subject share: their fields, and who may enter each."""

from typing import ClassVar

from msgspec import Struct

from terminal.floor import fields as f
from terminal.floor.permits import Permit


class Command(
    Struct,
    tag_field="do",
    tag=f.snake_case,
    kw_only=True,
    omit_defaults=True,
    forbid_unknown_fields=True,
    rename={"option_class": "class"},
):
    who: ClassVar[tuple[Permit, ...]] = ()
    """Who may enter it. With nobody named it is refused, even from the operator."""
    needs_by: ClassVar[bool] = False
    """With no `by` a command is the operator's, who takes no decisions."""

    by: f.Name | None = None
    at: f.Moment | None = None

    @classmethod
    def who_may(cls) -> str:
        *most, last = [permit.who for permit in cls.who] or ["nobody"]
        return f"{', '.join(most)} or {last}" if most else last


class DecisionCommand(Command, kw_only=True):
    """A command that must say who entered it."""

    needs_by = True

    reason: f.Reason | None = None


class ClassDecisionCommand(DecisionCommand, kw_only=True):
    option_class: f.Symbol


class Approved(DecisionCommand, kw_only=True):
    """A decision taken by others than the one who enters it. Their passphrases are never stored."""

    approved_by: f.Names
    passphrases: dict[f.Name, f.Secret] = {}
