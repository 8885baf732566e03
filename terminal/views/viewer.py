"""Who is asking, and so how much they may see."""

from typing import NamedTuple

from terminal.floor.fields import SUPERVISORS
from terminal.floor.floor import Floor
from terminal.floor.history import passphrase_secret
from terminal.floor.refusal import Refusal, login_required
from terminal.floor.scope import EVERYTHING, NOTHING, Scope
from terminal.floor.state import State
from terminal.views.queries import Audience


class Viewer(NamedTuple):
    user: str | None  # None for the operator of a floor with no passphrases, and while locked.
    scope: Scope
    locked: bool = False
    at_host: bool = True
    is_practice: bool = False  # Whether the floor is one, which even a locked desk is told.


def stored_hash(floor: Floor, member: str) -> str | None:
    known = floor.state.members.get(member)
    return floor.history.secret(passphrase_secret(member)) if known and not known.left else None


def scope_of(state: State, user: str | None) -> Scope:
    """For someone who has logged in, or who need not."""
    if user is None:
        return EVERYTHING
    member = state.members.get(user)
    if member is None or member.left:
        return NOTHING
    if member.role in SUPERVISORS or member.role == "book_official":
        return EVERYTHING._replace(surveillance=member.role in SUPERVISORS)
    own_classes = frozenset(symbol for symbol, listed in state.classes.items() if listed.specialist == user)
    return Scope(firm=member.firm, classes=own_classes)


def admitted(viewer: Viewer, audience: Audience) -> Viewer:
    """The viewer that an answer for this audience is made for. Raises Refusal for someone outside it."""
    if viewer.locked and audience is not Audience.ANYONE:
        raise login_required()
    if audience is Audience.OFFICIALS and not viewer.scope.everything:
        raise Refusal("not_permitted", f"This holds every firm's detail, so it is for {audience.value}.")
    if audience is Audience.SUPERVISORS and not viewer.scope.surveillance:
        raise Refusal("not_permitted", f"Surveillance is for {audience.value}.")
    return viewer._replace(scope=NOTHING) if audience is Audience.MEMBERS else viewer
