"""Tell a desk of release 1.0 to upgrade, in the only kind of message that it will show to its user."""

from msgspec import Struct

from terminal.network.messages import Count, Token, pack, unpack

UPGRADE = (
    "this desk runs release 1.0, and the floor has moved to a later one, which sends each desk only its own "
    "firm's records. Upgrade wheel-terminal on this machine. Its credentials file stays valid"
)


class _OldCall(Struct):
    line: Token
    number: Count


def answer_to_old_desk(payload: bytes, claim: str) -> bytes | None:
    call = unpack(payload, _OldCall)
    return pack({"line": call.line, "number": call.number, "claim": claim, "failure": UPGRADE}) if call else None
