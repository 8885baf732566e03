"""The fields that commands of every subject share."""

from msgspec import Struct

from terminal.floor import fields as f


class Command(
    Struct,
    tag_field="do",
    tag=f.snake_case,
    kw_only=True,
    omit_defaults=True,
    forbid_unknown_fields=True,
    rename={"option_class": "class"},
):
    by: f.Name | None = None
    at: f.Moment | None = None


class Decision(Command, kw_only=True):
    """A command that must say who entered it."""

    reason: f.Reason | None = None


class ClassDecision(Decision, kw_only=True):
    option_class: f.Symbol


class Approved(Decision, kw_only=True):
    """A decision taken by others than the one who enters it. Their passphrases are never stored."""

    approved_by: f.Names
    passphrases: dict[f.Name, f.Secret] = {}
