"""Drastic things need the right people, and two means two."""

from collections.abc import Sequence
from itertools import combinations

from terminal.floor import events as e
from terminal.floor.context import Context
from terminal.floor.fields import SUPERVISORS
from terminal.floor.refusal import Refusal


def require_two_officials(floor: Context, approved_by: Sequence[str]) -> None:
    for id in approved_by:
        floor.member(id, "approved_by", {"floor_official"})
    if len(set(approved_by)) < 2:
        raise Refusal("needs_two_officials", "`approved_by` must name two different Floor Officials.", "approved_by")
    _require_two_minds(floor, approved_by)


def require_two_supervisors(floor: Context, approved_by: Sequence[str]) -> None:
    for id in approved_by:
        floor.member(id, "approved_by", SUPERVISORS)
    if len(set(approved_by)) < 2:
        raise Refusal("needs_two_supervisors", "`approved_by` must name two different supervisors.", "approved_by")
    _require_two_minds(floor, approved_by)


def tie_to_sponsor(floor: Context, member: str, how: str) -> None:
    """Whoever gives a supervisor their way in could also approve in their name, so the other supervisors are told."""
    if floor.by not in (None, member) and floor.state.members[member].role in SUPERVISORS:
        facts = {"member": member, "by": floor.by or "", "how": how}
        floor.emit(e.Notice(code="approvers_tied", option_class=None, facts=facts))


def _behind(floor: Context, id: str) -> set[str]:
    return {id, *floor.state.sponsors.get(id, ())}


def are_tied(floor: Context, one: str, other: str) -> bool:
    """Whether two supervisors count as one person."""
    return not _behind(floor, one).isdisjoint(_behind(floor, other))


def _require_two_minds(floor: Context, approved_by: Sequence[str]) -> None:
    behind = [_behind(floor, id) for id in dict.fromkeys(approved_by)]
    if not any(one.isdisjoint(other) for one, other in combinations(behind, 2)):
        message = (
            f"`approved_by`: {min(behind[0] & behind[1])} gave one of these a passphrase or a supervisor's role, so "
            "they count as one until the next day opens. Ask another supervisor."
        )
        raise Refusal("approvers_tied", message, "approved_by")


def require_chair_or_officials(floor: Context, approved_by: Sequence[str], chair_unavailable: bool) -> None:
    """Release 34-45931: the chair or designee; two Floor Officials only if they are unavailable."""
    approvers = [floor.member(id, "approved_by") for id in approved_by]
    if any(member.role == "committee_chair" or member.id == floor.state.designee for member in approvers):
        for id in approved_by:  # The record must not show anyone else as having approved.
            floor.member(id, "approved_by", SUPERVISORS)
        return
    if not chair_unavailable:
        message = (
            "`approved_by` must name the committee's chair or designee. "
            "If they are unavailable, set `chair_unavailable` and name two Floor Officials."
        )
        raise Refusal("needs_chair", message, "approved_by")
    require_two_officials(floor, approved_by)
